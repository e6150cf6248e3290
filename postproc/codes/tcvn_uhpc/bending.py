"""Bending and axial force (6.1), with the seismic proviso of Annex U."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from opsbridge.postproc import mechanics
from opsbridge.postproc.mechanics import State

from ..result import Result
from ..terms import Term, given, maximum, sqrt, term, where
from .basis import Case, Mask, factors, girder, rule
from .bond import developed
from .fibres import by_strain
from .ultimate import (
    capacity,
    design_laws,
    design_section,
    direction,
    merged,
    pivots,
    resist,
    resistance_of,
    turned_case,
)


def least_moment(case: Case) -> Term:
    """6.1(4), N·mm."""
    h = given("h", case.section.depth, "mm")
    e0 = maximum(h / 45, 10) if case.options.tight_tolerances else maximum(h / 30, 20)
    return (maximum(-given("NEd", case.demands.N, "N"), 0) * e0.named("e0", "mm")).named("NEd·e0", "N·mm")


def qualified(result: Result, case: Case, state: State) -> Result:
    """What any resistance from the section analysis must say of itself."""
    section, pour, demands = case.section, girder(case), case.demands
    result = result.failed(state.beyond_axial, "the axial force is beyond the section's capacity")
    result = result.not_checked(~state.converged & ~state.overloaded, "the section analysis found no equilibrium")
    for limit in sorted(set(state.limit) - {""}):
        ending = "the peak, before any strain limit" if limit == "peak" else limit
        result = result.noting(state.limit == limit, f"governed by {ending}")
    if pour.thin and pour.uhpc.tension_class() != "T3*" and not pour.uhpc.strain_curve_k:
        result = result.outside_scope(demands.N > 0, "a thin member in tension must be of class T3* (3.1.7.3.3)")
    errata = ["P3"] if len(pour.indices) < len(section.parts) else []
    errata += ["E33"] if pour.thin and not pour.uhpc.strain_limit else []
    errata += [] if by_strain(pour.uhpc, pour.thin, pour.uhpc.K_global) else ["P2"]
    strands = [tendon for tendon in section.tendons if tendon.bond == "pretensioned"]
    for share in [developed(pour.uhpc, t, demands.to_end, case.options, factors(case))[1] for t in strands[:1]]:
        result = result.noting(np.isnan(demands.to_end), "with no `to_end`, the strands are taken as fully anchored")
        result = result.noting(np.less(share, 1), "the strands are not yet fully anchored (P16)")
    return replace(result, errata=(*result.errata, *errata)).noting(bool(section.frp), "the FRP is not counted")


def _flexure(case: Case) -> Result:
    demands, sign, state = case.demands, direction(case), case.once(capacity)
    M, least = abs(given("MEd", demands.M, "N·mm")), least_moment(case)
    too_small: Mask = np.zeros(len(demands), bool)
    if case.section.tendons or demands.N.any():
        # A demand is safe only between the two capacities, and e0 may act either way.
        exposed = (demands.N != 0) | bool(case.section.tendons)
        N = np.where(exposed, demands.N, np.nan)
        other = resist(case.once(design_section), case.options, factors(case), N, -sign)
        too_small = np.maximum(M.value, least.value) < sign * other.M
        weaker = (M < least).true & (-sign * other.M < sign * state.M)
        state, sign = merged(weaker, other, state), np.where(weaker, -sign, sign)
    MEd = where(M < least, least, M) if (demands.N < 0).any() else M
    MRd = resistance_of(state, sign)
    result = qualified(Result("6.1", "flexure", MEd, MRd, "kN·m"), case, state)
    result = result.failed(too_small | (MRd.value < 0), "the section cannot carry N and its prestress at this moment")
    return result.noting(M < least, "the least eccentricity governs")


def axial_resistance(case: Case, sign: int) -> Term:
    """The largest force under uniform strain, N."""
    section = case.once(design_section)
    laws = design_laws(section, case.options, factors(case))
    state = mechanics.axial_capacity(section, laws, sign, pivots=list(pivots(section, case.options, laws)))
    return given("NRd", sign * state.N, "N", "uniform strain within the pivots", "E2")


def tension_resistance(case: Case) -> Term:
    return axial_resistance(case, 1)


@rule("flexure", "6.1", under=("uls",))
def bending(case: Case) -> Iterator[Result]:
    yield _flexure(case)
    N = given("NEd", case.demands.N, "N")
    if (N < 0).true.any():
        slender = case.section.kind == "beam" and not case.demands.second_order
        result = Result("6.1", "compression", abs(N), axial_resistance(case, -1), "kN").only(N < 0)
        yield result.noting(slender and np.isnan(case.section.clear_height), "`clear_height` adds second-order effects")
    if (N > 0).true.any():
        yield Result("6.1", "tension", N, case.once(tension_resistance), "kN").only(N > 0)


@rule("biaxial", "6.1", under=("uls",))
def biaxial(case: Case) -> Iterator[Result]:
    """The resultant moment against the resistance in its direction, N·mm. e0 acts about each axis in turn."""
    demands = case.demands
    if not demands.Mz.any():
        return
    section, gammas = case.once(design_section), factors(case)
    N = np.where(demands.Mz != 0, demands.N, np.nan)
    raised = [
        np.copysign(np.maximum(np.abs(M), least_moment(of).value), M)
        for M, of in ((demands.M, case), (demands.Mz, case.once(turned_case)))
    ]
    trials: list[Any] = []
    for M, Mz in [(raised[0], demands.Mz), *([(demands.M, raised[1])] if (demands.N < 0).any() else [])]:
        state, size = resist(section, case.options, gammas, N, M, Mz), np.hypot(M, Mz)
        with np.errstate(all="ignore"):
            MRd = (state.M * M + state.Mz * Mz) / size
            trials.append((np.where(MRd > 0, size / MRd, np.inf), M, Mz, MRd, state))
    second = trials[-1][0] > trials[0][0]
    M, Mz, MRd = (np.where(second, trials[-1][k], trials[0][k]) for k in (1, 2, 3))
    state = merged(second, trials[-1][4], trials[0][4])
    MEd = sqrt(given("MEdy", M, "N·mm") ** 2 + given("MEdz", Mz, "N·mm") ** 2).named("MEd", "N·mm")
    resistance = given("MRd", MRd, "N·mm", "the peak moment in the direction of the demand", "E2")
    yield qualified(Result("6.1", "biaxial", MEd, resistance, "kN·m"), case, state).only(demands.Mz != 0)


@rule("frp", "1.1", under=("uls",))
def frp(case: Case) -> Iterator[Result]:
    for use in dict.fromkeys(layer.use for layer in case.section.frp):
        reason = f"neither standard covers FRP for {use} on UHPC, so its gain is not counted"
        yield Result("3.1.9" if use == "confinement" else "1.1", f"frp-{use}").outside_scope(True, reason)


@rule("seismic-ductility", "U", under=("uls",))
def seismic_ductility(case: Case) -> Iterator[Result]:
    """U.1(5): five full cycles to the ultimate displacement, with at most 20 % of the strength lost."""
    options = case.options
    if case.demands.state == "extreme" and options.behaviour_factor > 1 and (tests := options.ductility_tests):
        result = Result("U.1", "seismic-ductility", given("strength lost", tests.strength_loss), term(0.2), "%")
        yield result.failed(tests.cycles < 5, "the tests have fewer than five cycles")
