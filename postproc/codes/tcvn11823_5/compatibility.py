"""7.3.2.5: the nominal moment of any section at any axial force, by strain compatibility."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.concrete import CRUSHING
from opsbridge.materials.law import Array
from opsbridge.models.section import Tendon
from opsbridge.postproc import mechanics

from .development import developed
from .steel import Steel, columns
from .strength import buckling_laws, laws

_UNBONDED_PASSES = 3
_PHI_PASSES, _PHI_TOLERANCE = 30, 1e-5


@dataclass(frozen=True, eq=False)
class Nominal:
    """A section at its first ultimate limit. Rows with no equilibrium are NaN."""

    Mn: Array  # positive if it has the sign that was asked for
    c: Array
    curvature: Array
    eps_t: Array
    tendon_stresses: Array
    crushed: NDArray[np.bool_]  # under the block, rather than at another limit under the materials' curves
    overloaded: NDArray[np.bool_]  # it cannot carry the axial force

    @classmethod
    def blank(cls, steel: Steel) -> "Nominal":
        count = len(steel.sign)
        Mn, c, curvature, eps_t = np.zeros((4, count))
        return cls(Mn, c, curvature, eps_t, steel.fpe.copy(), np.ones(count, bool), np.zeros(count, bool))

    def put(self, rows: NDArray[Any], other: "Nominal") -> None:
        for name, values in vars(self).items():
            values[rows] = getattr(other, name)


def _at_limit(steel: Steel, N: Array, block: bool) -> Nominal:
    section, count = steel.section, len(N)
    state = mechanics.capacity(
        section,
        laws if block else buckling_laws(steel.crushing),
        N,
        steel.sign,
        displace=True,
        restrained=steel.restrained,
    )
    face = -np.min([state.extreme_strains(part)[0] for part in section.parts], axis=0)
    curvature = np.maximum(np.hypot(state.plane[:, 1], state.plane[:, 2]), 1e-15)
    net = columns(
        (np.where(s.area > 0, state.strain(section.parts[0], s.y, s.z), -np.inf) for s in steel.members), count
    )
    found = Nominal(
        steel.sign * state.M,
        face / curvature,
        curvature,
        np.maximum(net.max(1, initial=-np.inf), -face),
        np.where(steel.Aps > 0, columns(map(state.stress, section.tendons), count), 0),
        np.full(count, block),
        state.overloaded,
    )
    if block and (early := state.converged & (state.limit != CRUSHING)).any():
        found.put(early, _at_limit(steel.take(early), N[early], False))
    return found


def _holding(steel: Steel, N: Array, held: NDArray[np.bool_], stresses: Array) -> Nominal:
    """With the `held` tendons of each row as constant forces."""
    tendons = steel.section.tendons
    free = [replace(t, area=steel.Aps[:, k] * ~held[:, k]) for k, t in enumerate(tendons)]
    fixed: list[Tendon] = [
        replace(t, bond="unbonded", area=steel.Aps[:, k] * held[:, k], fpe=np.nan_to_num(stresses[:, k]))
        for k, t in enumerate(tendons)
        if held[:, k].any()
    ]
    section = replace(steel.section, tendons=(*free, *fixed))
    found = _at_limit(replace(steel, section=section), N, steel.takes_block)
    return replace(found, tendon_stresses=np.where(held, stresses, found.tendon_stresses[:, : len(tendons)]))


def nominal(steel: Steel, N: Array, to_end: Array) -> Nominal:
    """Unbonded tendons follow (27). A strand that is not fully developed is held at the stress that bond gives."""
    found = _holding(steel, N, np.zeros(steel.Aps.shape, bool), steel.fpe)
    sliding = ~steel.bonded & np.isfinite(steel.effective_length)
    short = developed(steel.section, to_end, steel.fpu + 0 * steel.Aps) < steel.fpu
    if (rows := (sliding | short).any(1) & ~np.isnan(found.Mn)).any():
        some = steel.take(rows)
        stresses = developed(some.section, to_end[rows], found.tendon_stresses[rows])
        for _ in range(_UNBONDED_PASSES if sliding.any() else 1):
            stresses = np.where(sliding[rows], some.unbonded_stresses(found.c[rows]), stresses)
            found.put(rows, _holding(some, N[rows], (sliding | short)[rows], stresses))
    return found


def at_factored_force(steel: Steel, N: Array, to_end: Array, factor: Callable[[Array], Array]) -> Nominal:
    """The nominal state in which φ·Pn equals N. `factor` gives φ for every row from the net tensile strain."""

    def attempt(rows: NDArray[np.bool_], phi: Array) -> Array:
        found.put(rows, nominal(steel.take(rows), (N / phi)[rows], to_end[rows]))
        return surplus(phi)

    def surplus(phi: Array) -> Array:
        return factor(np.where(np.isnan(found.eps_t), np.sign(N), found.eps_t)) - phi

    low, high = factor(np.full(len(N), -1.0)), factor(np.full(len(N), 1.0))
    found = nominal(steel, N / high, to_end)
    at_high = surplus(high)
    if not (rows := (N != 0) & (at_high < -_PHI_TOLERANCE)).any():
        return found
    gap = at_low = attempt(rows, low)
    for _ in range(_PHI_PASSES):  # false position, with the end that stays halved
        if not (rows := rows & (abs(gap) > _PHI_TOLERANCE) & (high - low > _PHI_TOLERANCE)).any():
            break
        phi = np.where(rows, low + (high - low) * at_low / np.where(rows, at_low - at_high, 1), low)
        gap = attempt(rows, phi)
        rise = gap > 0
        low, at_low = np.where(rise, phi, low), np.where(rise, gap, at_low / 2)
        high, at_high = np.where(rise, high, phi), np.where(rise, at_high / 2, gap)
    return found
