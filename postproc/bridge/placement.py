"""The worst place of a vehicle on influence lines.

A line is (bay, end): straight within each bay, and free to jump between bays, as shear does at its own section.
The worst place therefore has an axle on a row, and the search is exact.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import Vehicle

_HAIR = 1e-4  # mm either side of a row
Indices = NDArray[np.int64]


def locate(ends: Array, x: Array) -> tuple[Indices, Array]:
    """The bay of each x, and its weights (..., 2) on that bay's ends, which are zero off the bridge or for NaN."""
    bay = np.clip(np.searchsorted(ends[:, 0], x, side="right") - 1, 0, len(ends) - 1)
    u = (x - ends[bay, 0]) / (ends[bay, 1] - ends[bay, 0])
    return bay, np.where(((u >= 0) & (u <= 1))[..., None], np.stack([1 - u, u], axis=-1), 0.0)


@dataclass(frozen=True, eq=False)
class _Group:
    """Axles at fixed distances from each other, in each place worth trying."""

    loads: Array
    x: Array  # (place, axle)


def _groups(rows: Array, loads: Array, spacings: Array, gap: int, longest: float) -> tuple[_Group, _Group, Indices]:
    """The axles up to and beyond the gap, and for each place of the first the range of places of the second."""
    offsets = np.concatenate([[0], np.cumsum(spacings)])
    first, second = offsets[: gap + 1] - offsets[gap], offsets[gap + 1 :] - offsets[gap + 1]
    bounds = np.array([spacings[gap], max(spacings[gap], min(longest, rows[-1] - rows[0]))])

    def distinct(*places: Array) -> Array:
        return np.unique(np.concatenate([place.ravel() for place in places]).round(6))

    second_on_row = rows[:, None] - second
    first_x = distinct(rows[:, None] - first, second_on_row[..., None] - bounds)
    second_x = distinct(second_on_row, first_x[:, None] + bounds)
    window = np.searchsorted(second_x, first_x[:, None] + bounds + (-1e-5, 1e-5))
    return (
        _Group(loads[: gap + 1], first_x[:, None] + first),
        _Group(loads[gap + 1 :], second_x[:, None] + second),
        window,
    )


def worst_places(ends: Array, lines: Array, vehicle: Vehicle) -> tuple[Array, Array]:
    """The greatest effect on each of `lines` (line, bay, end), driving either way, and its axles' x (line, axle).

    An axle that would relieve is left off, and its x is NaN.
    """
    count = len(vehicle.axles)
    # A lone axle gets a weightless partner, so that there is always a gap to split the vehicle at.
    loads = np.array(vehicle.axles if count > 1 else (*vehicle.axles, 0.0))
    spacings = np.array(vehicle.spacings or (1.0,))
    gap, longest = vehicle.stretch or (0, 0.0)
    effect, x = _search(ends, lines, *_groups(np.unique(ends), loads, spacings, gap, longest))
    if vehicle.stretch or not (np.array_equal(loads, loads[::-1]) and np.array_equal(spacings, spacings[::-1])):
        turned = _groups(np.unique(ends), loads[::-1], spacings[::-1], len(spacings) - 1 - gap, longest)
        back_effect, back_x = _search(ends, lines, *turned)
        x = np.where((back_effect > effect)[:, None], back_x[:, ::-1], x)
        effect = np.maximum(effect, back_effect)
    return effect, x[:, :count]


def _search(ends: Array, lines: Array, first: _Group, second: _Group, window: Indices) -> tuple[Array, Array]:
    points, point_of = np.unique(np.concatenate([first.x.ravel(), second.x.ravel()]).round(6), return_inverse=True)
    sides = points[:, None] + (-_HAIR, _HAIR)
    bay, weights = locate(ends, sides)
    first_points, second_points = (
        indices.reshape(group.x.shape)
        for indices, group in zip(np.split(point_of, [first.x.size]), (first, second), strict=True)
    )
    loads = np.concatenate([first.loads, second.loads])
    return _sweep(np.ascontiguousarray(lines), sides, bay, weights, first_points, second_points, loads, window)


@njit(cache=True)
def _sweep(
    lines: Array,
    sides: Array,
    bay: Indices,
    weights: Array,
    first: Indices,
    second: Indices,
    loads: Array,
    window: Indices,
) -> tuple[Array, Array]:
    effect, axle_x = np.zeros(len(lines)), np.empty((len(lines), len(loads)))
    height, x = np.empty(len(sides)), np.empty(len(sides))
    second_effect, queue = np.empty(len(second)), np.empty(len(second), np.int64)
    split = first.shape[1]
    for line in range(len(lines)):
        for p in range(len(sides)):
            height[p], x[p] = 0.0, np.nan
            for side in range(2):
                b = bay[p, side]
                value = lines[line, b, 0] * weights[p, side, 0] + lines[line, b, 1] * weights[p, side, 1]
                if value > height[p]:
                    height[p], x[p] = value, sides[p, side]
        for j in range(len(second)):
            total = 0.0
            for axle in range(second.shape[1]):
                total += loads[split + axle] * height[second[j, axle]]
            second_effect[j] = total

        # The queue holds the window's places of the second group in falling order of effect.
        head = tail = entered = best_first = best_second = 0
        best = -1.0
        for i in range(len(first)):
            while entered < window[i, 1]:
                while tail > head and second_effect[queue[tail - 1]] <= second_effect[entered]:
                    tail -= 1
                queue[tail] = entered
                tail += 1
                entered += 1
            while queue[head] < window[i, 0]:
                head += 1
            total = second_effect[queue[head]]
            for axle in range(split):
                total += loads[axle] * height[first[i, axle]]
            if total > best:
                best, best_first, best_second = total, i, queue[head]
        effect[line] = best
        for axle in range(len(loads)):
            axle_x[line, axle] = x[first[best_first, axle] if axle < split else second[best_second, axle - split]]
    return effect, axle_x


def adverse_lengths(ends: Array, lines: Array) -> Array:
    """(..., bay, end): what each bay's ends take of a unit line load that covers only where `lines` are positive."""
    start, end = lines[..., 0], lines[..., 1]
    with np.errstate(all="ignore"):
        crossing = np.clip(np.nan_to_num(start / (start - end)), 0, 1)
    low, high = np.where(start > 0, 0.0, crossing), np.where(end > 0, 1.0, crossing)
    covered = (high - low) * (ends[:, 1] - ends[:, 0])
    middle = (low + high) / 2
    return np.stack([covered * (1 - middle), covered * middle], axis=-1)
