"""9.3 and 9.4: wrapped columns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from opsbridge.postproc import mechanics

from ..result import Result
from ..standard import Case
from ..tcvn11823_5 import columns as tcvn
from ..tcvn11823_5 import flexure as tcvn_flexure
from ..tcvn11823_5.scope import in_scope
from ..tcvn11823_5.shear_checks import forces
from ..tcvn11823_5.slenderness import column
from ..terms import Term, given, maximum, minimum, term, where
from .basis import Mask, bare, check, compressed_column, layers, superseding
from .confinement import LEAST_PRESSURE, confinement
from .options import Options


def _unmet(case: Case[Options], results: Iterable[Result]) -> Mask:
    """The rows in which any of these results is anything but in order."""
    rows = np.zeros(len(case.demands), bool)
    for verdicts in (result.verdicts(len(rows)) for result in results):
        rows |= verdicts.reported & (verdicts.status != "pass") & (verdicts.status != "not-required")
    return rows


def _bent(case: Case[Options]) -> Mask:
    return (case.demands.M != 0) | (case.demands.Mz != 0)


def _needs_frp(case: Case[Options]) -> Mask:
    """Whether the bare column falls short under N and M."""
    plain = case.once(bare)
    checks = (tcvn.check_compression, tcvn_flexure.check_flexure, tcvn.check_biaxial)
    return _unmet(case, (result for function in checks for result in function(plain)))


def _limited(case: Case[Options], result: Result, clause: str) -> Result:
    """`result`, which leans on f'cc, in the rows where it may."""
    needed, options = case.once(_needs_frp), case.once(bare).options
    for condition, reason in case.once(confinement).limits:
        result = result.outside_scope(condition & needed, reason).not_checked(condition, reason)
        result = result.not_required(condition & ~needed, f"the column does not need its FRP; {reason}")
    result = result.noting(not (options.K or options.braced), "9.3.2.1 is taken on the clear height: no K")
    return superseding(result, clause).only(case.demands.N < 0)


@check("9.3.1", "9.3.2.1", "9.3.2.2", use="confinement")
def check_compression(case: Case[Options]) -> Iterator[Result]:
    """9.3.1 (17), (18): Pu ≤ ke·φ[0.85f'cc(Ag − Ast) + fy·Ast]. 9.3.2.2: fl > 4.14 MPa."""
    if not (case.demands.N < 0).any():
        return
    section, plain, found = case.section, case.once(bare), case.once(confinement)
    member = plain.once(column)
    Ag, Ast = (
        given("Ag", mechanics.outline(section).area, "mm²"),
        given("Ast", sum(b.area for b in section.bars), "mm²"),
    )
    Po = 0.85 * found.fcc * (Ag - Ast) + minimum(tcvn.bar_yield(section), 600) * Ast
    Pr = (member.ke * member.phi * Po).named("Pr", "N", "17" if section.stirrups and section.stirrups.spiral else "18")
    yield _limited(case, in_scope(forces(section, "", "compression", member.Pu, Pr), plain), "9.3.1")
    yield (
        Result("9.3.2.2", "confinement", given("least fl", LEAST_PRESSURE, "MPa"), found.pressure, "MPa")
        .not_required(~case.once(_needs_frp), "the column does not need its FRP")
        .only((case.demands.N < 0) & ~np.isnan(found.pressure.value))
    )


@check("9.3.2.1", use="confinement")
def check_buckling(case: Case[Options]) -> Iterator[Result]:
    """A wrap adds no stiffness, so `compression` with f'cc must not hide the 0.75Pe of TCVN 11823-5, 7.4.3."""
    member = case.once(bare).once(column)
    planes = (member.y, member.z)
    rows = np.any([(plane.slender & ~plane.beyond & (member.Pu >= plane.buckling)).true for plane in planes], axis=0)
    if rows.any():
        result = Result("9.3.2.1", "buckling", member.Pu, minimum(member.y.buckling, member.z.buckling), "kN")
        for plane in planes:
            for key, assumed in plane.assumed.items():
                doubtful = assumed & (member.Pu >= plane.buckling)
                result = result.not_checked(doubtful, f"missing: {key}; the slender column fails with a safe value")
        yield result.only(rows)


@check("9.4.1", "9.4.3", use="confinement")
def check_bending(case: Case[Options]) -> Iterator[Result]:
    """9.4.1: the checks of TCVN 11823-5 under N and M, with f'cc for f'c."""
    if not ((case.demands.N < 0) & _bent(case)).any():
        return
    found = case.once(confinement)
    for result in (*tcvn_flexure.check_flexure(found.confined), *tcvn.check_biaxial(found.confined)):
        shown = where(found.fcc > 0, result.resistance, np.nan)  # so that the working holds f'cc
        result = _limited(case, replace(result, resistance=shown, errata=("PF10",)), "9.4.1")
        yield result.only(_bent(case))


@check("9.4.2", use="confinement")
def check_longitudinal_frp(case: Case[Options]) -> Iterator[Result]:
    """9.4.2, 9.4.3: over 0.05h, longitudinal FRP of half the wrap's strength, which runs on past the section."""
    section, demands = case.section, case.demands
    if not ((demands.N < 0) & _bent(case)).any():
        return
    found, unneeded = case.once(confinement), ~case.once(_needs_frp)
    rows, reason = found.eccentric & (demands.N < 0), "the column does not need its FRP"
    amount = Result("9.4.2", "longitudinal-frp", 0.5 * found.Nfrp, found.longitudinal, "N/mm", ("F5",))
    yield amount.not_required(unneeded, reason).only(rows)
    if strips := layers(section, "flexure"):
        left, _, right, _ = mechanics.outline(section).bounds
        side = given("larger side", max(section.depth, right - left), "mm")
        length = maximum(side, _heavily_bent(case, "M"), _heavily_bent(case, "Mz")).named("least length", "mm")
        to_end = given("length bonded", reduce(np.minimum, (s.to_end for s in strips)), "mm", "to_end of the FRP")
        extension = Result("9.4.2", "frp-extension", length, to_end, "mm")
        elsewhere = "a bridge does not say how the FRP runs on past the column; check it in a section file"
        extension = extension.not_checked(demands.analysis != "given", elsewhere)
        yield extension.not_required(unneeded, reason).only(rows)


def _heavily_bent(case: Case[Options], name: str) -> Term:
    """The length over which the moment, straight between the column's ends, is above 75 % of this one, mm."""
    here, far = getattr(case.demands, name), getattr(case.demands, f"{name}_far")
    if not here.any():
        return term(0.0)
    lu = given("lu", case.section.clear_height, "mm", "clear_height")
    fall = 1 - given(f"{name},far", far, "N·mm", f"{name}_far") / given(name, here, "N·mm")
    return where(here != 0, (0.25 * lu / maximum(fall, 0.25)).named(f"length above 0.75{name}", "mm"), 0.0)


@check("9.1-9.2", use="flexure")
def check_wrapped(case: Case[Options]) -> Iterator[Result]:
    """9.2.1: longitudinal FRP alone does not strengthen a column in compression."""
    rows = compressed_column(case) & (case.demands.M != 0)
    if rows.any() and not layers(case.section, "confinement"):
        needed, reason = case.once(_needs_frp), 'a column must be wrapped, by FRP with use = "confinement" (9.2.1)'
        result = Result("9.2.1", "flexure").not_required(~needed, "the column does not need its FRP")
        yield result.outside_scope(needed, reason).only(rows)
