"""The grillage: rows of nodes across the girders, parallel to the supports, and the bays between successive rows.

x is measured along the centre line, so a whole row has one x even when it is skew. Girder g's element in bay b
is element g·bays + b of the structure, and its node in row r is node r·girders + g.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from opsbridge.materials.law import Array

from .bridge import Bridge
from .segments import segment_bounds
from .tables import Layout
from .tendon_lines import tendon_lines

Indices = NDArray[np.int64]
SAME_PLACE = 20.0  # mm; a shorter element would only spoil the conditioning


@dataclass(frozen=True, eq=False)
class Grid:
    x: Array  # of each row; two rows share an x at a joint
    piece: Indices  # of each row
    y: Array  # of each girder

    @cached_property
    def bay_rows(self) -> Indices:
        """(bay, 2): the rows at each bay's ends."""
        first = np.flatnonzero(np.diff(self.piece) == 0)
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

    @property
    def middles(self) -> Array:
        return self.points[:, 1]

    @cached_property
    def bay_piece(self) -> Indices:
        return self.piece[self.bay_rows[:, 0]]

    @cached_property
    def nodes(self) -> Indices:
        """(row, girder)."""
        return np.arange(len(self.x) * len(self.y)).reshape(len(self.x), -1)

    @cached_property
    def elements(self) -> Indices:
        """(girder, bay)."""
        return np.arange(len(self.y) * len(self.lengths)).reshape(len(self.y), -1)

    @cached_property
    def girder_nodes(self) -> Indices:
        """(girder, bay, 2)."""
        return np.moveaxis(self.nodes[self.bay_rows], 2, 0)

    @cached_property
    def tributary(self) -> Array:
        """The length of deck that each row stands for."""
        return np.bincount(self.bay_rows.ravel(), np.repeat(self.lengths / 2, 2)).astype(float)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.lengths)

    def rows_at(self, places: ArrayLike, piece: int | None = None) -> Indices:
        distance = np.abs(self.x - np.atleast_1d(places)[:, None])
        return np.where((self.piece == piece) | (piece is None), distance, np.inf).argmin(axis=1)


def in_space(layout: Layout, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    """(..., 3): where a point of the bridge is, once it is skewed and curved."""
    x, y, z = np.broadcast_arrays(*(np.asarray(value, float) for value in (x, y, z)))
    along = x + y * math.tan(layout.skew)
    if layout.radius is None:
        return np.stack([along, y, z], axis=-1)
    turn, radius = along / layout.radius, layout.radius - y
    return np.stack([radius * np.sin(turn), layout.radius - radius * np.cos(turn), z], axis=-1)


def heading(layout: Layout, x: ArrayLike, y: ArrayLike) -> Array:
    """(..., 3): the direction of the road."""
    turn = (np.asarray(x, float) + np.asarray(y, float) * math.tan(layout.skew)) / (layout.radius or math.inf)
    return np.stack([np.cos(turn), np.sin(turn), np.zeros_like(turn)], axis=-1)


def girder_name(girder: int) -> str:
    return f"G{girder + 1}"


def diaphragm_places(bridge: Bridge, bearings: list[float]) -> list[float]:
    count = bridge.diaphragms.per_span if bridge.diaphragms else 0
    return sorted({float(x) for span in pairwise(bearings) for x in np.linspace(*span, count)})


def critical_distance(bridge: Bridge) -> float:
    """0.72 h, the least that dv can be: a section this far from a bearing can stand as the critical one for shear."""
    depth = min(bridge.section(name).depth for name in bridge.girder_section_names)
    return 0.72 * (depth + (bridge.deck.thickness if bridge.deck else 0))


def mesh(bridge: Bridge) -> Grid:
    changes = _changes(bridge)
    rows = [_rows(bridge, *piece, changes) for piece in zip(bridge.pieces, bridge.piece_ends, strict=True)]
    count = bridge.girders.count
    y = (np.arange(count) - (count - 1) / 2) * (bridge.girders.spacing or 0.0)
    return Grid(np.concatenate(rows), np.repeat(np.arange(len(rows)), [len(piece) for piece in rows]), y)


def _changes(bridge: Bridge) -> list[float]:
    """Every x at which a section, a tendon, a load or a stage starts, turns or stops."""
    built = [stretch for stage in bridge.stages for stretch in (*stage.erect, *stage.cast, *stage.deck)]
    return [
        *(x for stretch in (*built, *bridge.damage, *bridge.strengthening) for x in stretch.x or ()),
        *segment_bounds(bridge),
        *(prop.x for prop in bridge.props),
        *(x for line in tendon_lines(bridge) for x in line.landmarks),
        *(x for load in bridge.loads for x in load.x),
    ]


def _rows(bridge: Bridge, bearings: list[float], ends: tuple[float, float], changes: list[float]) -> Array:
    """Rows wherever something changes or is checked, whatever the element length, and evenly between those."""
    spans, critical = list(pairwise(bearings)), critical_distance(bridge)
    wanted = [
        *bearings,
        *ends,
        *changes,
        *diaphragm_places(bridge, bearings),
        *(x for left, right in spans for x in (left + critical, right - critical)),
    ]
    tenths = [(left + k * (right - left) / 10, (right - left) / 200) for left, right in spans for k in range(1, 10)]
    fixed: list[float] = []
    for x, clearance in [(x, SAME_PLACE) for x in wanted] + tenths:
        if ends[0] <= x <= ends[1] and all(abs(x - other) >= clearance for other in fixed):
            fixed.append(x)
    rows = [np.array([ends[0]])]
    for left, right in pairwise(sorted(fixed)):
        span = next((b - a for a, b in spans if left < b), spans[-1][1] - spans[-1][0])
        count = math.ceil((right - left) / (bridge.analysis.element_length or span / 40) - 1e-6)
        rows.append(np.linspace(left, right, count + 1)[1:])
    return np.concatenate(rows)
