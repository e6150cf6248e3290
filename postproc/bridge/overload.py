"""The nonlinear route's verdicts: the checks at the factored load, and the load factor at the first limit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsbridge.models.bridge.actions import HL93, STRENGTH_I
from opsbridge.models.demands import Demands
from opsbridge.postproc.codes.record import Record, records
from opsbridge.postproc.codes.registry import girder_standard
from opsbridge.postproc.codes.result import Result
from opsbridge.postproc.codes.terms import given

from .feeding import Options, describe_traffic, feed, service_stages
from .push import Push
from .results import BridgeResults
from .stations import Stations

_FORCE_CHECKS = ("flexure", "shear", "torsion", "longitudinal-steel", "interface-shear", "compression", "biaxial")


@dataclass(frozen=True)
class FirstLimit:
    name: str  # empty if the run stopped short of any
    load_factor: float
    member: str
    x: float


@dataclass(frozen=True, eq=False)
class Overload:
    push: Push
    material: FirstLimit
    shear: FirstLimit | None  # fibres know no shear, so its resistance is watched separately
    records: list[Record]

    @property
    def first(self) -> FirstLimit:
        return self.shear or self.material


def assess_push(results: BridgeResults, push: Push, options: Options) -> Overload:
    stage = service_stages(results, push.condition)[-1]
    at = tuple(np.array([index]) for index in push.station)
    arrangement = f"day {results.model.sequence.stages[stage].day:g}; {describe_traffic(HL93, results.design, at)[0]}"
    stations = [Stations(results, zone) for zone in results.model.zones]

    def checked(index: int) -> list[Record]:
        forces, others = (
            push.forces[index][..., None, :],
            {"analysis": "nonlinear", "arrangement": arrangement, "second_order": True},
        )
        feeds = (feed(zone, stage, push.condition, STRENGTH_I, forces, **others) for zone in stations)
        return [record for rows in feeds for record in rows.check(options) if record.check in _FORCE_CHECKS]

    def worst_shear(index: int) -> Record | None:
        shears = [record for record in checked(index) if record.check == "shear" and record.utilisation > 0]
        return max(shears, key=lambda record: record.utilisation, default=None)

    material = FirstLimit(
        push.limit, float(push.load_factor[-1]), results.model.structure.beams[push.limit_element].member, push.limit_x
    )
    shear = _shear_limit(push, worst_shear)
    found = checked(push.design_step) if push.design_step >= 0 else []
    section = results.model.zones[0].section
    standard = girder_standard(section)
    # A load factor is no verdict where the standard has none on the sections that carry it.
    doubts = [r for r in found if r.check in ("flexure", "shear") and r.status in ("outside-scope", "not-checked")]
    first = shear or material
    load_factor = given("λ", first.load_factor, source="the load at the first limit, over the whole factored load")
    result = (
        Result(standard.nonlinear_clause, "load-factor", given("λ required", 1.0), load_factor)
        .not_checked(
            not first.name, f"no convergence beyond a load factor of {first.load_factor:.3f}, short of any limit"
        )
        .not_checked(bool(doubts) and first.load_factor >= 1, "flexure or shear could not be checked at some stations")
        .noting(True, f"first limit: {first.name}")
    )
    row: dict[str, Any] = {
        "member": first.member,
        "x": first.x,
        "combination": STRENGTH_I.name,
        "arrangement": arrangement,
    }
    for record in records(standard.code, result, Demands("strength", np.zeros(1), analysis="nonlinear", **row)):
        record.condition = push.condition
        found.append(record)
    return Overload(push, material, shear, found)


def _shear_limit(push: Push, worst_shear: Callable[[int], Record | None]) -> FirstLimit | None:
    """Where the shear check first reaches 1, by bisection over the steps."""
    low, high = -1, len(push.load_factor) - 1
    over, below = worst_shear(high), 0.0
    if over is None or over.utilisation <= 1:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        record = worst_shear(middle)
        if record and record.utilisation > 1:
            high, over = middle, record
        else:
            low, below = middle, record.utilisation if record else 0.0
    start = push.load_factor[low] if low >= 0 else 0.0
    load_factor = start + (push.load_factor[high] - start) * (1 - below) / (over.utilisation - below)
    return FirstLimit("shear resistance", float(load_factor), over.member, over.x)
