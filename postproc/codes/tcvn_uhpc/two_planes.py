"""The equilibrium of a model column that bends about both axes (5.8.6(6), 5.8.9(5))."""

import math
from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from .basis import Mask

_PASSES, _TOLERANCE = 60, 1e-4


@dataclass(frozen=True)
class Bent:
    """In N·mm. `MRd` is NaN where the search neither settled nor broke the section."""

    M: Array  # (rows, 2): about y and z, with the second order
    MRd: Array  # in that direction
    unstable: Mask


def bent_both_ways(section: Section, laws: mechanics.Laws, N: Array, M0: Array, l0: list[float], phi: float) -> Bent:
    """Solves M = M0 + |N|·(l0/π)²·χ(M) from below, so that it stops at the first equilibrium."""
    gross, arm = mechanics.properties(section, "transformed"), -N[:, None] * (np.array(l0) / math.pi) ** 2
    # No tangent is stiffer than the uncracked section, so steps amplified by that one never pass the answer.
    stiffest = np.column_stack(np.broadcast_arrays(gross.Iy, gross.Iz, N)[:2]) * gross.modulus / (1 + phi)
    gain = 1 / (1 - np.minimum(arm / stiffest, 0.9))
    M, moving, unstable, lost = M0.copy(), np.ones(len(N), bool), np.zeros(len(N), bool), np.zeros(len(N), bool)
    for _ in range(_PASSES):
        if not len(rows := np.flatnonzero(moving)):
            break
        state = mechanics.solve(section.take(rows), laws, N[rows], M[rows, 0], M[rows, 1])
        curvature = (state.plane + state.section.parts[0].strain)[:, 1:]
        step = np.nan_to_num(gain[rows] * (M0[rows] + arm[rows] * curvature - M[rows]))
        M[rows] += step
        unstable[rows], lost[rows] = state.overloaded, ~state.converged & ~state.overloaded
        moving[rows] = (np.abs(step) > _TOLERANCE * np.abs(M[rows])).any(axis=1)
    peak = mechanics.biaxial_capacity(section, laws, N, M[:, 0], M[:, 1], peak=True)
    MRd = (peak.M * M[:, 0] + peak.Mz * M[:, 1]) / np.hypot(*M.T)
    return Bent(M, np.where(moving | lost, np.nan, MRd), unstable)
