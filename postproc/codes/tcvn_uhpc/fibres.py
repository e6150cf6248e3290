"""What the fibres carry across a crack (6.2.1.4), and the bond that they add (7.3.4(7))."""

import numpy as np

from opsbridge.materials import Uhpc
from opsbridge.materials.law import Array
from opsbridge.materials.uhpc import THIN_STRAIN_LIMIT

from ..terms import Operand, Term, given, maximum, minimum, term, where

Curve = tuple[Array, Array]
_CURVE = "the characteristic curve after cracking"


def _curve(points: tuple[tuple[float, float], ...]) -> Curve:
    x, stress = np.array(points, float).T
    return x, stress


def opening_curve(uhpc: Uhpc) -> Curve:
    """The characteristic σf(w), before K and γcf."""
    conventional = ((uhpc.w_peak, uhpc.fctfk), (0.01 * uhpc.H_prism, uhpc.fctfk_1pc), (uhpc.Lf / 4, 0.0))
    points = uhpc.opening_curve_k or conventional
    return _curve(points if points[0][0] == 0 else ((0.0, points[0][1]), *points))


def _strain_curve(uhpc: Uhpc, thin: bool) -> Curve:
    if uhpc.strain_curve_k:
        return _curve(((0.0, 0.0), *(point for point in uhpc.strain_curve_k if point[0])))
    limit = uhpc.strain_limit or (THIN_STRAIN_LIMIT if thin else np.nan)
    return _curve(((uhpc.fctk_el / uhpc.Ecm, min(uhpc.fctk_el, uhpc.fctfk)), (limit, uhpc.fctfk)))


def mean_stress(curve: Curve, start: Array | float, end: Array | float) -> Array:
    """The mean of a polyline that is zero past its last point; its value, where start and end meet."""
    x, stress = curve
    areas = np.concatenate([[0.0], np.cumsum(np.diff(x) * (stress[1:] + stress[:-1]) / 2)])

    def area(upto: Array | float) -> Array:
        upto = np.clip(upto, x[0], x[-1])
        k = np.clip(np.searchsorted(x, upto) - 1, 0, len(x) - 2)
        return np.asarray(areas[k] + (upto - x[k]) * (stress[k] + np.interp(upto, x, stress)) / 2)

    run = np.subtract(end, start)
    with np.errstate(all="ignore"):
        return np.where(np.abs(run) < 1e-9, np.interp(end, x, stress, right=0.0), (area(end) - area(start)) / run)


def by_strain(uhpc: Uhpc, thin: bool, K: float) -> bool:
    """Whether the law after cracking is σ(ε) and not σ(w)."""
    return bool(uhpc.strain_curve_k) or (not uhpc.opening_curve_k and (thin or uhpc.tension_class(K) == "T3*"))


def opening(uhpc: Uhpc, strain: Term, depth: float, gamma_cf: Term, symbol: str = "wu") -> Term:
    """The crack opening, mm, at a strain found with the ULS law."""
    elastic = given("fctk,el", uhpc.fctk_el, "MPa") / (gamma_cf * given("Ecm", uhpc.Ecm, "MPa"))
    Lc = (2 * given("h", depth, "mm") / 3).named("Lc", "mm", errata="P2")
    return (maximum(strain - elastic, 0) * Lc).named(symbol, "mm")


def residual_strength(
    uhpc: Uhpc, gamma_cf: Term, *, thin: bool, local: bool = False, strain: Term | None = None, depth: float = np.nan
) -> Term:
    """σRd,f of (6.210) or (6.214), MPa. With no `strain` from bending, w* is 0.3 mm and ε* is εu,lim."""
    K = given("Klocal", uhpc.K_local) if local else given("Kglobal", uhpc.K_global)
    if by_strain(uhpc, thin, float(K.value)):
        curve = _strain_curve(uhpc, thin)
        limit = given("εu,lim", curve[0][-1], source="strain_limit", errata="P7" if thin else "E4")
        end = maximum(term(0.0) if strain is None else strain, limit).named("ε*")
        start = (given("fctk,el", uhpc.fctk_el, "MPa") / given("Ecm", uhpc.Ecm, "MPa")).named("εel")
        return (_mean(curve, start, end, "∫σf dε", "MPa") / (K * gamma_cf)).named("σRd,f", "MPa", "6.214", "E10")
    end = term(0.3) if strain is None else maximum(opening(uhpc, strain, depth, gamma_cf), 0.3)
    mean = _mean(opening_curve(uhpc), None, end.named("w*", "mm", "6.211"), "∫σf dw", "N/mm")
    return (mean / (K * gamma_cf)).named("σRd,f", "MPa", "6.210", "E10")


def wall_strength(uhpc: Uhpc, gamma_cf: Term, w1: Term, w2: Term) -> Term:
    """σRd,f of (6.254), MPa: the mean between the openings at the two ends of a wall."""
    curve = opening_curve(uhpc)
    level = given("σf(w2*)", mean_stress(curve, w2.value, w2.value), "MPa", _CURVE)
    mean = level if w1 is w2 else where(w2 > w1 + 1e-3, _mean(curve, w1, w2, "∫σf dw", "N/mm"), level)
    return (mean / (given("Kglobal", uhpc.K_global) * gamma_cf)).named("σRd,f", "MPa", "6.254", "E16")


def _mean(curve: Curve, start: Term | None, end: Term, symbol: str, unit: str) -> Term:
    run = end if start is None else end - start
    area = mean_stress(curve, 0.0 if start is None else start.value, end.value) * run.value
    return given(symbol, area, unit, "strain_limit" if np.isnan(curve[0][-1]) else _CURVE) / run


def mean_early_stress(uhpc: Uhpc) -> Term:
    """The left side of (9.201), MPa. The 1.25 is fixed, and is not K."""
    mean = given("mean σ(w) up to 0.3 mm", mean_stress(opening_curve(uhpc), 0.0, 0.3), "MPa")
    return (mean / 1.25).named("σ0.3", "MPa", "9.201")


def least_ductility(uhpc: Uhpc) -> Term:
    return maximum(0.4 * given("fctm,el", uhpc.fctm_el, "MPa"), 3).named("σ0.3,min", "MPa", "9.201")


def crack_strengths(uhpc: Uhpc) -> tuple[Term, Term]:
    """The elastic limit and the strength after cracking that 7.3.4 uses: characteristic for class T2*, else mean."""
    if uhpc.tension_class() == "T2*":
        return given("fctk,el", uhpc.fctk_el, "MPa"), given("fctfk", uhpc.fctfk, "MPa", errata="E21")
    return given("fctm,el", uhpc.fctm_el, "MPa"), given("fctfm", uhpc.fctfm, "MPa")


def bond_gain(uhpc: Uhpc, K_transverse: float | None) -> Term:
    """δ of (7.213)."""
    fel, ff = crack_strengths(uhpc)
    K: Operand = given("K'global", K_transverse or uhpc.K_global)
    return minimum(1 + 0.4 * ff / (K * fel), 1.5).named("δ", "", "7.213")
