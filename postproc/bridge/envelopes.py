"""Traffic envelopes of every station, with concurrent forces, from the influence of unit loads on the nodes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import TrafficLoad, design_lanes
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.loading import Loading, from_shares, share_jumps
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.shares import band_shares
from opsbridge.models.bridge.structure import MZ, VY, M, N, T, V

from .lanes import Arrangements, Roadway, traffic_shares, worst_traffic
from .placement import adverse_lengths
from .results import Envelope

TARGETS = tuple((force, sign) for force in (M, V, T, N, MZ, VY) for sign in (1, -1))
Footways = tuple[tuple[float, float], ...]
_GIRDER_TARGETS = 6
_CHUNK = 2_000_000  # numbers in one batch of surfaces' lines, which bounds the memory


@dataclass(frozen=True, eq=False)
class Influence:
    """Some elements' response to each of the two `girder_shares`, as a downward unit load on the nodes of some rows."""

    model: Model
    rows: Indices
    elements: Indices
    forces: Array  # (element, end, force, loaded row, loaded girder, share)
    deflection: Array | None = None  # of girders: (row, loaded row, loaded girder, share), their mean, downward
    bearings: Array | None = None  # of girders: (bearing, loaded row, loaded girder, share), downward

    @cached_property
    def bays(self) -> Indices:
        return np.flatnonzero(np.isin(self.model.grid.bay_rows[:, 0], self.rows))

    @cached_property
    def roadway(self) -> Roadway:
        bridge, grid = self.model.bridge, self.model.grid
        return Roadway(bridge.traffic, grid.y, grid.ends[self.bays], 1 / (bridge.layout.radius or math.inf))

    @property
    def of_girders(self) -> bool:
        return self.deflection is not None

    def batches(self) -> list[Indices]:
        """Its stations as (elements, ends), so many at a time that their influence lines fit in little memory."""
        stations = np.stack([np.repeat(self.elements, 2), np.tile([0, 1], len(self.elements))])
        count = stations.shape[1] * len(self.roadway.lane_centres()) * self.roadway.ends.size // _CHUNK + 1
        return np.array_split(stations, count, axis=1)

    def by_bay_ends(self, by_row: Array) -> Array:
        """Surfaces (n, girder, bay, end, share), from responses (n, loaded row, loaded girder, share)."""
        ends = np.searchsorted(self.rows, self.model.grid.bay_rows[self.bays])
        return np.ascontiguousarray(by_row[:, ends].transpose(0, 3, 1, 2, 4))

    def surfaces(self, elements: Indices, ends: Indices, force: int) -> Array:
        """Of one force, at these ends of these elements."""
        surfaces = self.by_bay_ends(self.forces[np.searchsorted(self.elements, elements), ends, force])
        if self.of_girders:
            # A load inside the station's own element reaches the node through the station, which makes the jump.
            girder, bay = np.divmod(elements, self.model.grid.shape[1])
            jump = np.outer(1 - 2 * ends, share_jumps(self.model)[:, force])
            surfaces[np.arange(len(elements)), girder, np.searchsorted(self.bays, bay), ends] += jump
        return surfaces


def envelope(influences: list[Influence], load: TrafficLoad, targets: int = len(TARGETS)) -> Envelope:
    """For the first so many of `TARGETS`, as far as some element needs them."""
    model = influences[0].model
    if all(influence.of_girders for influence in influences):
        targets = min(targets, _GIRDER_TARGETS)
    shape = (len(model.structure.beams), 2, targets)
    lanes = (*shape, 1 if load.lanes == "one" else design_lanes(model.bridge.traffic)[0])
    axles = (*lanes, max(len(pattern.vehicle.axles) for pattern in load.patterns))
    found = Envelope(
        np.zeros((*shape, 6)), np.zeros(shape, np.int64), *(np.full(s, np.nan) for s in (lanes, lanes, axles))
    )
    for influence in influences:
        _fill(found, influence, load, min(targets, _GIRDER_TARGETS) if influence.of_girders else targets)
    return found


