"""Traffic envelopes of every station, with concurrent forces, from the influence of unit loads on the nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import DEFLECTION, TrafficLoad
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.loading import Loading, M, T, V, from_shares
from opsbridge.models.bridge.model import Model

from .lanes import Arrangements, Roadway, traffic_shares, worst_traffic
from .results import Envelope

TARGETS = ((M, 1), (M, -1), (V, 1), (V, -1), (T, 1), (T, -1))
_CHUNK = 2_000_000  # numbers in one batch of surfaces' lines, which bounds the memory


@dataclass(frozen=True, eq=False)
class Influence:
    """One unit's response to each of the two `girder_shares`, as a downward unit load on each of its nodes."""

    model: Model
    unit: int
    forces: Array  # (girder, bay, end, force, loaded row, loaded girder, 2)
    deflection: Array  # (row, loaded row, loaded girder, 2), downward and averaged over the girders

    @cached_property
    def bays(self) -> Indices:
        return np.flatnonzero(self.model.grid.bay_unit == self.unit)

    @cached_property
    def roadway(self) -> Roadway:
        return Roadway(self.model.bridge.traffic, self.model.grid.y, self.model.grid.ends[self.bays])

    def surfaces(self, girder: Indices, bay: Indices, end: Indices, force: int) -> Array:
        """Of one force at these stations, whose bays are counted within the unit."""
        surfaces = _by_bay_ends(self.forces[girder, bay, end, force])
        # A load inside the station's own element reaches the node through the station, which makes the jump.
        if force in (V, T):
            share, sign = (0, 1) if force == V else (1, -1)
            surfaces[np.arange(len(girder)), girder, bay, end, share] += sign * (1 - 2 * end)
        return surfaces


def _by_bay_ends(by_row: Array) -> Array:
    return np.stack([by_row[:, :-1], by_row[:, 1:]], axis=2).transpose(0, 3, 1, 2, 4).copy()


def envelope(influences: list[Influence], load: TrafficLoad, targets: int = len(TARGETS)) -> Envelope:
    """For the first so many of `TARGETS`."""
    units = [_unit_envelope(influence, load, targets) for influence in influences]
    return Envelope(*(np.concatenate(arrays, axis=1) for arrays in zip(*units, strict=True)))


def _unit_envelope(influence: Influence, load: TrafficLoad, targets: int) -> list[Array]:
    roadway, shape = influence.roadway, influence.forces.shape[:3]
    stations = np.indices(shape).reshape(3, -1)
    batches = int(stations.shape[1] * len(roadway.lane_centres()) * roadway.ends.size / _CHUNK) + 1
    pieces = []
    for girder, bay, end in np.array_split(stations, batches, axis=1):
        surfaces = [influence.surfaces(girder, bay, end, force) for force in range(4)]
        uniform = np.einsum("ngbe,b->n", surfaces[M][..., 0], roadway.ends[:, 1] - roadway.ends[:, 0])
        hogs = (uniform < 0) & (len(influence.model.bridge.units[influence.unit]) > 2)
        by_target = []
        for force, sign in TARGETS[:targets]:
            found = worst_traffic(roadway, sign * surfaces[force], load, hogs & ((force, sign) == (M, -1)))
            shares = traffic_shares(roadway, sign * surfaces[force], load, found)
            concurrent = np.stack([np.einsum("ngbec,ngbec->n", shares, surface) for surface in surfaces], axis=1)
            by_target.append((concurrent, found.pattern, found.vehicle_y, found.lane_y, found.axle_x))
        pieces.append([np.stack(arrays, axis=1) for arrays in zip(*by_target, strict=True)])
    joined = [np.concatenate(arrays) for arrays in zip(*pieces, strict=True)]
    return [array.reshape(*shape, *array.shape[1:]) for array in joined]


def traffic_deflection(influences: list[Influence]) -> Array:
    """The greatest downward movement of each row."""
    return np.concatenate(
        [
            worst_traffic(
                unit.roadway, _by_bay_ends(unit.deflection), DEFLECTION, np.zeros(len(unit.deflection), bool)
            ).effect
            for unit in influences
        ]
    )


def traffic_loading(
    influences: list[Influence], load: TrafficLoad, found: Envelope, station: tuple[int, ...]
) -> Loading:
    """The loads of the arrangement that the envelope holds at this (girder, bay, end, target)."""
    girder, bay, end, target = station
    grid = influences[0].model.grid
    influence = influences[grid.bay_unit[bay]]
    force, sign = TARGETS[target]
    surface = sign * influence.surfaces(np.array([girder]), np.array([bay - influence.bays[0]]), np.array([end]), force)
    places = (found.pattern, found.vehicle_y, found.lane_y, found.axle_x)
    arrangement = Arrangements(np.zeros(1), *(np.asarray(array[station])[None] for array in places))
    shares = np.zeros((*grid.shape, 2, 2))
    shares[:, influence.bays] = traffic_shares(influence.roadway, surface, load, arrangement)[0]
    return from_shares(grid, shares)
