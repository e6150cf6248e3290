"""5.3: fatigue of bars, splices, tendons and prestressed concrete, under Fatigue I."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials import Concrete
from opsbridge.materials.law import Array

from ..result import Result
from ..standard import Case
from ..terms import Term, clip, given, log10, maximum, minimum, sqrt
from . import STANDARD
from .options import Options
from .scope import in_scope
from .service import (
    STAGED_INPUT,
    cracked_rows,
    faces,
    host,
    permanent_forces,
    pours,
    steel_stresses,
    uncracked_under,
)
from .steel import Worst

_SPLICES = {"grouted-sleeve": 126.0, "coupler": 84.0, "butt-weld": 84.0, "other": 28.0}


def bar_threshold(fmin: Term, fy: float, welded_mesh: bool = False) -> Term:
    """5.3.2 (10), (11), MPa, from the least stress of the cycle, tension positive."""
    if welded_mesh:
        return (110 - 0.33 * fmin).named("ΔF_TH", "MPa", "11", "E22")
    return (166 - 138 * fmin / clip(given("fy", fy, "MPa"), 420, 690)).named("ΔF_TH", "MPa", "10", "E5")


def splice_threshold(splice: str, cycles: float, bar: Term) -> Term:
    """5.3.4, MPa: Table 2, raised below a million cycles, and never above the threshold of the bar itself."""
    rise = maximum(168 * (6 - log10(given("N", cycles))), 0)
    return minimum(given("Table 2", _SPLICES[splice], "MPa") + rise, bar).named("ΔF_TH splice", "MPa")


def tendon_threshold(radius: Term) -> Term:
    """5.3.3, MPa, from the radius of curvature in mm."""
    return (70 + 55 * clip((radius - 3600) / 5400, 0, 1)).named("ΔF_TH", "MPa")


@dataclass(frozen=True, eq=False)
class _Cycle:
    """Stresses at both ends of the cycle, (2, rows, components)."""

    bars: Array
    tendons: Array
    cracked: NDArray[np.bool_]
    overloaded: NDArray[np.bool_]
    source: str


def _cycle(case: Case[Options]) -> _Cycle:
    def threshold(concrete: Concrete) -> Term:
        return 0.25 * sqrt(concrete.fc)

    ends, permanent = (case.demands.M, case.demands.M_min), case.demands.M_permanent
    cracked = cracked_rows(case, ends[0], threshold) | cracked_rows(case, ends[1], threshold)
    permanent = np.where(np.isnan(permanent), np.where(abs(ends[0]) < abs(ends[1]), *ends), permanent)
    one, other = (steel_stresses(case, M, cracked, permanent) for M in ends)
    source = (
        "M_min" if np.isnan(ends[1]).any() else STAGED_INPUT if np.isnan(one.bars.sum() + one.tendons.sum()) else ""
    )
    bars, tendons = np.array([one.bars, other.bars]), np.array([one.tendons, other.tendons])
    return _Cycle(bars, tendons, cracked, one.overloaded | other.overloaded, source)


def _compare(
    case: Case[Options], clause: str, check: str, comparisons: list[tuple[Term, Term, NDArray[np.bool_]]]
) -> Result:
    """Each comparison comes with the rows in which the concrete beside its steel is stretched in the cycle."""
    cycle, worst = case.once(_cycle), Worst.of(comparisons, len(case.demands))
    result = (
        Result(clause, check, worst.demand, worst.resistance, "MPa")
        .failed(cycle.overloaded, "the cracked section cannot carry these forces")
        .not_required(~worst.any & ~cycle.overloaded, "the concrete at the steel stays in compression")
        .not_required(case.options.deck is not None, "the deck of a multi-girder bridge is exempt")
        .noting(cycle.cracked, "cracked section")
    )
    return in_scope(result, case)


@STANDARD.check("5.3.1", "5.3.2", "5.3.3", "5.3.4", states=("fatigue",))
def check_steel(case: Case[Options]) -> Iterator[Result]:
    """5.3.1 (9): γ·Δf ≤ ΔF_TH, between the totals M and M_min."""
    section, options, demands = case.section, case.options, case.demands
    if not isinstance(section.parts[0].material, Concrete):
        return
    cycle = case.once(_cycle)
    ends = [uncracked_under(case, demands.N, M) for M in (demands.M, demands.M_min)]
    bars, splices, tendons = [], [], []
    for bar, stresses in zip(section.bars, np.moveaxis(cycle.bars, 2, 0), strict=True):
        beside = np.max([state.stress(host(section, bar), bar.y, bar.z) for state in ends], axis=0)
        stretched = ~(beside <= 0) | (cycle.cracked & (stresses.max(0) > 0))
        change = given("γ·Δf", np.ptp(stresses, axis=0), "MPa", cycle.source)
        fmin = given("fmin", stresses.min(0), "MPa", cycle.source)
        bars.append((change, bar_threshold(fmin, bar.material.fy, options.welded_mesh), stretched))
        if options.splice:
            threshold = splice_threshold(options.splice, options.cycles, bar_threshold(fmin, bar.material.fy))
            splices.append((change, threshold, stretched))
    for tendon, stresses in zip(section.tendons, np.moveaxis(cycle.tendons, 2, 0), strict=True):
        if tendon.bonded:  # an unbonded tendon has no local range of stress
            beside = np.max([state.stress(section.parts[0], tendon.y, tendon.z) for state in ends], axis=0)
            change = given("γ·Δf", np.ptp(stresses, axis=0), "MPa", cycle.source)
            threshold = tendon_threshold(given("R", np.minimum(tendon.radius, 1e9), "mm"))
            tendons.append((change, threshold, (~(beside <= 0) | cycle.cracked) & (tendon.area > 0)))
    for clause, name, found in (("5.3.2", "bar", bars), ("5.3.4", "splice", splices), ("5.3.3", "tendon", tendons)):
        if found:
            yield _compare(case, clause, f"fatigue-{name}", found)


@STANDARD.check("5.3.1", states=("fatigue",))
def check_concrete(case: Case[Options]) -> Iterator[Result]:
    """5.3.1: Fatigue I plus half of prestress and permanent loads, in prestressed non-segmental members, MPa."""
    section, demands = case.section, case.demands
    if not section.tendons or case.options.segmental:
        return
    ends = [uncracked_under(case, demands.N, M) for M in (demands.M, demands.M_min)]
    lasting = uncracked_under(case, *permanent_forces(case))
    lacking = [name for name in ("M_min", "M_permanent") if np.isnan(getattr(demands, name)).any()]
    for name, (concrete, parts) in pours(section).items():
        limit, comparisons = (0.40 * given("f'c", concrete.fc, "MPa")).named("limit", "MPa"), []
        for face in faces(section, parts):
            permanent = -face.stresses(lasting)[0]
            transient = -np.min([face.stresses(state)[0] for state in ends], axis=0) - permanent
            source = ", ".join(lacking) or (STAGED_INPUT if np.isnan(transient).any() else face.name)
            stress = given("σ fatigue", transient, "MPa", source) + 0.5 * given("σ permanent", permanent, "MPa", source)
            comparisons.append((stress, limit, True))
        worst = Worst.of(comparisons, len(demands))
        result = Result("5.3.1", "fatigue-concrete", worst.demand, worst.resistance, "MPa")
        result = result.not_required(case.options.deck is not None, "the deck of a multi-girder bridge is exempt")
        yield in_scope(result.noting(name != "section", name), case, 70)
