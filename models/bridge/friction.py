"""The stress along a post-tensioned tendon after friction and anchor set: TCVN 11823-5 9.5.2."""

from typing import Literal

import numpy as np

from opsbridge.materials.law import Array

JackFrom = Literal["start", "end", "both"]


def seated_stress(
    x: Array,
    angle_change: Array,
    jack: float,
    friction: float,
    wobble: float,
    anchor_set: float,
    Ep: float,
    jack_from: JackFrom,
) -> Array:
    """The stress at each of the closely spaced points `x`, from one anchor to the other.

    `angle_change` is summed from the first point. Two jacks pull, and are released, at the same time.
    """
    exponent = wobble * (x - x[0]) + friction * angle_change  # (123)
    from_start, from_end = jack * np.exp(-exponent), jack * np.exp(exponent - exponent[-1])
    if jack_from == "both":
        return _after_set(x, np.maximum(from_start, from_end), 2 * anchor_set * Ep)
    return _after_set(x, from_start if jack_from == "start" else from_end, anchor_set * Ep)


def _after_set(x: Array, stress: Array, lost_area: float) -> Array:
    """Friction reverses where the tendon slips back, which mirrors the stress about some level."""
    from scipy.optimize import brentq  # slow to load, and checking a section seldom needs it

    def mirrored(level: float) -> Array:
        return np.minimum(stress, level**2 / stress)

    def excess(level: float) -> float:
        return float(np.trapezoid(stress - mirrored(level), x)) - lost_area

    if excess(0.0) <= 0:  # the set takes up the whole elongation
        return np.zeros_like(stress)
    return mirrored(brentq(excess, 0.0, stress.max())) if lost_area else stress
