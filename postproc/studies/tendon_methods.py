"""Tendon stress at ultimate, fps, by each code and model. N, mm and MPa.

Equation numbers are those of Phạm Phú Anh Huy's paper on bonded and unbonded slabs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from opsbridge.materials import Concrete, Rebar, Strand
from opsbridge.models.demands import Demands
from opsbridge.postproc.codes.standard import Case
from opsbridge.postproc.codes.tcvn11823_5 import flexure
from opsbridge.postproc.codes.tcvn11823_5.strength import CRUSHING_STRAIN

from .blocks import Block, csa, eurocode2, ultimate
from .tendon_member import Inapplicable, Member, Outcome

_PSI = 0.00689476
# TCVN 5574:2012: Rb of the classes B15 to B60. The paper takes f'c = 34 as B42.5, so f'c = 0.8 B.
_CLASSES = np.arange(15, 61, 5), (8.5, 11.5, 14.5, 17.0, 19.5, 22.0, 25.0, 27.5, 30.0, 33.0)


def tcvn11823(member: Member, factored: bool = False) -> Outcome:
    """7.3.1 and 7.3.2, by the flexure check itself."""
    demands = Demands("strength", M=np.array([float(member.sign)]))
    found = flexure.flexure(Case(member.section, demands, member.options["tcvn11823-5"], member.options))
    if found.remarks["unbonded tendons held at fpe"].any():
        raise Inapplicable("needs the tendon's `length`, or the span")
    M, c = (np.asarray(term.value).item() for term in (found.Mr if factored else found.Mn, found.c))
    outcome = Outcome(member.mean(found.tendon_stresses), M, c)
    outcome = outcome.noting(not found.steel.restrained, "its neutral axis tilts; the other methods hold it level")
    return outcome.noting(not found.by_equations.all(), "by strain compatibility, as the equations do not fit")


def _aci(member: Member, fps: float) -> Outcome:
    return member.held(fps, member.aci_block)


def _half_stressed(member: Member) -> None:
    if member.fpe < 0.5 * member.fpu:
        raise Inapplicable("holds only for fpe ≥ 0.5 fpu")


def aci_bonded(member: Member) -> Outcome:
    """(28). Compression bars count only within 0.15 dp of the face, and then the index is at least 0.17."""
    _half_stressed(member)
    ratio = round(member.fpy / member.fpu, 3)
    if ratio < 0.8:
        raise Inapplicable("γp needs fpy ≥ 0.80 fpu")
    gamma_p = 0.28 if ratio >= 0.9 else 0.40 if ratio >= 0.85 else 0.55
    steel, fc = member.steel, member.concrete.fc
    shares = steel.As[0] * steel.fy / (member.b * member.dp * fc)
    index = member.rho * member.fpu / fc + shares[steel.ds[0] >= member.section.depth / 2].sum()
    relief = shares[steel.ds[0] <= 0.15 * member.dp].sum()
    index = min(index, max(index - relief, 0.17))  # such bars may always be ignored
    beta1 = member.aci_block(member.concrete).beta1
    if (fps := member.fpu * (1 - gamma_p / beta1 * index)) < member.fpe:
        raise Inapplicable("the formula falls below fpe: the section is over-reinforced")
    found = _aci(member, fps)
    return found.noting(0.85 * found.c > 0.36 * member.dp, "beyond the steel limit (36)")


def _aci_rise(member: Member, base: float, caps: tuple[float, float], slender: bool) -> Outcome:
    _half_stressed(member)
    rise = min(base + member.concrete.fc / ((300 if slender else 100) * member.rho), caps[slender])
    return _aci(member, min(member.fpe + rise, member.fpy))


def aci_unbonded(member: Member) -> Outcome:
    """(41), (42)."""
    return _aci_rise(member, 70, (420, 200), member.span / member.section.depth > 35)


def aci_83(member: Member) -> Outcome:
    """(14), in psi, with the span over dp as the paper has it."""
    return _aci_rise(member, 10_000 * _PSI, (60_000 * _PSI, 30_000 * _PSI), member.span / member.dp > 35)


def aci_71(member: Member) -> Outcome:
    """(12), (13)."""
    return _lightly_stressed(member, _aci_rise(member, 10_000 * _PSI, (60_000 * _PSI, math.nan), False))


def _lightly_stressed(member: Member, found: Outcome) -> Outcome:
    return found.noting(member.fpe > 0.6 * member.fpu, "beyond its range of fpe ≤ 0.6 fpu")


def _early(member: Member, psi: float) -> Outcome:
    if psi < 0:
        raise Inapplicable("the formula falls below fpe: the section is over-reinforced")
    fps = member.fpe + psi * _PSI
    return _aci(member, min(fps, member.fpy)).noting(fps > member.fpy, "capped at fpy, which the formula is not")


def aci_63(member: Member) -> Outcome:
    """(9), which the paper prints with 1500 psi."""
    return _early(member, 15_000)


def warwaruk(member: Member) -> Outcome:
    """(10)."""
    return _lightly_stressed(member, _early(member, 30_000 - 1e10 * member.rho / (member.concrete.fc / _PSI)))


def mattock(member: Member) -> Outcome:
    """(11)."""
    return _early(member, 10_000 + 1.4 * member.concrete.fc / _PSI / (100 * member.rho))


def _csa(member: Member, factored: bool, fps: float) -> Outcome:
    """With φc = 0.60, φs = 0.85 and φp = 0.90 if `factored`."""
    if not factored:
        return member.held(fps, csa)
    return member.held(fps, lambda c: replace(csa(c), alpha1=0.6 * csa(c).alpha1), lambda _: 1 / 0.85, 0.9)


def csa_bonded(member: Member, factored: bool = False) -> Outcome:
    """(53), (54)."""
    kp = 2 * (1.04 - member.fpy / member.fpu)
    found = member.balanced(lambda c: member.fpu * (1 - kp * c / member.dp), partial(_csa, member, factored))
    if found.c > 0.5 * member.dp:
        raise Inapplicable("holds only for c ≤ 0.5 dp")
    return found.noting(member.fpe < 0.6 * member.fpy, "beyond its range of fpe ≥ 0.6 fpy")


def _pannell(member: Member, state: Callable[[float], Outcome], constant: float, modified: bool = False) -> Outcome:
    """(17), (18) and (57). ℓe is the length over the number of hinges: one in the span, and those at supports."""
    le, cy = member.length / (1 + member.hinges), state(member.fpy).c
    if not cy < member.dp:
        raise Inapplicable("cy is not above the tendon, so the formula falls below fpe")
    rise = constant * (member.dp - cy) / le
    rise = max(rise * (1 + (cy / member.dp) ** 2), 70) if modified else rise
    return state(min(member.fpe + rise, member.fpy))


def csa_unbonded(member: Member, factored: bool = False, modified: bool = False) -> Outcome:
    return _pannell(member, partial(_csa, member, factored), 8000, modified)


def csa_m84(member: Member) -> Outcome:
    return _pannell(member, partial(_aci, member), 5000)


def _design_block(concrete: Concrete) -> Block:
    """αcc = 1 and γc = 1.5."""
    if math.isnan((block := eurocode2(concrete)).alpha1):
        raise Inapplicable("covers concrete up to 90 MPa")
    return replace(block, alpha1=block.alpha1 / 1.5)


def _eurocode(member: Member, fps: float, at_cap: bool = False) -> Outcome:
    """With the paper's z ≤ 0.95 d, or at that cap."""
    found = member.held(fps, _design_block, lambda _: 1.15)
    steel = member.steel
    bars = steel.bar_stresses(np.array([found.c]), np.array([eurocode2(member.concrete).crushing / found.c]))[0]
    tension = np.concatenate(
        [steel.As[0] * np.clip(bars, 0, steel.fy / 1.15), steel.Aps[0] * np.where(member.main > 0, fps, steel.fpe[0])]
    )
    cap = 0.95 * float(tension @ np.concatenate([steel.ds[0], steel.dp[0]]))
    if at_cap:
        return replace(found, M=cap).noting(cap > found.M, "an upper bound: equilibrium gives a shorter lever arm")
    deep = found.c > (0.45 if member.concrete.fc <= 35 else 0.35) * member.dp
    found = replace(found, M=min(found.M, cap)).noting(found.M > cap, "z is capped at 0.95 d")
    return found.noting(deep, "x/d is beyond the limit of the paper's Table 3")


