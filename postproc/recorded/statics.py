"""The forces along a member, from the end forces of its elements.

A displacement-based element's section forces are not in equilibrium with its loads, and no integration point need lie
where the moment peaks. End forces are in equilibrium, so the forces between them follow by statics.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array

from .model import Ints, Member, Model

_CLOSURE = 1e-3


@dataclass(frozen=True, eq=False)
class Forces:
    """At (steps, places). `bending` is (∫σy dA, ∫σz dA) about the reference axis, and `shear` is its slope."""

    N: Array
    T: Array
    bending: Array
    shear: Array


class Statics:
    def __init__(self, member: Member, force: Array, moment: Array) -> None:
        """`force` and `moment` act on the elements' ends, in local axes: (steps, elements, 2, 3)."""
        self._starts, self._lengths = member.starts, np.diff(member.starts)
        inward = np.array([-1.0, 1.0])[:, None]
        force, moment = force * inward, moment * inward
        bending = np.stack([-moment[..., 2], moment[..., 1]], axis=-1)
        self.ends = Forces(force[..., 0], moment[..., 0], bending, force[..., 1:])

    def at(self, elements: Ints, xs: Array) -> Forces:
        lengths = self._lengths[elements]
        share = (xs - self._starts[elements]) / lengths

        def between(ends: Array) -> Array:
            weight = share.reshape(-1, *[1] * (ends.ndim - 3))
            return ends[:, elements, 0] * (1 - weight) + ends[:, elements, 1] * weight

        load = self.ends.shear[:, elements, 0] - self.ends.shear[:, elements, 1]
        bending = between(self.ends.bending) + load * (share * (1 - share) * lengths / 2)[:, None]
        return Forces(between(self.ends.N), between(self.ends.T), bending, between(self.ends.shear))

    def peaks(self) -> list[tuple[int, float]]:
        """Where each element has its greatest and least moment at zero shear, over all the steps."""
        first, last = self.ends.shear[:, :, 0], self.ends.shear[:, :, 1]
        with np.errstate(all="ignore"):
            share = np.where(first * last < 0, first / (first - last), np.nan)
        moment = self.ends.bending[:, :, 0] + first * share * self._lengths[:, None] / 2
        found = set()
        for element, plane in np.argwhere((np.abs(share - 0.5) < 0.499).any(axis=0)).tolist():
            for choose in (np.nanargmin, np.nanargmax):
                step = choose(moment[:, element, plane])
                found.add((element, self._starts[element] + share[step, element, plane] * self._lengths[element]))
        return sorted(found)

    def unbalanced(self) -> NDArray[np.bool_]:
        """The elements whose end forces no uniform load explains."""
        bending, shear = self.ends.bending, self.ends.shear
        miss = bending[:, :, 1] - bending[:, :, 0] - shear.mean(axis=2) * self._lengths[:, None]
        size = np.nan_to_num(np.abs(bending)).max() + np.nan_to_num(np.abs(shear)).max() * self._lengths.max()
        return (np.abs(miss) > _CLOSURE * size + 1.0).any(axis=(0, 2))


def beam_rows(model: Model, member: Member) -> Ints:
    return np.array([model.rows("beams", element)[0] for element in member.elements.tolist()])