def _fill(into: Envelope, influence: Influence, load: TrafficLoad, targets: int) -> None:
    roadway = influence.roadway
    for elements, ends in influence.batches():
        surfaces = [influence.surfaces(elements, ends, force) for force in range(6)]
        uniform = np.einsum("ngbe,b->n", surfaces[M][..., 0], roadway.ends[:, 1] - roadway.ends[:, 0])
        for target, (force, sign) in enumerate(TARGETS[:targets]):
            # Two trucks are for hogging between the points of contraflexure, and for what a pier carries.
            hogs = (uniform < 0) & ((force, sign) == (M, -1)) & influence.model.bridge.hogs
            found = worst_traffic(roadway, sign * surfaces[force], load, hogs | (not influence.of_girders))
            shares = traffic_shares(roadway, sign * surfaces[force], load, found)
            into.forces[elements, ends, target] = np.array([np.einsum("ngbec,ngbec->n", shares, s) for s in surfaces]).T
            for name in ("pattern", "vehicle_y", "lane_y", "axle_x"):
                getattr(into, name)[elements, ends, target] = getattr(found, name)


def traffic_deflection(influences: list[Influence], load: TrafficLoad) -> Array:
    """The greatest downward movement of each row."""
    surfaces = [(unit.roadway, unit.by_bay_ends(unit.deflection)) for unit in influences if unit.deflection is not None]
    return np.concatenate([worst_traffic(road, s, load, np.zeros(len(s), bool)).effect for road, s in surfaces])


def _bearing_surfaces(influences: list[Influence]) -> Iterator[tuple[Influence, Array]]:
    """For the greatest load on each bearing, then for the least."""
    for unit in influences:
        if unit.bearings is not None:
            yield unit, unit.by_bay_ends(np.concatenate([unit.bearings, -unit.bearings]))


def traffic_on_bearings(influences: list[Influence], load: TrafficLoad) -> Array:
    """(2, bearing): the greatest and least. NaN if the influences do not give them."""
    structure = influences[0].model.structure
    over_pier = [
        structure.springs[index].name not in ("S1", f"S{len(influences[0].model.bridge.layout.spans) + 1}")
        for index in structure.bearings
    ]
    two_trucks = np.tile(over_pier, 2) & influences[0].model.bridge.hogs
    found = [
        worst_traffic(unit.roadway, surfaces, load, two_trucks).effect
        for unit, surfaces in _bearing_surfaces(influences)
    ]
    return _greatest_and_least(found, len(structure.bearings))


def _greatest_and_least(by_unit: list[Array], count: int) -> Array:
    return np.sum(by_unit, axis=0).reshape(2, -1) * [[1], [-1]] if by_unit else np.full((2, count), np.nan)


def _footway_shares(influence: Influence, footways: Footways) -> Array:
    return np.array([band_shares(influence.roadway.girders, *edges) * (edges[1] - edges[0]) for edges in footways])


def crowd_on_bearings(influences: list[Influence], footways: Footways) -> Array:
    """As `traffic_on_bearings`, under a unit pressure."""
    found = []
    for unit, surfaces in _bearing_surfaces(influences):
        lines = np.einsum("ngbec,wgc->nwbe", surfaces, _footway_shares(unit, footways))
        found.append((lines * adverse_lengths(unit.roadway.ends, lines)).sum(axis=(1, 2, 3)))
    return _greatest_and_least(found, len(influences[0].model.structure.bearings))


def crowd_forces(influences: list[Influence], footways: Footways, targets: int) -> Array:
    """(target, element, end, force): under a unit pressure on whatever lengths of these footways are adverse."""
    forces = np.zeros((targets, len(influences[0].model.structure.beams), 2, 6))
    for influence in influences:
        roadway, across = influence.roadway, _footway_shares(influence, footways)
        for elements, ends in influence.batches():
            lines = np.array(
                [np.einsum("ngbec,wgc->nwbe", influence.surfaces(elements, ends, f), across) for f in range(6)]
            )
            for target, (force, sign) in enumerate(TARGETS[:targets]):
                loaded = adverse_lengths(roadway.ends, sign * lines[force])
                forces[target, elements, ends] = np.einsum("fnwbe,nwbe->nf", lines, loaded)
    return forces


def traffic_loading(
    influences: list[Influence], load: TrafficLoad, found: Envelope, station: tuple[int, ...]
) -> Loading:
    """The loads of the arrangement that the envelope holds at this (element, end, target)."""
    element, end, target = station
    influence = next(influence for influence in influences if element in influence.elements)
    force, sign = TARGETS[target]
    surface = sign * influence.surfaces(np.array([element]), np.array([end]), force)
    places = (found.pattern, found.vehicle_y, found.lane_y, found.axle_x)
    arrangement = Arrangements(np.zeros(1), *(np.asarray(array[station])[None] for array in places))
    shares = np.zeros((*influence.model.grid.shape, 2, 2))
    shares[:, influence.bays] = traffic_shares(influence.roadway, surface, load, arrangement)[0]
    return from_shares(influence.model, shares)
