"""The shapes of the UHPC laws. Stresses come in already factored, and as magnitudes."""

import math
from itertools import pairwise

import numpy as np

from .concrete import CRACKING
from .errors import InputError
from .law import SUDDEN, Array, Formula, Law, Limit, Point, Polyline

CRUSHING = "UHPC crushing"
TENSION_LIMIT = "UHPC tension limit"


def level_compression(strength: float, E: float, crushing: float) -> Law:
    """3.1.7.2."""
    points = [(-strength / E, -strength), (-crushing, -strength)]
    return Polyline.through(points, Limit(CRUSHING, -crushing), Limit("UHPC plateau", -strength / E, ultimate=False))


def curved_compression(fcm: float, Ecm: float, r: float) -> Law:
    """(3.201) to (3.207), with r = fctfm/(K·fcm). The exponent printed as "φ,η" is the product."""
    k0 = Ecm / fcm ** (1 / 3)
    b = (1 + 0.16 * k0 / (fcm**2 + 800)) * fcm ** (2 / 3) / k0
    peak, crushing = (1 + 4 * r) * b, (1 + 15 * r) * (1 + 20 / fcm) * b
    k, u = Ecm * peak / fcm, crushing / peak
    eta = k / (k - 1)
    phi = math.log(1 - eta + eta * u / 0.7) / (eta * math.log(u))

    def stress(strain: Array) -> Array:
        x = np.abs(strain) / peak
        return -fcm * eta * x / (eta - 1 + x ** np.where(x > 1, phi * eta, eta))

    limits = (Limit(CRUSHING, -crushing), Limit("UHPC peak stress", -peak, ultimate=False))
    return Formula(stress, (-crushing, -peak, 0.0), limits)


def tension_by_strain(E: float, fe: float, curve: list[Point]) -> Law:
    """Elastic up to fe, or to the curve's peak if that is lower (3.1.7.3.1(6)), then the curve, then nothing."""
    f0 = min(fe, max(stress for _, stress in curve))
    # A measured curve may begin with its elastic part.
    points = [(f0 / E, f0), *((strain, stress) for strain, stress in curve if strain * E > max(f0, stress) * SUDDEN)]
    if len(points) == 1:
        raise InputError("strain_limit: the tension law ends before the UHPC cracks; raise its last strain")
    end, last = points[-1]
    events = Limit(CRACKING, f0 / E, ultimate=False), Limit(TENSION_LIMIT, end, ultimate=False)
    return Polyline.through([*points, *([(end * SUDDEN, 0.0)] if last else [])], *events)


def tension_by_opening(
    E: float, fe: float, curve: list[Point], depth: float | None, length: float | None, conventional: bool
) -> Law:
    """3.1.7.3.2: stress against crack opening, smeared over Lc = 2/3 of the depth.

    `length` takes the place of Lc, except on a rising branch: that spreads along the member instead of localising.
    """
    Lc = 2 * depth / 3 if depth else length
    if Lc is None:
        raise InputError("depth: is missing; this law softens, so give the section's depth, or the element's `length`")
    strongest = max(stress for _, stress in curve)
    w_peak = min(w for w, stress in curve if stress == strongest) if strongest > fe else 0.0
    if length is None:
        points = [(w / Lc + fe / E, stress) for w, stress in curve if w]
        if conventional:  # εlim = Lf/(4·Lc) has no elastic part
            points[-1] = (curve[-1][0] / Lc, 0.0)
    else:
        points = [(min(w, w_peak) / Lc + max(w - w_peak, 0) / length + stress / E, stress) for w, stress in curve if w]
    if any(a >= b for a, b in pairwise([min(fe, strongest) / E, *(strain for strain, _ in points)])):
        key, size = ("depth", depth) if length is None else ("length", length)
        raise InputError(f"{key}: over {size:g} mm the UHPC's tension law would snap back; check its unit and Lf")
    return tension_by_strain(E, fe, [(0.0, strongest), *points])  # the peak may be at no opening
