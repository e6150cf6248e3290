"""The verdict of the nonlinear run on layered shells."""

from dataclasses import replace

import numpy as np

from opsbridge.models.demands import Demands
from opsbridge.postproc.assessment import Chart, Table
from opsbridge.postproc.codes.record import Record, records
from opsbridge.postproc.codes.registry import girder_standard
from opsbridge.postproc.codes.result import Result
from opsbridge.postproc.codes.terms import given

from .feeding import conditions, describe_traffic
from .findings import Findings
from .overload import PREDICTION
from .results import BridgeResults
from .shell_checks import missing_bars
from .shell_results import ShellPush

_STALLED = "did not converge"
_STATEMENT = (
    "The run on layered shells repeats the worst arrangement for bending, from the permanent state. It watches the"
    " strain limits of the girders and the deck, and no shear. Its loads stand on the girders, so the deck's local"
    " bending under a wheel is left to the linear checks."
)


def shell_overload(results: BridgeResults, pushes: list[ShellPush]) -> Findings:
    model = results.model
    if not model.bridge.analysis.nonlinear:
        return Findings()
    unrun = f"missing: {', '.join(keys)}" if (keys := missing_bars(model)) else "it was not run"
    result = Result(girder_standard(model.zones[0].section).nonlinear_clause, "load-factor").not_checked(True, unrun)
    left = [c for c in conditions(model.bridge) if not any(push.condition == c for push in pushes)]
    found = [_record(results, result, condition, "deck", np.nan, "layered shells") for condition in left]
    if not pushes:
        return Findings(found)
    found += [_verdict(results, push) for push in pushes]
    rows: list[tuple[str | float, ...]] = [
        (
            _name(push),
            push.limit or _STALLED,
            _carried(push),
            f"{r.member}, x = {r.x / 1e3:.2f} m",
            "; ".join(push.log[-3:]),
        )
        for push, r in zip(pushes, found[len(left) :], strict=True)
    ]
    header = ("Arrangement", "Limit", "Load factor", "Where", "Solver log")
    return Findings(found, [_STATEMENT], [Table("Runs on layered shells", header, rows)], [_chart(p) for p in pushes])


def _name(push: ShellPush) -> str:
    return ", ".join(filter(None, (push.governs, push.condition, "layered shells")))


def _carried(push: ShellPush) -> float:
    return float(push.load_factor[-1])


def _record(results: BridgeResults, result: Result, condition: str, member: str, x: float, arrangement: str) -> Record:
    model = results.model
    row = {"member": member, "x": x, "combination": model.actions.strength_i.name, "arrangement": arrangement}
    demands = replace(Demands("strength", np.zeros(1), analysis="nonlinear"), **row)  # type: ignore[arg-type]
    return replace(next(records(girder_standard(model.zones[0].section).code, result, demands)), condition=condition)


def _verdict(results: BridgeResults, push: ShellPush) -> Record:
    model, clause = results.model, girder_standard(results.model.zones[0].section).nonlinear_clause
    load_factor = given("λ", _carried(push), source="the load at the first limit, over the whole factored load")
    verifies = model.bridge.analysis.laws == "design"
    result = (
        Result(clause, "load-factor", given("λ required", 1.0), load_factor)
        .not_checked(not push.limit, f"no convergence beyond a load factor of {_carried(push):.3f}, short of any limit")
        .not_checked(not verifies, f"{PREDICTION}; first limit: {push.limit}")
        .failed(
            verifies and bool(push.limit) and push.design_step < 0 and _carried(push) >= 1,
            "stopped short of the factored load",
        )
        .noting(not _carried(push), "reached under the permanent loads")
        .noting(True, f"first limit: {push.limit}; strain limits alone")
    )
    traffic = describe_traffic(model.actions.design, results.design, tuple(np.array([k]) for k in push.station))[0]
    member = model.structure.beams[push.limit_element].member
    return _record(results, result, push.condition, member, push.limit_x, f"layered shells; {traffic}")


def _chart(push: ShellPush) -> Chart:
    mark = {push.limit or _STALLED: (float(push.deflection[-1]), _carried(push))}
    curve = {"Strength I": (push.deflection, push.load_factor)}
    return Chart(f"Load and deflection: {_name(push)}", "Deflection (mm)", "Load factor", curve, mark)
