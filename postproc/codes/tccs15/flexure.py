"""7.4: flexure, ductility and bond length."""

from collections.abc import Iterator

import numpy as np

from ..result import Result
from ..standard import Case
from ..tcvn11823_5 import scope
from ..tcvn11823_5.flexure import moments
from ..tcvn11823_5.steel import Worst
from ..terms import given
from . import bending
from .basis import Mask, bare, check, compressed_column, layers, superseding
from .options import Options


def _needs_frp(case: Case[Options]) -> Mask:
    return ~(abs(case.demands.M) <= case.once(bending.flexure).unstrengthened.value)


def _too_small_a_moment(case: Case[Options], found: bending.Flexure) -> Mask:
    """Axial force or prestress can be so eccentric that the far face fails under less than some moment."""
    M = abs(case.demands.M)
    if not (found.rows & ((found.state.N != 0) | (bool(case.section.tendons) & (M < found.Mr.value / 2)))).any():
        return np.zeros(len(M), bool)
    return M < -bending.solve(case, -found.bending.sign).Mr.value - 1


@check("7.1-7.2", "7.4.1.1", "7.4.1.2-7.4.1.4", use="flexure")
def check_flexure(case: Case[Options]) -> Iterator[Result]:
    """7.4.1 (6): Mu ≤ Mr at the factored axial force, in the rows that have developed FRP on their tension side."""
    found, M = case.once(bending.flexure), case.demands.M
    state, strengthened = found.state, ~found.reverts
    result = (
        moments(case.section, "7.4.1", "flexure", abs(given("Mu", M, "N·mm")), found.Mr)
        .failed(state.overloaded & strengthened, "the section cannot carry this axial force or prestress")
        .failed(_too_small_a_moment(case, found), "the axial force or prestress is too eccentric for so small a moment")
        .noting(found.by_equation & strengthened, "equation (6)")
        .noting(~found.by_equation & strengthened, "strain compatibility")
        .noting(found.reverts, "the FRP adds nothing: the section is stronger once it has debonded")
        .only(found.rows & (M != 0))
    )
    for limit in sorted(set(state.limit[state.limit != ""].tolist())):
        result = result.noting((state.limit == limit) & strengthened, f"limited by {limit}")
    yield superseding(scope.in_scope(result, case.once(bare)), "7.4.1")


@check("7.4.2", use="flexure")
def check_ductility(case: Case[Options]) -> Iterator[Result]:
    """7.4.2: the FRP's strain at the strength limit is at least 2.5 times that when the steel first yields."""
    found, count = case.once(bending.flexure), len(case.demands)
    yielding = found.bending.at_first_yield(found.state.N)
    prestressed = sum((t.area for t in case.section.tendons if t.bonded), np.zeros(count)) > 0
    ratio = given("ratio", np.where(prestressed, case.options.prestressed_ductility, 2.5))
    unknown = any(np.isnan(strip.strain).any() for strip in layers(case.section, "flexure"))
    source = bending.UNKNOWN_AT_BONDING if unknown else "strain compatibility, 7.2"
    worst = Worst.of(
        [
            (
                ratio * given("εfrp at first yield", yielding.frp_strains[:, k], source=source, errata="F6"),
                given("εfrp at the strength limit", found.state.frp_strains[:, k], source=source),
                side & counted,
            )
            for k, (side, counted) in enumerate(zip(found.stretched, found.counted, strict=True))
        ],
        count,
    )
    brittle = (yielding.limit != "") & (np.char.find(yielding.limit.astype(str), "yield") < 0)
    yield (
        Result("7.4.2", "ductility", worst.demand, worst.resistance, "‰", ("PF3",))
        .failed(brittle, "the concrete crushes before any bonded steel yields")
        .not_required(~_needs_frp(case), "the section does not need its FRP here")
        .only(found.rows & (case.demands.M != 0))
    )


@check("7.4.3.1", use="flexure")
def check_bond_length(case: Case[Options]) -> Iterator[Result]:
    """7.4.3.1 (7): the FRP runs at least Ld past each section that needs it."""
    section, found, M = case.section, case.once(bending.flexure), case.demands.M
    strips, needed = layers(section, "flexure"), _needs_frp(case)
    short_of_strength = needed & ~(found.rows & (abs(M) <= found.Mr.value))
    comparisons, stretched = [], np.zeros(len(M), bool)
    for strip, side, counted in zip(strips, found.stretched, found.counted, strict=True):
        relied_on = np.isnan(strip.to_end) | np.where(counted, needed, short_of_strength)
        to_end = given("length bonded", strip.to_end, "mm", "to_end of the FRP")
        comparisons.append((bending.bond_length(section, strip), to_end, side & relied_on))
        stretched |= side
    worst = Worst.of(comparisons, len(M))
    yield (
        Result("7.4.3.1", "bond-length", worst.demand, worst.resistance, "mm", ("PF3",))
        .not_required(~worst.any, "the section does not need this FRP here")
        .noting(case.demands.analysis == "given", "peeling needs the forces at the FRP's end, in an `frp-end` detail")
        .only(stretched & (M != 0) & ~compressed_column(case))
    )
