"""When each piece of the bridge starts and stops acting.

Stage k has two phases: 2k, in which its loads are carried, and 2k + 1, when what it cast wet has hardened.
Something acts in every phase from the one in which it `joins` until the one in which it `leaves`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from opsbridge.materials.law import Array

from .bridge import Bridge
from .grid import Grid, Indices
from .load_tables import Load
from .stage_tables import StageTable
from .tendon_lines import TendonLine

NEVER = 1 << 30


@dataclass(frozen=True, eq=False)
class Pours:
    """Each array is (girder, bay, pour): the girder itself, then what is cast with the deck."""

    joins: Indices
    cast: Array  # the day
    first_loading: Array  # its age when it joins


@dataclass(frozen=True, eq=False)
class Sequence:
    bridge: Bridge
    grid: Grid

    @cached_property
    def stages(self) -> tuple[StageTable, ...]:
        """The last is the end of life."""
        return (*self.bridge.built_in, StageTable(name="end", day=self.bridge.schedule.end))

    @property
    def opening(self) -> int:
        """The last stage of construction."""
        return len(self.stages) - 2 - bool(self.bridge.strengthening)

    @property
    def strengthening(self) -> int:
        return len(self.stages) - 2

    @cached_property
    def pours(self) -> Pours:
        shape = (*self.grid.shape, 2)
        pours = Pours(np.full(shape, NEVER), np.zeros(shape), np.ones(shape))
        for index, stage in reversed(list(enumerate(self.stages))):  # so that the first to name a place keeps it
            age = stage.age or stage.day
            for stretches, pour, wet in ((stage.deck, 1, True), (stage.cast, 0, True), (stage.erect, 0, False)):
                for stretch in stretches:
                    at = (stretch.covers(len(self.grid.y), self.grid.middles), pour)
                    pours.joins[at] = 2 * index + wet
                    pours.cast[at], pours.first_loading[at] = (stage.day, 1.0) if wet else (stage.day - age, age)
        return pours

    def _naming(self, key: str, name: str) -> int | None:
        return next((index for index, stage in enumerate(self.stages) if name in getattr(stage, key)), None)

    def support_phases(self, name: str) -> tuple[int, int]:
        """When it joins and leaves."""
        added, removed = self._naming("add", name), self._naming("remove", name)
        return 2 * (added or 0), NEVER if removed is None else 2 * removed

    def earliest_stressing(self, elements: Indices) -> int:
        """The first stage in which all these girder elements act."""
        return (int(self.pours.joins.reshape(-1, 2)[elements, 0].max()) + 1) // 2

    def stressing(self, line: TendonLine, elements: Indices) -> int:
        named = self._naming("stress", line.name)
        return self.earliest_stressing(elements) if named is None else named

    def loads(self, stage: int) -> list[tuple[Load, float]]:
        """Each load that this stage puts on (1) or takes off (-1)."""
        found = []
        for load in self.bridge.loads:
            named = self._naming("load", load.name)
            found += [(load, 1.0)] * (stage == (self.opening if named is None else named))
            found += [(load, -1.0)] * (stage == self._naming("unload", load.name))
        return found
