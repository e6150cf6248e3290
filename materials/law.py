"""A stress-strain law: the one object that feeds both OpenSees and the section checks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Variant = Literal["uls", "sls", "mean"]


@dataclass(frozen=True)
class Limit:
    """A named strain, tension positive. An ultimate limit ends an analysis; another is an event, such as yield."""

    name: str
    strain: float
    ultimate: bool = True


class Law(ABC):
    """A monotonic envelope in MPa, tension positive."""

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


@dataclass(frozen=True, eq=False)
class Polyline(Law):
    """Straight segments through points of strictly rising strain. Beyond either end the stress stays as it is."""

    strains: Array
    stresses: Array
    limits: tuple[Limit, ...] = ()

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
