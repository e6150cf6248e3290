"""The worst traffic on influence surfaces: which pattern, how many lanes, and where across the roadway.

A surface is (girder, bay, end, 2): the effect of the two `girder_shares` of a load just inside each bay's ends.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import (
    LOADED_WIDTH,
    WHEEL_CLEARANCE,
    Pattern,
    TrafficLoad,
    design_lanes,
)
from opsbridge.models.bridge.load_tables import Traffic
from opsbridge.models.bridge.shares import band_shares, girder_shares

from .placement import Indices, adverse_lengths, locate, worst_places

_STEPS_PER_LANE = 12


@dataclass(frozen=True, eq=False)
class Roadway:
    """The length of deck whose traffic matters to some elements."""

    traffic: Traffic
    girders: Array  # their y
    ends: Array  # (bay, 2)
    curvature: float = 0.0  # in plan

    def lane_centres(self) -> Array:
        """In steps from either kerb, so that lanes can pack against each."""
        width = design_lanes(self.traffic)[1]
        room = self.traffic.roadway - width
        steps = np.arange(0, room + 1e-6, width / _STEPS_PER_LANE) - room / 2
        return self.traffic.centre + np.unique(np.concatenate([steps, -steps, [0.0]]).round(6))

    def wheel_shares(self, y: Array, gauge: float) -> Array:
        return (girder_shares(self.girders, y - gauge / 2) + girder_shares(self.girders, y + gauge / 2)) / 2

    def lane_shares(self, y: Array) -> Array:
        places, index = np.unique(y, return_inverse=True)
        shares = [band_shares(self.girders, at - LOADED_WIDTH / 2, at + LOADED_WIDTH / 2) for at in places]
        lengthening = 1 - self.curvature * places  # a lane on the outside of a curve is longer than its x
        return (np.array(shares) * lengthening[:, None, None])[index.reshape(y.shape)]


@dataclass(frozen=True, eq=False)
class Arrangements:
    """For each of n surfaces. The axes after n are those of `Envelope`."""

    effect: Array
    pattern: Indices
    vehicle_y: Array
    lane_y: Array
    axle_x: Array


def worst_traffic(roadway: Roadway, surfaces: Array, load: TrafficLoad, hogging: NDArray[np.bool_]) -> Arrangements:
    """The worst arrangement for each surface. `hogging` marks those that take `hogging_only` patterns."""
    count, lanes = len(surfaces), 1 if load.lanes == "one" else design_lanes(roadway.traffic)[0]
    axles = max(len(pattern.vehicle.axles) for pattern in load.patterns)
    empty = [np.full(shape, np.nan) for shape in ((count, lanes), (count, lanes), (count, lanes, axles))]
    best = Arrangements(np.full(count, -1.0), np.zeros(count, np.int64), *empty)
    for index, pattern in enumerate(load.patterns):
        rows = np.flatnonzero(hogging | (not pattern.hogging_only))
        if len(rows):
            found = _worst_of_pattern(roadway, surfaces[rows], load, index, lanes, axles)
            worse = found.effect > best.effect[rows]
            for field in fields(best):
                getattr(best, field.name)[rows[worse]] = getattr(found, field.name)[worse]
    return best


def _worst_of_pattern(
    roadway: Roadway, surfaces: Array, load: TrafficLoad, index: int, lanes: int, axles: int
) -> Arrangements:
    pattern, centres, width = load.patterns[index], roadway.lane_centres(), design_lanes(roadway.traffic)[1]
    each = np.arange(len(surfaces))[:, None]

    def within_lanes(loaded_width: float) -> tuple[Array, Indices]:
        play = max(width - loaded_width, 0) / 2
        y, choices = np.unique((centres[:, None] + (0, -play, play)).round(6), return_inverse=True)
        return y, choices.reshape(-1, 3)

    def best_in_lane(effects: Array, y: Array, choices: Indices) -> tuple[Array, Indices]:
        # Of equal places the most central wins, so that round-off adds no torsion.
        options = (effects * (1 - 1e-12 * np.abs(y)))[:, choices]
        return options.max(axis=2), choices[np.arange(len(choices)), options.argmax(axis=2)]

    vehicle_y, choices = within_lanes(pattern.vehicle.gauge + 2 * WHEEL_CLEARANCE)
    lines = _lines(surfaces, roadway.wheel_shares(vehicle_y, pattern.vehicle.gauge))
    effects, axle_x = worst_places(roadway.ends, lines.reshape(-1, *roadway.ends.shape), pattern.vehicle)
    axle_x = axle_x.reshape(len(surfaces), len(vehicle_y), -1)
    in_lane, vehicle_at = best_in_lane(pattern.axle_factor * effects.reshape(len(surfaces), -1), vehicle_y, choices)

    lane_y, choices = within_lanes(LOADED_WIDTH)
    effects = np.zeros((len(surfaces), len(lane_y)))
    if pattern.lane_load:
        effects = pattern.lane_load * _positive_areas(roadway.ends, _lines(surfaces, roadway.lane_shares(lane_y)))
    lane_effect, lane_at = best_in_lane(effects, lane_y, choices)

    effect, chosen = side_by_side(in_lane + lane_effect, centres, width, load, lanes)
    loaded, vehicles = chosen >= 0, vehicle_at[each, chosen]
    x = np.full((len(surfaces), lanes, axles), np.nan)
    x[..., : axle_x.shape[2]] = np.where(loaded[..., None], axle_x[each, vehicles], np.nan)
    return Arrangements(
        effect,
        np.full(len(surfaces), index),
        np.where(loaded, vehicle_y[vehicles], np.nan),
        np.where(loaded, lane_y[lane_at[each, chosen]], np.nan),
        x,
    )


def _lines(surfaces: Array, shares: Array) -> Array:
    """(surface, place across, bay, end)."""
    count, girders, bays = surfaces.shape[:3]
    by_share = surfaces.transpose(0, 1, 4, 2, 3).reshape(count, 2 * girders, 2 * bays)
    return (shares.reshape(len(shares), -1) @ by_share).reshape(count, len(shares), bays, 2)


def _positive_areas(ends: Array, lines: Array) -> Array:
    start, end = lines[..., 0], lines[..., 1]
    above = np.maximum(start, 0) + np.maximum(end, 0)
    return (above**2 / (np.abs(start) + np.abs(end) + 1e-300)) @ ((ends[:, 1] - ends[:, 0]) / 2)


def side_by_side(effects: Array, centres: Array, width: float, load: TrafficLoad, most: int) -> tuple[Array, Indices]:
    """The best lanes that do not overlap, as indices of `centres` padded with -1, by dynamic programming."""
    each, places = np.arange(len(effects)), np.arange(len(centres))
    neighbour = np.searchsorted(centres, centres - width + 1e-3) - 1  # the last centre that leaves room for this one
    best, chosen = np.full(len(effects), -1.0), np.full((len(effects), most), -1)
    ending_at, leaders = effects, []
    for lanes in range(1, most + 1):
        up_to = np.maximum.accumulate(ending_at, axis=1)
        leaders.append(np.maximum.accumulate(np.where(ending_at == up_to, places, 0), axis=1))
        total = load.lane_factor(lanes) * up_to[:, -1]
        if load.lanes != "all" or lanes == most:
            better, last = total > best, np.full(len(effects), len(centres) - 1)
            best[better] = total[better]
            for lane in reversed(range(lanes)):
                centre = leaders[lane][each, last]
                chosen[better, lane], last = centre[better], neighbour[centre]
        ending_at = np.where(neighbour >= 0, effects + up_to[:, neighbour], -np.inf)
    return best, chosen


def traffic_shares(roadway: Roadway, surfaces: Array, load: TrafficLoad, found: Arrangements) -> Array:
    """Each arrangement as loads, shaped like its surface. Summing their product with any surface gives its effect."""
    shares = np.zeros_like(surfaces)
    for index, pattern in enumerate(load.patterns):
        if (rows := found.pattern == index).any():
            places = (found.vehicle_y[rows], found.lane_y[rows], found.axle_x[rows])
            shares[rows] = _pattern_shares(roadway, surfaces[rows], pattern, *places)
    lanes = np.isfinite(found.vehicle_y).sum(axis=1)
    return shares * np.array([load.lane_factor(count) for count in lanes])[:, None, None, None, None]


def _pattern_shares(
    roadway: Roadway, surfaces: Array, pattern: Pattern, vehicle_y: Array, lane_y: Array, axle_x: Array
) -> Array:
    loads = pattern.axle_factor * np.array(pattern.vehicle.axles)
    bay, weights = locate(roadway.ends, axle_x[..., : len(loads)])
    along = np.zeros((*vehicle_y.shape, *roadway.ends.shape))
    row, lane, _ = np.indices(bay.shape)
    np.add.at(along, (row, lane, bay), weights * loads[:, None])
    across = roadway.wheel_shares(np.nan_to_num(vehicle_y), pattern.vehicle.gauge)
    shares = np.einsum("nlbe,nlgc->ngbec", along, across)
    if pattern.lane_load:
        across = roadway.lane_shares(np.nan_to_num(lane_y)) * np.isfinite(lane_y)[..., None, None]
        along = adverse_lengths(roadway.ends, np.einsum("ngbec,nlgc->nlbe", surfaces, across))
        shares += pattern.lane_load * np.einsum("nlbe,nlgc->ngbec", along, across)
    return shares
