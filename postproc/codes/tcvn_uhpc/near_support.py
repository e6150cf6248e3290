"""Loads on the top face within 2d of a support (6.2.1.7)."""

from collections.abc import Iterator

import numpy as np

from ..result import Result
from ..terms import Term, cot, given, minimum, sin, term, where
from .basis import Case, factors, girder, rule
from .shear import against_shear, fibre_strength, link_angle, link_strength, truss
from .ultimate import direction, strains_under
from .web import web


def _strain_at_2d(case: Case, d: Term, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The extreme strain 2d from the support. A sagging moment goes on growing at the rate V until there."""
    demands = case.demands
    grown = np.abs(demands.M) + np.where(demands.M >= 0, np.abs(demands.V) * np.maximum(2 * d.value - x, 0), 0)
    M = np.maximum(np.fmin(grown, np.abs(demands.M_peak)), np.abs(demands.M))
    return strains_under(case, direction(case) * M, rows, girder(case))[1]


@rule("shear-near-support", "6.2.1.7", under=("uls",))
def near_support(case: Case) -> Iterator[Result]:
    """(6.220) to (6.237), N."""
    demands, options = case.demands, case.options
    av = np.where(np.isnan(demands.shear_span), demands.to_support, demands.shear_span)
    if options.loading == "uniform" or np.isnan(av).all():
        return
    shape = case.once(web)
    d = where(shape.reinforced | bool(case.section.tendons), shape.d, (0.9 * shape.h).named("d", "mm"))
    if not (rows := (av <= 2 * d.value) & (demands.V != 0)).any():
        return
    found, gammas, uhpc = case.once(truss), factors(case), girder(case).uhpc
    a = (given("av", av, "mm", errata="P8") / d).named("av/d")
    cot_theta = minimum(cot(found.theta), a).named("cotθ", "", "6.227")
    bw = shape.bw if shape.diameter is None else (0.7 * shape.diameter).named("bw", "mm")
    length = (d * where(a > 0.5, 0.6 + 0.15 * a, 1 - 0.65 * a)).named("l", "mm", "6.225")

    Vc = ((3 - a) * found.Vc).named("V'Rd,c", "N", "6.222")
    Ft, Fl = link_strength(case) * sin(link_angle(case)) * length, term(0.0)
    if bars := options.web_bars:
        Fl = given("Asw,l", bars.area, "mm²") / given("sl", bars.spacing, "mm") * length * gammas.fyd(bars.fy)
    Vs = where(a > 0.5, ((a - 0.5) * cot_theta * Ft + (2 - a) * Fl) / 1.5, Fl).named("V'Rd,s", "N", "6.224")
    x = np.where(np.isnan(demands.to_support), av, demands.to_support)
    sigma = fibre_strength(case, shape, _strain_at_2d(case, d, x, rows))
    reach = where(a > 1, cot_theta, where(a > 0.5, a, 0.8 * (1 - 0.75 * a)))
    Vf = (bw * length * sigma * reach).named("V'Rd,f", "N", "6.231")

    struts = (Vs / (cot_theta + 1 / cot_theta) + Vf / cot_theta) / (Vs + Vf)
    psi = where(a > 1, 2 / 1.5 * (1 - 0.5 * a + (a - 0.5) * struts), 1).named("ψ", "", "6.237", "E11")
    Vmax = (1.14 / 2.3 * psi * gammas.fv(uhpc) * (bw - shape.ducts) * shape.z).named("V'Rd,max", "N", "6.236", "E11")
    VRd = (Vc + Vs + Vf).named("V'Rd", "N", "6.221")
    result = against_shear(case, "6.2.1.7", "shear-near-support", minimum(VRd, Vmax))
    yield result.noting(Vmax < VRd, "the struts govern").only(rows)