def eurocode_bonded(member: Member) -> Outcome:
    return _eurocode(member, member.fpu / 1.15)


def _eurocode_rise(member: Member) -> float:
    return 0.0 if member.hinges or member.length > 1.1 * member.span else 100.0  # anchors lie beyond bearings


def eurocode_unbonded(member: Member, at_cap: bool = False) -> Outcome:
    """(48). The 100 MPa is lost if the tendon passes over more than one span."""
    return _eurocode(member, min(0.9 * member.fpe + _eurocode_rise(member), member.fpu / 1.15), at_cap)


def en1992_bonded(member: Member) -> Outcome:
    """EN 1992-1-1 6.1 on the level branch of 3.3.6, with fpy as fp0.1k."""
    found = ultimate(member.section, member.sign, _design_block, lambda _: 1.15)
    return Outcome(member.mean(found.tendon_stresses), found.M, found.c)


def en1992_unbonded(member: Member) -> Outcome:
    """EN 1992-1-1 5.10.8(2), with γP = 1."""
    return member.held(min(member.fpe + 100, member.fpy / 1.15), _design_block, lambda _: 1.15)


def naaman(member: Member) -> Outcome:
    """(22), (23)."""
    omega = (1.5 if member.spec.loading == "point" else 3.0) / (member.span / member.dp)
    loaded = min((member.spec.loaded_length or member.span) / member.length, 1.0)

    def fps(c: float) -> float:
        rise = omega * member.Ep * CRUSHING_STRAIN * (member.dp / c - 1) * loaded
        return min(member.fpe + rise, 0.94 * member.fpy)

    return member.balanced(fps, partial(_aci, member))


