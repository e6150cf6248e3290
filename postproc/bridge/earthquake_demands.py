"""The piers' displacements against their capacity. These rest on mean laws, so they can fail but never pass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsbridge.models.bridge.earthquake_piers import columns_of
from opsbridge.models.bridge.earthquake_tables import DIRECTIONS
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.support_tables import support_name
from opsbridge.models.demands import Demands
from opsbridge.postproc.codes.record import Record, records
from opsbridge.postproc.codes.result import Result
from opsbridge.postproc.codes.terms import given

from .earthquake_extreme import EXTREME_I
from .earthquake_results import Motion, Peaks, Run, with_30_percent

_PREDICTION = "within the limit, but a prediction on mean laws is not a verification"
STALLED = "did not converge"


@dataclass(frozen=True, eq=False)
class Comparison:
    """One pier's demand in one direction, and the shorter of its two pushovers."""

    source: str
    demand: float
    pushover: Run
    complete: bool  # whether the demand is that of a whole record

    @property
    def capacity(self) -> float:
        return reach(self.pushover)


def reach(run: Run) -> float:
    """How far a pushover went: to its limit, or else to its last step."""
    return abs(run.at(last_step(run), run.displacement[:, 0]))


def last_step(run: Run) -> float:
    return float(run.event_step[-1]) if run.limit else len(run.time) - 1.0


def ending(run: Run) -> str:
    return run.limit or ("no limit reached" if run.converged else STALLED)


def gauge_name(run: Run, gauge: int = 0) -> str:
    return f"{support_name(run.support[gauge])}, {DIRECTIONS[run.direction[gauge]]}"


def pushovers(runs: list[Run]) -> dict[tuple[str, int, int], list[Run]]:
    """Both senses, by condition, support and direction."""
    found: dict[tuple[str, int, int], list[Run]] = {}
    for run in (run for run in runs if run.kind == "pushover"):
        found.setdefault((run.condition, int(run.support[0]), int(run.direction[0])), []).append(run)
    return found


def comparisons(runs: list[Run], peaks: Peaks | None) -> Iterator[Comparison]:
    for (condition, support, direction), senses in pushovers(runs).items():
        shorter = min(senses, key=reach)
        if peaks:
            demand = float(with_30_percent(peaks.piers)[:, support, direction].max())
            yield Comparison("spectrum", demand, shorter, True)
        for run in (run for run in runs if run.kind == "history" and run.condition == condition):
            for gauge in (k for k in run.moving if (run.support[k], run.direction[k]) == (support, direction)):
                demand = float(np.abs(run.displacement[:, gauge]).max())
                yield Comparison(history_name(run), demand, shorter, run.converged and not run.limit)


def history_name(run: Run) -> str:
    return f"time history {run.motion + 1}"


def _records(model: Model, result: Result, run: Run, arrangement: str) -> Iterator[Record]:
    """At the hinge that ended the run, or else at the base of its first column."""
    member, x = columns_of(model, run.support[0])[0].member, 0.0
    if run.limit:
        member, x = run.event_member[-1], run.event_x[-1]
    place: dict[str, Any] = {"member": member, "x": x, "combination": EXTREME_I, "arrangement": arrangement}
    for record in records("", result, Demands("extreme", np.zeros(1), analysis="nonlinear", **place)):
        record.condition = run.condition
        if record.status == "pass":
            record.status, record.utilisation, record.note = "not-required", math.nan, _PREDICTION
        yield record


def displacement_records(model: Model, found: list[Comparison]) -> Iterator[Record]:
    for item in found:
        run, beyond = item.pushover, item.demand > item.capacity
        demand, capacity = given("Δd", item.demand, "mm", item.source), given("Δc", item.capacity, "mm", "pushover")
        result = (
            Result("", f"displacement-{DIRECTIONS[run.direction[0]]}", demand, capacity, "mm")
            .not_checked(not run.converged, "the pushover did not converge, which is not collapse")
            .not_checked(beyond and not run.limit, "the pushover stopped short of the demand; raise its `drift`")
            .not_checked(not (item.complete or beyond), "the time history stopped early")
            .noting(True, f"first limit: {run.limit}")
        )
        yield from _records(model, result, run, item.source)


def run_records(model: Model, runs: list[Run], motions: list[Motion]) -> Iterator[Record]:
    """Each time history's verdict, and any other run that did not converge."""
    for run in runs:
        if run.kind == "history":
            strain = given("ε/εu", run.strain_ratio.max(), source="the largest strain of a column, over its limit")
            stop = run.at(last_step(run), run.time)
            result = (
                Result("", "time-history", strain, given("limit", 1.0))
                .failed(bool(run.limit), f"{run.limit} at {stop:.2f} s")
                .not_checked(not run.converged, f"no convergence beyond {stop:.2f} s, which is not collapse")
            )
            yield from _records(model, result, run, f"{history_name(run)}; {motions[run.motion].name}")
        elif not run.converged:
            result = Result("", run.kind).not_checked(True, "it did not converge, which is not collapse")
            yield from _records(model, result, run, gauge_name(run))
