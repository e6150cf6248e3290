"""The nonlinear route's part of the assessment."""

import numpy as np

from opsbridge.postproc.assessment import Chart, Table

from .feeding import Options, worst_at_each_place
from .findings import Findings
from .overload import Overload, assess_push
from .results import BridgeResults

_STATEMENT = (
    "In the nonlinear route the girders follow design laws with full bond. Their torsion, the deck between"
    " them and the diaphragms stay elastic, so the load factor counts on a deck that has not been checked."
)


def overload_findings(results: BridgeResults, options: Options) -> Findings:
    overloads = [assess_push(results, push, options) for push in results.pushes]
    if not overloads:
        return Findings()
    records = worst_at_each_place(record for overload in overloads for record in overload.records)
    return Findings(records, [_STATEMENT], [_overload_table(overloads)], _charts(overloads))


def _run_name(overload: Overload) -> str:
    return ", ".join(filter(None, (overload.push.governs, overload.push.condition)))


def _overload_table(overloads: list[Overload]) -> Table:
    rows: list[tuple[str | float, ...]] = []
    for overload in overloads:
        for limit in filter(None, (overload.shear, overload.material)):
            where = f"{limit.member}, x = {limit.x / 1e3:.2f} m"
            rows.append((_run_name(overload), limit.name or "did not converge", limit.load_factor, where))
    note = "The load factor multiplies the whole Strength I load. Material limits carry no resistance factor."
    return Table("Nonlinear runs", ("Arrangement", "Limit", "Load factor", "Where"), rows, note)


def _charts(overloads: list[Overload]) -> list[Chart]:
    charts = []
    for overload in overloads:
        push = overload.push
        marks = {
            limit.name or "did not converge": (
                float(np.interp(limit.load_factor, push.load_factor, push.deflection)),
                limit.load_factor,
            )
            for limit in filter(None, (overload.shear, overload.material))
        }
        curve = {"Strength I": (push.deflection, push.load_factor)}
        charts.append(
            Chart(f"Load and deflection: {_run_name(overload)}", "Deflection (mm)", "Load factor", curve, marks)
        )
    return charts
