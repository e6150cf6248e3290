"""The sectional model for shear: 8.2 and 8.3.3, or 8.6 for a segmental box. Get it by `case.once(shear)`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from opsbridge.materials import Concrete
from opsbridge.postproc import mechanics

from ..result import Result
from ..standard import Case
from ..terms import Term, clip, cot, given, maximum, minimum, sin, sqrt, term, where
from .chords import Chords, chords, web_width
from .options import Options
from .scope import allows_high_strength, in_scope
from .shear_procedures import PROCEDURES, Limits, Loading
from .slenderness import is_column, is_wall_pier
from .tube import tube
from .web import duct_diameter, face_stress, precompression, root_fc, section_phi, stirrup_yield, web_concrete

_NONE = term(np.nan)


@dataclass(frozen=True)
class Shear:
    """In N, mm and MPa. `Vp` is as the resistance counts it: positive where it opposes the shear."""

    segmental: bool  # by 8.6
    chords: Chords
    phi: Term
    root: Term  # √f'c, as corrected and limited
    bv: Term
    dv: Term
    Vu: Term  # |V|, and what inclined chords add to it
    vu: Term  # with torsion, where it counts
    beta: Term
    theta: Term  # in degrees
    cot_theta: Term
    fy: Term  # of the stirrups
    Av_s: Term
    Vc: Term
    Vs: Term
    Vp: Term
    crushing: Term  # the limit of Vc + Vs
    Vr: Term
    Tu: Term
    Tcr: Term
    twisted: Term  # torsion counts
    limits: Limits

    @property
    def de(self) -> Term:
        return self.chords.de

    def bounded(self, result: Result, case: Case[Options], rows: Term | bool = True) -> Result:
        """`result`, outside scope in those `rows` where this model is, and with no failure due to an assumed tube."""
        if self.twisted.true.any() and case.once(tube).web_only and result.check != "minimum-stirrups":
            doubtful = self.twisted & (result.demand > result.resistance) & bool(case.section.stirrups)
            result = result.not_checked(doubtful, "missing: Ao and ph; a hoop in the web alone is too small")
        for condition, reason in self.limits:
            result = result.outside_scope(condition & rows, reason)
        return in_scope(result, case, 70 if self.segmental else 105)


def is_segmental_box(case: Case[Options]) -> bool:
    section = case.section
    return case.options.segmental and bool(section.tendons) and not is_column(section) and case.once(tube).box


def shear(case: Case[Options]) -> Shear:
    found = _segmental(case) if is_segmental_box(case) else _sectional(case)
    demands, de = case.demands, found.de.value
    deep = (demands.shear_span < 2 * de) | (demands.span < 4 * de)
    limits = (
        (found.chords.bare, "the sectional model needs longitudinal steel in the tension half"),
        (term(deep), "a deep member (8.1.1): use strut, tie and node details"),
    )
    return replace(found, limits=(*limits, *found.limits))


def _stirrups(case: Case[Options], twisted: Term) -> tuple[Term, Term]:
    """Av/s in mm²/mm, and fy."""
    if not (stirrups := case.section.stirrups):
        return given("Av/s", 0.0, "mm²/mm", "no stirrups"), given("fy", 400.0, "MPa", "no stirrups; CB400-V")
    steel, options = stirrups.material, case.options
    fy = stirrup_yield(steel.fy, steel.Es)
    if allows_high_strength(options):
        fy = where(twisted, fy, stirrup_yield(steel.fy, high_strength=True))
    return (given("Av", stirrups.area, "mm²") / given("s", stirrups.spacing, "mm")).named("Av/s", "mm²/mm"), fy


def web_tendon_force(options: Options) -> Term:
    """8.2.8: the strength of prestressed stirrups for each mm of length, N/mm."""
    if not (tendons := options.web_tendons):
        return term(0.0)
    stress = minimum(given("fpe,web", tendons.fpe, "MPa") + 420, given("fpy,web", tendons.fpy, "MPa"))
    return given("Apv", tendons.area, "mm²") * stress.named("fy,web", "MPa") / given("sp", tendons.spacing, "mm")


def _with_web_tendons(Vs: Term, options: Options, run: Term) -> Term:
    """8.3.3: each kind of web steel adds its own Vs. `run` is dv·cotθ."""
    if not options.web_tendons:
        return Vs
    return (Vs + (web_tendon_force(options) * run).named("Vs,tendons", "N", "75")).named("Vs,all", "N")


def least_stirrups(root: Term, bv: Term, fy: Term) -> Term:
    """8.2.5 (66), as Av/s in mm²/mm."""
    return (0.083 * root * bv / fy).named("Av,min/s", "mm²/mm", "66")


def _cracking_torque(case: Case[Options], bv: Term) -> Term:
    """8.2.1 (61), (62), N·mm. Axial tension takes from fpc; compression adds nothing."""
    shape, demands = case.once(tube), case.demands
    concretes = [part.material for part in case.section.parts if isinstance(part.material, Concrete)]
    concrete = min(concretes, key=lambda concrete: concrete.fc) if shape.box else web_concrete(case.section)
    ft = (0.328 * root_fc(concrete, case.options)).named("ft", "MPa", errata="P37" if len(set(concretes)) > 1 else ())
    fpc = case.once(precompression)
    if (demands.N > 0).any():
        fpc = fpc - maximum(given("Nu", demands.N, "N"), 0.0) / given(
            "Ag", mechanics.properties(case.section).area, "mm²"
        )
    modulus = shape.Acp**2 / shape.pc
    if shape.box:
        modulus = minimum(modulus, 2 * shape.Ao * bv / shape.webs).named("Acp²/pc", "mm³", "62", "P25")
    return (ft * modulus * sqrt(maximum(1 + fpc / ft, 0.0))).named("Tcr", "N·mm", "61")


def _equivalent_shear(case: Case[Options], found: Chords, Vu: Term, Tu: Term) -> Term:
    """8.2.1 (63), (64), N. For a box it is the shear that would load every web as the outer one is loaded."""
    shape = case.once(tube)
    if shape.box:
        in_web = Tu * maximum(found.de, found.dv) / (2 * shape.Ao)
        return (Vu + given("webs", shape.webs) * in_web).named("Vu,eq", "N", "64", "P25")
    return sqrt(Vu**2 + (0.9 * shape.ph * Tu / (2 * shape.Ao)) ** 2).named("Vu,eq", "N", "63", "E11")


def in_hinge_region(case: Case[Options]) -> bool:
    """Whether 10.11.4.1.3 reduces Vc."""
    section, options = case.section, case.options
    shaken = case.demands.state == "extreme" and options.seismic_zone == 3
    return shaken and options.end_region and is_column(section) and not is_wall_pier(section)


def least_compression(case: Case[Options]) -> Term:
    """Pu,min of 10.11.4, N. With no `N_least`, no compression is relied on."""
    demands = case.demands
    return given("Pu,min", -np.maximum(np.nan_to_num(demands.N_least), demands.N) + 0.0, "N", "N_least, or 0")


def _hinge_factor(case: Case[Options]) -> Term:
    """10.11.4.1.3: Vc falls to zero with the least compression."""
    Ag, fc = (
        given("Ag", mechanics.outline(case.section).area, "mm²"),
        given("f'c", web_concrete(case.section).fc, "MPa"),
    )
    return clip(least_compression(case) / (0.10 * fc * Ag), 0, 1).named("k,hinge", errata="E14")


def _sectional(case: Case[Options]) -> Shear:
    section, demands, options = case.section, case.demands, case.options
    found, concrete, phi = case.once(chords), web_concrete(section), section_phi(case)
    bv, dv, root = found.bv, found.dv, root_fc(concrete, options)
    Vu, Tu = found.Vu, given("Tu", abs(demands.T), "N·mm")
    Tcr, twisted, equivalent = _NONE, term(0.0), Vu
    if demands.T.any():
        Tcr = _cracking_torque(case, bv)
        twisted = (Tu > 0) & (Tu > 0.25 * phi * Tcr)
        equivalent = where(twisted, _equivalent_shear(case, found, Vu, Tu), Vu)
    vu = (abs(equivalent - phi * found.Vp) / (phi * bv * dv)).named("vu", "MPa", "70")
    Av_s, fy = _stirrups(case, twisted)
    has_minimum = Av_s >= least_stirrups(root, bv, fy)
    share = PROCEDURES[options.shear_method](Loading(case, found, root, equivalent, vu, has_minimum))

    Vc = (_hinge_factor(case) * share.Vc).named("Vc,hinge", "N") if in_hinge_region(case) else share.Vc
    Vs = given("Vs", 0.0, "N", "no stirrups")
    if stirrups := section.stirrups:
        alpha, upright = given("α", stirrups.angle, "rad"), math.isclose(stirrups.angle, math.pi / 2)
        crossing = share.cot_theta if upright else (share.cot_theta + cot(alpha)) * sin(alpha)
        Vs = (Av_s * fy * dv * crossing).named("Vs", "N", "75")
    Vs = _with_web_tendons(Vs, options, dv * share.cot_theta)
    if options.bent_bars and section.bars:
        force = given("Av,bent", options.bent_bars, "mm²") * stirrup_yield(min(bar.material.fy for bar in section.bars))
        bent = minimum(force * sin(given("α,bent", options.bent_angle, "rad")), 0.25 * root * bv * dv)
        Vs = (Vs + bent.named("Vs,bent", "N", "76")).named("ΣVs", "N")
    crushing = (0.25 * given("f'c", concrete.fc, "MPa") * bv * dv).named("Vn,max", "N", "73")
    Vp = found.Vp
    if options.shear_method == "vci-vcw":
        Vp, crushing = given("Vp", 0.0, "N", "it is in Vcw"), crushing + minimum(found.Vp, 0.0)
    Vr = (phi * (minimum(Vc + Vs, crushing) + Vp).named("Vn", "N", "72, 73")).named("Vr", "N", "59")
    angles = (share.beta, share.theta, share.cot_theta)
    return Shear(
        False,
        found,
        phi,
        root,
        bv,
        dv,
        Vu,
        vu,
        *angles,
        fy,
        Av_s,
        Vc,
        Vs,
        Vp,
        crushing,
        Vr,
        Tu,
        Tcr,
        twisted,
        share.limits,
    )


def _flow_width(case: Case[Options]) -> Term:
    """be of 8.6.3, mm: Acp/pc, at most the thinnest wall, less the widest duct as if it lay in that wall."""
    shape, ducts = case.once(tube), np.zeros(len(case.demands))
    for tendon in case.section.tendons:
        grouted = tendon.bond == "grouted" and case.demands.state != "transfer"
        ducts = np.maximum(ducts, (0.5 if grouted else 1.0) * duct_diameter(tendon))
    wall = given("t", shape.wall, "mm", "the thinnest wall") - given("ducts", ducts, "mm", errata="P25")
    return minimum(shape.Acp / shape.pc, maximum(wall, 0.0)).named("be", "mm")


def _stress_variable(case: Case[Options], root: Term) -> Term:
    """K of 8.6.3 (107)."""
    section, demands = case.section, case.demands
    axial = given("Nu", demands.N, "N") / given("Ag", mechanics.properties(section).area, "mm²")
    K = minimum(sqrt(maximum(1 + (case.once(precompression) - axial) / (0.166 * root), 0.0)), 2.0)
    faces = [face_stress(section, demands.N, demands.M, np.array(top)) for top in (True, False)]
    tension = given("ft", np.maximum(*faces), "MPa", "M_noncomposite")
    return where(tension > 0.5 * root, minimum(K, 1.0), K).named("K", eq="107", errata="E9")


def _segmental(case: Case[Options]) -> Shear:
    """8.6.2 to 8.6.5."""
    section, demands, options = case.section, case.demands, case.options
    found, shape, phi = case.once(chords), case.once(tube), section_phi(case)
    root = minimum(root_fc(web_concrete(section), options), 8.3).named("√f'c", "MPa")
    dv = maximum(0.8 * given("h", section.depth, "mm"), found.dp).named("dv", "mm")
    bv = web_width(case, found.sign, np.maximum(found.de.value, dv.value), dv.value, grouted_share=0.5)
    K, be = _stress_variable(case, root), _flow_width(case)
    Vu, Tu = found.Vu, given("Tu", abs(demands.T), "N·mm")
    Tcr = (0.166 * K * root * 2 * shape.Ao * be).named("Tcr", "N·mm", "106")
    twisted = (Tu > 0) & (Tu > phi * Tcr / 3)
    if options.compatibility_torsion:
        Tu = minimum(Tu, phi * Tcr).named("Tu,reduced", "N·mm")
    Vp = found.Vp if options.tendons_cross_web else minimum(found.Vp, 0.0).named("Vp,counted", "N")
    net = maximum(Vu - Vp, found.Vp - Vu)
    vu = (net / (bv * dv) + where(twisted, Tu / (2 * shape.Ao * be), 0.0)).named("vu", "MPa", "116")
    Av_s, fy = _stirrups(case, twisted)
    Vc, Vs = (0.166 * K * root * bv * dv).named("Vc", "N", "114"), (Av_s * fy * dv).named("Vs", "N", "115")
    Vs = _with_web_tendons(Vs, options, dv)
    crushing = (root * bv * dv).named("Vn,max", "N", "113")
    Vr = (phi * minimum(Vc + Vs, crushing).named("Vn", "N", "112, 113") + Vp).named("Vr", "N")
    inclined = bool(section.stirrups and not math.isclose(section.stirrups.angle, math.pi / 2))
    limits = (
        (
            term(web_concrete(section).weight_class == "all-lightweight"),
            "Table 3 does not cover all-lightweight concrete",
        ),
        (term(inclined), "(115) is for upright stirrups"),
    )
    angles = ((2 * K).named("β"), given("θ", 45.0, "°"), term(1.0))
    return Shear(
        True, found, phi, root, bv, dv, Vu, vu, *angles, fy, Av_s, Vc, Vs, Vp, crushing, Vr, Tu, Tcr, twisted, limits
    )