def tcvn5574(member: Member) -> Outcome:
    """(24), (25), with γs6 = η − (η − 1)(2ξ/ξR − 1) ≤ η = 1.15 and σsc,u = 400 MPa. Bars follow their strain."""
    given, steel = member.spec.tcvn5574, member.steel
    grade = member.concrete.fc / 0.8
    if not given.Rb and not 15 <= grade <= 60:
        raise Inapplicable("needs `tcvn5574.Rb`, as f'c is outside the classes B15 to B60")
    Rb, Rsp = given.Rb or float(np.interp(grade, *_CLASSES)), given.Rsp or member.fpy / 1.2
    omega = 0.85 - 0.008 * Rb
    reach = (1 - omega / 1.1) / 400
    xi_R = omega / (1 + (Rsp + 400 - 0.9 * member.fpe) * reach)

    def block(concrete: Concrete) -> Block:  # another pour has the same ratio of Rb to f'c
        return Block(Rb / member.concrete.fc, omega, 1 / (reach * 200_000))

    def gamma(bar: Rebar | Strand) -> float:
        return bar.fy / given.Rs if given.Rs and isinstance(bar, Rebar) else 1.1

    def state(fps: float) -> Outcome:
        stresses = np.where(member.main > 0, fps, 1.1 * steel.fpe[0] - 400)  # −σsc in the compression zone
        found = ultimate(member.section, member.sign, block, gamma, stresses)
        return Outcome(fps, found.M, found.c)

    def fps(c: float) -> float:
        return Rsp * (given.gamma_s6 or min(max(1.15 - 0.15 * (2 * omega * c / member.dp / xi_R - 1), 1.0), 1.15))

    found = member.balanced(fps, state)
    if omega * found.c > xi_R * member.dp:
        raise Inapplicable("holds only for x ≤ ξR h0")
    estimated = {"Rb": not given.Rb and Rb, "Rsp": not given.Rsp and Rsp}
    estimates = [f"{name} = {value:.4g} MPa" for name, value in estimated.items() if value]
    estimates += ["Rs = fy/1.1"] * bool(member.section.bars and not given.Rs)
    return found.noting(bool(estimates), f"estimated: {', '.join(estimates)}; set them in `tcvn5574`")


Formula = Callable[[Member], Outcome]


@dataclass(frozen=True)
class Method:
    name: str
    basis: Literal["nominal", "design"]  # whether the moment carries the code's factors
    bonded: Formula | None
    unbonded: Formula | None


_tcvn_design = partial(tcvn11823, factored=True)
METHODS = (
    Method("TCVN 11823", "nominal", tcvn11823, tcvn11823),
    Method("ACI 318", "nominal", aci_bonded, aci_unbonded),
    Method("CSA A23.3", "nominal", csa_bonded, csa_unbonded),
    Method("CSA A23.3 modified", "nominal", None, partial(csa_unbonded, modified=True)),
    Method("Naaman", "nominal", None, naaman),
    Method("TCVN 11823 factored", "design", _tcvn_design, _tcvn_design),
    Method("CSA A23.3 factored", "design", partial(csa_bonded, factored=True), partial(csa_unbonded, factored=True)),
    Method("Eurocode 2", "design", eurocode_bonded, eurocode_unbonded),
    Method("Eurocode 2 at z = 0.95d", "design", None, partial(eurocode_unbonded, at_cap=True)),
    Method("EN 1992-1-1:2004", "design", en1992_bonded, en1992_unbonded),
    Method("TCVN 5574", "design", tcvn5574, None),
    Method("Warwaruk 1962", "nominal", None, warwaruk),
    Method("ACI 318-63", "nominal", None, aci_63),
    Method("Mattock 1971", "nominal", None, mattock),
    Method("ACI 318-71", "nominal", None, aci_71),
    Method("ACI 318-83", "nominal", None, aci_83),
    Method("CSA A23.3-M84", "nominal", None, csa_m84),
)
