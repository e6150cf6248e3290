"""Where a section's longitudinal steel lies, seen from its compression face."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely import affinity

from opsbridge.materials import Concrete
from opsbridge.materials.law import Array
from opsbridge.models.section import Bar, Rows, Section, Tendon
from opsbridge.postproc import mechanics

from ..standard import Case
from ..terms import Term, where
from .strength import CRUSHING_STRAIN


def columns(values: Iterable[Rows], count: int) -> Array:
    """One value or array for each component, as (rows, components)."""
    return np.array([np.broadcast_to(value, count) for value in values], float).reshape(-1, count).T


def mean(values: Array, weights: Array) -> Array:
    """The weighted mean of each row, or 0 where there is nothing to weigh."""
    total = weights.sum(1)
    return (np.where(weights != 0, values, 0) * weights).sum(1) / np.where(total != 0, total, 1)


def bends_level(case: Case[Any]) -> bool:
    """Whether the neutral axis stays level: by symmetry, or because a deck or the rest of a structure holds it."""
    section = case.section
    if section.kind in ("slab", "wall") or case.demands.analysis != "given" or any(p.stage for p in section.parts):
        return True
    concrete = mechanics.outline(section)
    mirrored = affinity.scale(concrete, -1, 1, origin=section.axis)
    steel: list[Bar | Tendon] = [*section.bars, *section.tendons]
    forces = [s.area * (s.material.fy if isinstance(s, Bar) else s.material.fpy) for s in steel]
    arms = [(s.y - section.axis[0]) / np.ptp(concrete.bounds[::2]) for s in steel]
    lopsided = any(
        np.any(
            abs(
                sum(
                    f * arm * (side * (s.z - section.axis[1]) >= 0)
                    for f, arm, s in zip(forces, arms, steel, strict=True)
                )
            )
            > 0.01 * sum(forces)
        )
        for side in (1, -1)
    )
    return concrete.symmetric_difference(mirrored).area < 0.01 * concrete.area and not lopsided


@dataclass(frozen=True, eq=False)
class Steel:
    """Arrays of (rows, bars) or (rows, tendons). Depths are from the top where `sign` is 1, else from the soffit."""

    section: Section
    sign: Array
    restrained: bool = True  # the neutral axis stays level
    crushing: float = CRUSHING_STRAIN  # less where a slender wall buckles first

    def take(self, rows: NDArray[Any]) -> "Steel":
        return replace(self, section=self.section.take(rows), sign=self.sign[rows])

    @property
    def members(self) -> list[Bar | Tendon]:
        return [*self.section.bars, *self.section.tendons]

    def _of(self, values: Iterable[Rows]) -> Array:
        return columns(values, len(self.sign))

    def _depth(self, heights: Iterable[Rows]) -> Array:
        z = self._of(heights)
        return np.where(self.sign[:, None] > 0, self.section.top - z, z - self.section.bottom)

    @cached_property
    def As(self) -> Array:
        return self._of(bar.area for bar in self.section.bars)

    @cached_property
    def ds(self) -> Array:
        return self._depth(bar.z for bar in self.section.bars)

    @cached_property
    def fy(self) -> Array:
        return np.array([bar.material.fy for bar in self.section.bars])

    @cached_property
    def Es(self) -> Array:
        return np.array([bar.material.Es for bar in self.section.bars])

    @cached_property
    def Aps(self) -> Array:
        return self._of(tendon.area for tendon in self.section.tendons)

    @cached_property
    def dp(self) -> Array:
        return np.where(self.Aps > 0, self._depth(tendon.z for tendon in self.section.tendons), 0)

    @cached_property
    def fpe(self) -> Array:
        return np.where(self.Aps > 0, self._of(tendon.fpe for tendon in self.section.tendons), 0)

    @cached_property
    def fpy(self) -> Array:
        return np.array([tendon.material.fpy for tendon in self.section.tendons])

    @cached_property
    def fpu(self) -> Array:
        return np.array([tendon.material.fpu for tendon in self.section.tendons])

    @cached_property
    def bonded(self) -> NDArray[np.bool_]:
        return np.array([tendon.bonded for tendon in self.section.tendons], bool)

    @cached_property
    def effective_length(self) -> Array:
        """ℓe of (28). It is infinite, so that (27) gives fpe, beside bonded tendons (7.3.1.3.2) or with no length."""
        lengths = self._of(2 * np.asarray(tendon.length) / (2 + tendon.hinges) for tendon in self.section.tendons)
        mixed = (self.Aps * self.bonded).any(1, keepdims=True)
        return np.where(mixed | np.isnan(lengths), np.inf, lengths)

    @cached_property
    def dt(self) -> Array:
        """The depth of the extreme tension steel, or 0 if there is no steel."""
        return np.hstack([self.ds, self.dp]).max(1, initial=0)

    @cached_property
    def prestressed(self) -> NDArray[np.bool_]:
        """Whether tendons outweigh bars, each by its yield force times its depth."""
        return (self.Aps * self.fpy * self.dp).sum(1) > (self.As * self.fy * self.ds).sum(1)

    @property
    def takes_block(self) -> bool:
        """Whether the block of 7.2.2 stands for all of the concrete."""
        return self.crushing == CRUSHING_STRAIN and all(isinstance(p.material, Concrete) for p in self.section.parts)

    def bar_stresses(self, c: Array, curvature: Array) -> Array:
        return np.clip(self.Es * curvature[:, None] * (self.ds - c[:, None]), -self.fy, self.fy)

    def unbonded_stresses(self, c: Array) -> Array:
        """7.3.1.2 (27) for each tendon, MPa."""
        return np.clip(self.fpe + 6300 * (self.dp - c[:, None]) / self.effective_length, 0, self.fpy)


def severity(demand: Term, resistance: Term, applies: NDArray[np.bool_] | bool) -> Array:
    """Ranks a comparison: an unknown lies between pass and fail, and one that does not apply comes last."""
    with np.errstate(all="ignore"):
        ratio = demand.value / np.maximum(resistance.value, 1e-12)
    return np.where(applies, np.nan_to_num(ratio, nan=1 + 1e-9), -np.inf)


@dataclass(frozen=True, eq=False)
class Worst:
    """In each row, the most used of several comparisons, such as one for each tendon."""

    demand: Term
    resistance: Term
    any: NDArray[np.bool_]  # the rows in which any of them applies

    @classmethod
    def of(cls, comparisons: Sequence[tuple[Term, Term, NDArray[np.bool_] | bool]], count: int) -> "Worst":
        """Each is a demand, a resistance and the rows in which it applies."""
        demands, resistances, applies = zip(*comparisons, strict=True)
        present = columns(applies, count) > 0
        choice = columns((severity(*comparison) for comparison in comparisons), count).argmax(1)
        demand, resistance = demands[choice[0]], resistances[choice[0]]
        for k in set(choice.tolist()) - {choice[0]}:
            demand, resistance = where(choice == k, demands[k], demand), where(choice == k, resistances[k], resistance)
        return cls(demand, resistance, np.asarray(present.any(1)))
