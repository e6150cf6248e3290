"""Limits on stresses: in service (7.2), at transfer (5.10.2, 5.10.3), and in the web (Annex Q)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from ..result import Result
from ..terms import Term, given, minimum, sqrt
from .basis import Case, Factors, Mask, Pour, alone, girder, leads, pick, pours, roles, rule, strains, uhpc_law, worst
from .bond import bond_diameter, bond_ratio
from .service import Loaded, bounds, mean, most_stretched, scattered
from .shape import profile, tubes
from .ultimate import turned
from .web import shear_flow, tendon_shear, torsion_stress, web

_MILD = ("XC1", "XC2", "XC3", "XC4")
_WEB_LEVELS = 7


def labelled(result: Result, case: Case, pour: Pour) -> Result:
    """Says which pour it is, where there are several."""
    return result.noting(len(case.once(pours)) > 1, f"in part {pour.indices[0] + 1}")


def compression(among: list[Loaded], pour: Pour) -> Term:
    """The greatest compression in a pour, MPa, as a magnitude."""
    return among[0].value("σc", np.max([-strains(each.state, pour)[0] for each in among], axis=0) * pour.uhpc.Ecm)


def judged(result: Result, among: list[Loaded]) -> Result:
    for each in among:
        result = each.judged(result)
    return result


@rule("concrete-compression", "7.1-7.2", under=("characteristic", "quasi-permanent", "construction"), whole=False)
def concrete_compression(case: Case) -> Iterator[Result]:
    options, among, standing = case.options, case.once(bounds), roles(case)
    for pour in case.once(pours):
        stress, fck = compression(among, pour), given("fck", pour.uhpc.fck, "MPa")
        if standing & {"characteristic", "construction"}:
            limit = given("k1", options.compression_limit) * fck
            result = judged(Result("7.2(2)", "concrete-compression", stress, limit, "MPa", scattered(case)), among)
            free = options.exposure in _MILD and (stress > limit).true & (stress < fck).true
            yield labelled(result.not_required(free, "the limit is for exposures XD, XF and XS"), case, pour)
        if "quasi-permanent" in standing:
            limit = given("k2", options.linear_creep_limit) * fck
            result = judged(Result("7.2(3)", "concrete-compression", stress, limit, "MPa", scattered(case)), among)
            yield labelled(result.outside_scope(stress > limit, "creep is no longer linear"), case, pour)


def bond_factor(case: Case, loaded: Loaded) -> Array:
    """η of (6.64), on the bars of a cracked section whose bonded tendons take less than their share."""
    state, host = loaded.state, loaded.section.parts[0]
    As, Ap, squares, sizes, weighted = np.zeros((5, len(loaded.M)))
    for bar in loaded.section.bars:
        area = bar.area * (state.strain(bar) > 0)
        As, squares, sizes = As + area, squares + area, sizes + np.where(area > 0, area / bar.diameter, 0.0)
    for tendon in (tendon for tendon in loaded.section.tendons if tendon.bonded):
        area = np.where(state.strain(host, tendon.y, tendon.z) > 0, tendon.area, 0.0)
        with np.errstate(all="ignore"):
            ratio = bond_ratio(tendon, case.options) * squares / sizes / bond_diameter(tendon, case.options)
        Ap, weighted = Ap + area, weighted + np.where(area > 0, area * np.sqrt(ratio), 0.0)
    with np.errstate(all="ignore"):
        return np.where(loaded.cracked & (As > 0) & (Ap > 0), np.maximum((As + Ap) / (As + weighted), 1), 1.0)


def bars_in_uhpc(case: Case, section: Section) -> list[Any]:
    return [bar for bar in section.bars if any(pour.holds(bar) for pour in case.once(pours))]


def bars_covered(case: Case, section: Section) -> list[Any]:
    """A UHPC girder answers for the bars of its ordinary deck too."""
    return list(section.bars) if leads(section) else bars_in_uhpc(case, section)


def bar_stress(case: Case) -> tuple[Loaded, Term, Term] | None:
    """The stress and the yield strength of the bar that is nearest to yielding, MPa."""
    loaded = case.once(most_stretched)
    if not (bars := bars_covered(case, loaded.section)):
        return None
    stresses = [loaded.state.strain(bar) * bar.material.Es for bar in bars]
    index = worst((stress / bar.material.fy for stress, bar in zip(stresses, bars, strict=True)), len(loaded.M))
    stress = loaded.value("σs", pick(index, stresses))
    if loaded.section.tendons:
        stress = stress * given("η", bond_factor(case, loaded), source="the diameters of bars and strands")
    return loaded, stress, given("fyk", pick(index, [bar.material.fy for bar in bars]), "MPa")


@rule("steel-stress", "7.1-7.2", under=("characteristic",), whole=False)
def steel_stress(case: Case) -> Iterator[Result]:
    if found := case.once(bar_stress):
        loaded, stress, fyk = found
        result = Result("7.2(5)", "steel-stress", stress, given("k3", case.options.bar_limit) * fyk, "MPa")
        yield loaded.judged(result).only(~(stress.value <= 0))
    if leads(case.section) and (tendons := (loaded := case.once(mean)).section.tendons):
        stresses = [np.where(np.equal(t.area, 0), 0.0, loaded.state.strain(t) * t.material.Ep) for t in tendons]
        index = worst((stress / t.material.fpu for stress, t in zip(stresses, tendons, strict=True)), len(loaded.M))
        limit = given("k5", case.options.tendon_limit) * given(
            "fpk", pick(index, [t.material.fpu for t in tendons]), "MPa"
        )
        yield loaded.judged(Result("7.2(5)", "tendon-stress", loaded.value("σp", pick(index, stresses)), limit, "MPa"))


@rule("thin-member-strain", "7.1-7.2", under=("characteristic",))
def thin_member_strain(case: Case) -> Iterator[Result]:
    """7.2(7)."""
    pour, rows = girder(case), case.demands.N > 0
    if pour.thin and rows.any():
        loaded = case.once(most_stretched)
        law = uhpc_law(pour.uhpc, case.section.depth, pour.thickness, "sls", Factors.of(case.options))
        strain = loaded.value("ε at mid-depth", np.mean(strains(loaded.state, pour), axis=0), "‰")
        limit = given("εlim", law.limit("UHPC tension limit"), "‰", errata=() if pour.uhpc.strain_limit else "E33") / 2
        yield loaded.judged(Result("7.2(7)", "thin-member-strain", strain, limit, "‰")).only(rows)


@rule("concrete-compression", "5.10.2-5.10.3", under=("transfer",), whole=False)
def concrete_at_transfer(case: Case) -> Iterator[Result]:
    """5.10.2.2(5), and no cracking (7.1(2)), since the law after cracking is not known at this age."""
    at_mean, stretched = case.once(mean), case.once(most_stretched)
    for pour in case.once(pours):
        stress = at_mean.value("σc", -strains(at_mean.linear, pour)[0] * pour.uhpc.Ecm)
        limit = given("k6", case.options.transfer_compression_limit) * given("fck(t)", pour.uhpc.fci, "MPa", "fci")
        yield labelled(Result("5.10.2.2", "concrete-compression", stress, limit, "MPa"), case, pour)
        early = given("fctk,el(t)", pour.uhpc.fctk_el_i, "MPa", "fctk_el_i", "P17")
        tension = stretched.value("σct", stretched.tension(pour))
        result = Result("7.1(2)", "concrete-tension", tension, early, "MPa", scattered(case))
        yield labelled(result, case, pour).only(~(tension.value <= 0))


@rule("tendon-stress", "5.10.2-5.10.3", under=("transfer",))
def tendons_at_transfer(case: Case) -> Iterator[Result]:
    """EN 1992-1-1 (5.41) and (5.43), MPa, with fpy as fp0.1k."""
    tendons, options = case.section.tendons, case.options
    limits = (
        ("5.10.2.1", "jacking-stress", "fpj", options.jacking_limits),
        ("5.10.3", "tendon-stress", "fpt", options.transfer_limits),
    )
    for clause, check, key, (of_fpk, of_yield) in limits if tendons else ():
        stresses = [np.where(np.equal(t.area, 0), 0.0, getattr(t, key)) for t in tendons]
        allowed = [min(of_fpk * t.material.fpu, of_yield * t.material.fpy) for t in tendons]
        index = worst(map(np.divide, stresses, allowed), len(case.demands))
        fpk, fp01k = (pick(index, [getattr(t.material, name) for t in tendons]) for name in ("fpu", "fpy"))
        limit = minimum(of_fpk * given("fpk", fpk, "MPa"), of_yield * given("fp0.1k", fp01k, "MPa"))
        yield Result(clause, check, given(key, pick(index, stresses), "MPa", f"the tendons' {key}"), limit, "MPa")


@dataclass(frozen=True)
class WebPoint:
    """Elastic stresses at one level of the web, MPa, with compression positive."""

    sigma: Array
    tau: Array
    central: bool


def _sideways_stress(case: Case) -> Array | float:
    """The shear stress that Vy causes at the centroid, MPa."""
    if not case.demands.Vy.any():
        return 0.0
    section = turned(alone(case.section, girder(case)))
    middle = mechanics.properties(section).z
    width = np.maximum(mechanics.width_at(section, middle), 1e-9)
    return np.asarray(np.abs(case.demands.Vy) * shear_flow(section, middle) / width)


def web_points(case: Case) -> list[WebPoint]:
    """At the centroid and up the web, with each value of the prestress. V acts on the girder alone if that is worse."""
    section, pour = case.section, girder(case)
    concrete, shape = alone(section, pour), profile(pour.shape)
    centroid = float(np.clip(mechanics.properties(section).z, shape.low, shape.high))
    ducts, points, sideways = case.once(web).ducts.value, [], _sideways_stress(case)
    for k, z in enumerate([centroid, *np.linspace(shape.low, shape.high, _WEB_LEVELS)]):
        width = np.maximum(mechanics.width_at(concrete, z) - ducts, 1e-9)
        flow = max(shear_flow(section, z), shear_flow(concrete, z))
        for loaded in case.once(bounds) if flow > 1e-9 else ():
            sigma = -loaded.linear.strain(loaded.section.parts[0], section.axis[0], z) * pour.uhpc.Ecm
            tau = np.abs(case.demands.V - tendon_shear(loaded.section)) * flow / width
            points.append(WebPoint(sigma, np.hypot(tau, sideways), k == 0))
    return points


def sheared_in_service(case: Case) -> Mask:
    demands = case.demands
    return (demands.V != 0) | (demands.Vy != 0) | (demands.T != 0) | (tendon_shear(case.section) != 0)


def _web_limit(case: Case, sigma_x: Term) -> tuple[Term, Term]:
    """The τ² that (QQ.1) and (QQ.2) allow, MPa², and the bracket that they share."""
    uhpc, sigma_t = girder(case).uhpc, given("σt", case.options.vertical_prestress, "MPa")
    fctk, fck = given("fctk,el", uhpc.fctk_el, "MPa"), given("fck", uhpc.fck, "MPa")
    g = (fctk + 2 / 3 * (sigma_x + sigma_t)).named("g", "MPa")
    R1 = (0.35 * fctk * g).named("R1", "MPa²", "QQ.1")
    R2 = (2 * fctk / fck * (0.6 * fck - sigma_x - sigma_t) * g).named("R2", "MPa²", "QQ.2")
    return minimum(R1, R2) + sigma_x * sigma_t, g


@rule("web-cracking", "Q", "7.3.1", under=("characteristic",))
def web_cracking(case: Case) -> Iterator[Result]:
    if not (rows := sheared_in_service(case)).any():
        return
    pour, points, twist = girder(case), case.once(web_points), torsion_stress(case)
    thin_walled = case.demands.T.any() and tubes(pour.shape).thin_walled

    def combined(tau: Term) -> Term:
        return tau + twist if thin_walled else sqrt(tau**2 + twist**2)

    def ratio(point: WebPoint) -> Array:
        allowed, g = (each.value for each in _web_limit(case, given("σx", point.sigma)))
        share = combined(given("τ", point.tau)).value ** 2 / np.maximum(np.where(g > 0, allowed, 0), 1e-12)
        # Where bending has cracked a level, 7.3.4 governs it. If all are cracked, the centroid stands.
        return np.where(point.sigma < -pour.uhpc.fctk_el, -1.0 if point.central else -2.0, share)

    index = worst(map(ratio, points), len(rows))
    loaded = case.once(bounds)[0]
    tau = given("τV", pick(index, [point.tau for point in points]), "MPa", "the tendons' duct")
    allowed, g = _web_limit(case, loaded.value("σx", pick(index, [point.sigma for point in points])))
    result = Result(
        "Q",
        "web-cracking",
        combined(tau).named("τ", "MPa"),
        sqrt(allowed).named("τlim", "MPa"),
        "MPa",
        ("E29", "P14", *scattered(case)),
    )
    yield result.failed((g <= 0) | (allowed <= 0), "the direct stress alone leaves no room for shear").only(rows)
