"""Factored forces at every station, by superposing the linear route's load cases."""

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import Combination

from .envelopes import TARGETS


def permanent_factors(by_case: Array, combination: Combination, force: int, sign: int) -> Array:
    """For forces (case, ..., 4): the larger factor where a case adds to the effect sought, else the smaller."""
    effect = sign * by_case[..., force]
    adverse, relieving = (
        np.reshape(factors, (-1, *[1] * (effect.ndim - 1))) for factors in (combination.adverse, combination.relieving)
    )
    # An effect that is nil, such as the moment at a free end, leaves the concurrent forces at their largest.
    return np.where(effect > -1e-9 * np.abs(effect).max(), adverse, relieving)


def combine(by_case: Array, traffic: Array, combination: Combination) -> Array:
    """Permanent forces (case, ..., 4) with an envelope (..., target, 4), shaped like the envelope."""
    permanent = [
        (permanent_factors(by_case, combination, *target)[..., None] * by_case).sum(axis=0)
        for target in TARGETS[: traffic.shape[-2]]
    ]
    return np.stack(permanent, axis=-2) + combination.traffic * traffic
