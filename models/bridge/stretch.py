"""Some of the girders, over some of their length."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from opsbridge.materials.law import Array
from opsbridge.materials.schema import Problem, Spec
from opsbridge.materials.units import Count, Length


class OnGirders(Spec):
    girders: tuple[Count, ...] = Field(default=(), description="numbered from 1 at the least y; all unless given")

    def chosen(self, count: int) -> NDArray[np.bool_]:
        return np.isin(np.arange(count) + 1, self.girders) | (not self.girders)


class Stretch(OnGirders):
    x: tuple[Length, Length] | None = Field(default=None, description="from and to; the whole length unless given")

    def covers(self, count: int, middles: Array) -> NDArray[np.bool_]:
        """(girder, bay), for bays with these middles."""
        start, end = self.x or (-np.inf, np.inf)
        return self.chosen(count)[:, None] & (start < middles) & (middles < end)

    def problems(self) -> Iterator[Problem]:
        if self.x and self.x[1] - self.x[0] < 100:
            yield ("x",), "should be [from, to] in rising order, at least 100 mm apart; bare lengths are in mm"
