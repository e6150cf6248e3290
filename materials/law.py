"""A stress-strain law: the one object that feeds both OpenSees and the section checks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, Self, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Array = NDArray[np.float64]
Variant = Literal["uls", "sls", "mean"]
Point = tuple[float, float]

SUDDEN = 1 + 1e-6  # a stress that vanishes at a strain is zero from this multiple of it


def check_variant(variant: str) -> None:
    if variant not in get_args(Variant):
        raise InputError(f"law: {variant!r} is not known; use one of {', '.join(get_args(Variant))}")


@dataclass(frozen=True)
class Limit:
    """A named strain, tension positive. An ultimate limit ends an analysis; another is an event, such as yield."""

    name: str
    strain: float
    ultimate: bool = True


class Law(ABC):
    """A monotonic envelope in MPa, tension positive.

    It does not drop at an ultimate limit, so that a solver can bracket the limit. Whoever uses it must stop there.
    """

    limits: tuple[Limit, ...]

    @abstractmethod
    def stress(self, strain: ArrayLike) -> Array:
        """The stress at each strain."""

    @abstractmethod
    def tangent(self, strain: ArrayLike) -> Array:
        """The slope of `stress` at each strain."""

    @abstractmethod
    def polyline(self) -> "Polyline":
        """The law as few straight segments, within 0.1 % of its peak stress between its ultimate limits."""

    @property
    def ultimate(self) -> tuple[float, float]:
        """The least and the greatest strain that the material survives, infinite where it has no limit."""
        strains = [limit.strain for limit in self.limits if limit.ultimate]
        return max((e for e in strains if e < 0), default=-np.inf), min((e for e in strains if e > 0), default=np.inf)

    def limit(self, name: str) -> float:
        """The strain of the first limit of this name."""
        for limit in self.limits:
            if limit.name == name:
                return limit.strain
        raise KeyError(f"{name!r} is not among {[limit.name for limit in self.limits]}")

    def with_limits(self, *limits: Limit) -> Self:
        """The same curve with these limits too. Each replaces those of its name."""
        names = {limit.name for limit in limits}
        kept = tuple(limit for limit in self.limits if limit.name not in names)
        return replace(cast(Any, self), limits=(*kept, *limits))

    def strain_at(self, stress: ArrayLike) -> Array:
        """The strain at which first loading reaches each stress. NaN where it never does."""
        stress, line = np.asarray(stress, float), self.polyline()
        sign = np.where(stress < 0, -1.0, 1.0)
        greatest, least = line.stresses.argmax(), len(line.stresses) - 1 - line.stresses[::-1].argmin()
        near, far = np.zeros_like(stress), np.where(stress < 0, line.strains[least], line.strains[greatest])
        reached = sign * self.stress(far) >= sign * stress
        for _ in range(60):
            middle = (near + far) / 2
            short = sign * self.stress(middle) < sign * stress
            near, far = np.where(short, middle, near), np.where(short, far, middle)
        return np.where(reached, far * (stress != 0), np.nan)


@dataclass(frozen=True, eq=False)
class Polyline(Law):
    """Straight segments through points of strictly rising strain. Beyond either end the stress stays as it is."""

    strains: Array
    stresses: Array
    limits: tuple[Limit, ...] = ()

    @classmethod
    def through(cls, points: Iterable[Point], *limits: Limit) -> "Polyline":
        """Through these (strain, stress) points, in any order, and the origin."""
        strains, stresses = np.array(sorted({(0.0, 0.0), *points}), float).T
        return cls(strains, stresses, limits)

    def stress(self, strain: ArrayLike) -> Array:
        return np.interp(np.asarray(strain, float), self.strains, self.stresses)

    def tangent(self, strain: ArrayLike) -> Array:
        slopes = np.concatenate([[0.0], np.diff(self.stresses) / np.diff(self.strains), [0.0]])
        strain = np.asarray(strain, float)
        segment = np.searchsorted(self.strains, strain, side="right")
        below = np.searchsorted(self.strains, strain, side="left")
        # Unstrained concrete must not start with the zero slope of its tension side.
        return np.where(strain == 0, np.maximum(slopes[segment], slopes[below]), slopes[segment])

    def polyline(self) -> "Polyline":
        return self

    @property
    def symmetric(self) -> bool:
        """Whether compression mirrors tension, within the tolerance of a fitted polyline."""
        return bool(np.abs(self.stress(-self.strains) + self.stresses).max() <= 2e-3 * np.abs(self.stresses).max())


@dataclass(frozen=True, eq=False)
class Formula(Law):
    """A function that is smooth between its rising `knots`. Beyond the outer knots the stress stays as it is."""

    function: Callable[[Array], Array]
    knots: tuple[float, ...]
    limits: tuple[Limit, ...] = ()

    def stress(self, strain: ArrayLike) -> Array:
        return np.asarray(self.function(np.clip(np.asarray(strain, float), self.knots[0], self.knots[-1])), float)

    def tangent(self, strain: ArrayLike) -> Array:
        strain = np.asarray(strain, float)
        above = self._slope(strain, "right")
        return np.where(strain == 0, np.maximum(above, self._slope(np.zeros(()), "left")), above)

    def _slope(self, strain: Array, side: Literal["left", "right"]) -> Array:
        """A difference that never straddles a knot."""
        edges = np.array([-np.inf, *self.knots, np.inf])
        piece = np.minimum(np.searchsorted(edges, strain, side=side), len(edges) - 1)
        low, high = np.maximum(strain - 1e-10, edges[piece - 1]), np.minimum(strain + 1e-10, edges[piece])
        return (self.stress(high) - self.stress(low)) / (high - low)

    def polyline(self) -> Polyline:
        return self._polyline

    @cached_property
    def _polyline(self) -> Polyline:
        grids = [np.linspace(start, end, 513) for start, end in pairwise(self.knots)]
        return fit_polyline([(grid, self.stress(grid)) for grid in grids], self.limits)


def fit_polyline(pieces: list[tuple[Array, Array]], limits: tuple[Limit, ...] = ()) -> Polyline:
    """Few chords through dense samples of strain and stress. Each piece starts where the one before it ends."""
    peak = max(np.abs(stresses).max() for _, stresses in pieces)
    points = [(pieces[0][0][0], pieces[0][1][0])]
    for strains, stresses in pieces:
        # Tighter where the stress is small, so that the stiffness of a lightly loaded member is right too.
        ends = _chord_ends(strains, stresses, np.clip(3e-3 * np.abs(stresses), 1e-5 * peak, 9e-4 * peak))
        points += zip(strains[ends], stresses[ends], strict=True)
    strains, stresses = np.array(points).T
    return Polyline(strains, stresses, limits)


def _chord_ends(x: Array, y: Array, tolerance: Array) -> list[int]:
    """Where each chord ends, when each runs as far as it can while within tolerance of the points that it skips."""
    ends = [0]
    while (start := ends[-1]) < len(x) - 1:
        run, rise, slack = x[start + 1 :] - x[start], y[start + 1 :] - y[start], tolerance[start + 1 :]
        fits = (rise / run >= np.maximum.accumulate((rise - slack) / run)) & (
            rise / run <= np.minimum.accumulate((rise + slack) / run)
        )
        ends.append(start + 1 + int(np.flatnonzero(fits)[-1]))
    return ends[1:]


def joined(compression: Law, tension: Law) -> Law:
    """One law's compression side with another's tension side, and the limits of each."""
    knots = (*(e for e in _knots(compression) if e < 0), 0.0, *(e for e in _knots(tension) if e > 0))
    limits = (*(x for x in compression.limits if x.strain < 0), *(x for x in tension.limits if x.strain > 0))

    def stress(strain: Array) -> Array:
        return np.where(strain < 0, compression.stress(strain), tension.stress(strain))

    if isinstance(compression, Polyline) and isinstance(tension, Polyline):
        return Polyline(np.array(knots), stress(np.array(knots)), limits)
    return Formula(stress, knots, limits)


def _knots(law: Law) -> Iterable[float]:
    return law.knots if isinstance(law, Formula) else law.polyline().strains.tolist()
