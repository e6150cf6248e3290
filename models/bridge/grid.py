"""The grillage: rows of nodes across the girders, and the bays between successive rows.

Arrays over the girders' elements are shaped (girder, bay, ...). Node k is in row k // girders.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array

from .bridge import Bridge

Indices = NDArray[np.int64]
SAME_PLACE = 20.0  # mm; a shorter element would only spoil the conditioning


@dataclass(frozen=True, eq=False)
class Grid:
    x: Array  # of each row; two rows share an x at a joint
    unit: Indices  # of each row: its run of continuous spans
    y: Array  # of each girder

    @cached_property
    def bay_rows(self) -> Indices:
        """(bay, 2): the rows at each bay's ends."""
        first = np.flatnonzero(np.diff(self.unit) == 0)
        return np.stack([first, first + 1], axis=1)

    @cached_property
    def ends(self) -> Array:
        """(bay, 2): x at each bay's ends, which are the stations that are checked."""
        return self.x[self.bay_rows]

    @cached_property
    def lengths(self) -> Array:
        return self.ends[:, 1] - self.ends[:, 0]

    @cached_property
    def points(self) -> Array:
        """(bay, 3): x at each bay's start, middle and end, where strains are followed."""
        return self.ends[:, :1] + self.lengths[:, None] * np.array([0, 0.5, 1])

    @cached_property
    def bay_unit(self) -> Indices:
        return self.unit[self.bay_rows[:, 0]]

    @cached_property
    def nodes(self) -> Indices:
        """(row, girder)."""
        return np.arange(len(self.x) * len(self.y)).reshape(len(self.x), -1)

    @cached_property
    def girder_nodes(self) -> Indices:
        """(girder, bay, 2)."""
        return np.moveaxis(self.nodes[self.bay_rows], 2, 0)

    @cached_property
    def cross_nodes(self) -> Indices:
        """(row, gap between girders, 2): the strips of deck, with their diaphragms."""
        return np.stack([self.nodes[:, :-1], self.nodes[:, 1:]], axis=2)

    @cached_property
    def tributary(self) -> Array:
        """The length of deck that each row stands for."""
        return np.bincount(self.bay_rows.ravel(), np.repeat(self.lengths / 2, 2)).astype(float)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.lengths)

    def rows_at(self, unit: int, places: list[float]) -> Indices:
        distance = np.abs(self.x - np.array(places)[:, None])
        return np.where(self.unit == unit, distance, np.inf).argmin(axis=1)


def girder_name(girder: int) -> str:
    return f"G{girder + 1}"


def diaphragm_places(bridge: Bridge, bearings: list[float]) -> list[float]:
    count = bridge.diaphragms.per_span if bridge.diaphragms else 0
    return sorted({float(x) for span in pairwise(bearings) for x in np.linspace(*span, count)})


def critical_distance(bridge: Bridge) -> float:
    """0.72 h, the least that dv can be: a section this far from a bearing can stand as the critical one for shear."""
    return 0.72 * (bridge.girder_section.depth + (bridge.deck.thickness if bridge.deck else 0))


def mesh(bridge: Bridge) -> Grid:
    rows = [_rows(bridge, bearings) for bearings in bridge.units]
    count = bridge.girders.count
    y = (np.arange(count) - (count - 1) / 2) * (bridge.girders.spacing or 0.0)
    return Grid(np.concatenate(rows), np.repeat(np.arange(len(rows)), [len(unit) for unit in rows]), y)


def _rows(bridge: Bridge, bearings: list[float]) -> Array:
    """Rows wherever something changes or is checked, whatever the element length, and evenly between those."""
    spans, prestress = list(pairwise(bearings)), bridge.girders.prestress
    start, end = bearings[0] - bridge.girders.overhang, bearings[-1] + bridge.girders.overhang
    transfer, critical = prestress.transfer_length if prestress else 0.0, critical_distance(bridge)
    wanted = [
        *bearings,
        start,
        end,
        *(x for stretch in (*bridge.damage, *bridge.strengthening) for x in stretch.x or ()),
        *diaphragm_places(bridge, bearings),
        *(x for left, right in spans for x in (left + critical, right - critical)),
        start + transfer,
        end - transfer,
    ]
    tenths = [(left + k * (right - left) / 10, (right - left) / 200) for left, right in spans for k in range(1, 10)]
    fixed: list[float] = []
    for x, clearance in [(x, SAME_PLACE) for x in wanted] + tenths:
        if start <= x <= end and all(abs(x - other) >= clearance for other in fixed):
            fixed.append(x)
    rows = [np.array([start])]
    for left, right in pairwise(sorted(fixed)):
        span = next((b - a for a, b in spans if left < b), spans[-1][1] - spans[-1][0])
        count = math.ceil((right - left) / (bridge.analysis.element_length or span / 40) - 1e-6)
        rows.append(np.linspace(left, right, count + 1)[1:])
    return np.concatenate(rows)
