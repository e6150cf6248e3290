"""The nonlinear route's part of the assessment."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from opsbridge.models.bridge.model import Model
from opsbridge.postproc.assessment import Chart, Table

from .feeding import Options, worst_at_each_place
from .findings import Findings
from .overload import FirstLimit, Overload, assess_push
from .push import Push
from .results import BridgeResults
from .tendon_stresses import tendon_table

_Row = tuple[str | float, ...]
_STALLED = "did not converge"


def overload_findings(results: BridgeResults, options: Options) -> Findings:
    model, overloads = results.model, [assess_push(results, push, options) for push in results.pushes]
    if not overloads:
        return Findings()
    records = worst_at_each_place(record for overload in overloads for record in overload.records)
    tendons = (tendon_table(results, p, options, _run_name(p)) for p in results.pushes if p.governs.endswith("gging"))
    tables = [_limit_table(model, overloads), _event_table(model, results.pushes), *tendons, _log_table(results.pushes)]
    charts = [_chart(model, overload) for overload in overloads]
    return Findings(records, list(_statements(results)), [table for table in tables if table and table.rows], charts)


def _statements(results: BridgeResults) -> Iterator[str]:
    if results.pushes[0].laws == "mean":
        yield "The nonlinear runs are predictions on mean laws. They verify nothing."
    yield (
        "The nonlinear route carries the permanent loads and vehicles of Strength I alone, with no pedestrians,"
        " braking, wind, temperature or settlement. Bearings never lift off."
        " Torsion, bearings, the deck between the girders and the diaphragms stay elastic, so the load at collapse"
        " counts on members that have no limit."
        " The verdict takes no credit for load that a girder sheds after the first yield."
    )
    if results.model.bridge.layout.joints == "made-continuous":
        yield "Joints between spans are rigid in the fibre model, so its load at collapse does not cover them."
    if any(tendon.slides for tendon in results.model.tendons.laid):
        yield "Unbonded and external tendons slide with no further friction once they are anchored."


def _run_name(push: Push) -> str:
    return ", ".join(filter(None, (push.governs, push.condition, "prediction" * (push.laws == "mean"))))


def _events(model: Model, push: Push) -> list[FirstLimit]:
    columns = zip(push.event, push.event_step.tolist(), push.event_element, push.event_x.tolist(), strict=True)
    return [
        FirstLimit(name, push.at(step, push.carried), model.structure.beams[element].member, x, step)
        for name, step, element, x in columns
    ]


def _where(limit: FirstLimit) -> str:
    return f"{limit.member}, x = {limit.x / 1e3:.2f} m"


def _limit_table(model: Model, overloads: list[Overload]) -> Table:
    rows: list[_Row] = []
    for overload in overloads:
        yields = [event for event in _events(model, overload.push) if event.name.endswith("yield")]
        for limit in sorted((*yields[:1], *overload.resistances, overload.material), key=lambda found: found.step):
            decides = "verdict" * (limit is overload.first and bool(limit.name) and overload.push.laws == "design")
            rows.append((_run_name(overload.push), limit.name or _STALLED, limit.load_factor, _where(limit), decides))
    note = (
        "The load factor multiplies the whole Strength I load. Material limits carry no resistance factor."
        " Shear and section resistances are the standard's factored ones."
    )
    return Table("Nonlinear runs", ("Arrangement", "Limit", "Load factor", "Where", "Note"), rows, note)


def _event_table(model: Model, pushes: list[Push]) -> Table:
    rows: list[_Row] = [
        (_run_name(push), event.name, push.stage[max(math.ceil(event.step), 0)], event.load_factor, _where(event))
        for push in pushes
        for event in _events(model, push)
    ]
    note = "The first time in each member."
    if pushes[0].laws == "design":
        note += " Concrete has no tension here, so it reaches the cracking strain fr/Ec sooner than it would crack."
    return Table("Sequence of events", ("Arrangement", "Event", "Stage", "Load factor", "Where"), rows, note)


def _log_table(pushes: list[Push]) -> Table:
    rows: list[_Row] = [
        (_run_name(push), entry, str(len(list(repeats)))) for push in pushes for entry, repeats in groupby(push.log)
    ]
    return Table("Solver log", ("Arrangement", "Entry", "Times"), rows)


def _chart(model: Model, overload: Overload) -> Chart:
    push, marks = overload.push, dict[str, tuple[float, float]]()
    for limit in sorted((*_events(model, push), *overload.resistances, overload.material), key=lambda at: at.step):
        marks.setdefault(
            limit.name or _STALLED, (push.at(limit.step, push.deflection), push.at(limit.step, push.carried))
        )
    curve = {model.actions.strength_i.name: (np.append(0.0, push.deflection), np.append(0.0, push.carried))}
    return Chart(f"Load and deflection: {_run_name(push)}", "Deflection (mm)", "Load factor", curve, marks)
