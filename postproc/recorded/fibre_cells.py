"""Gives bare fibres their cells back, for a section whose patches were defined before the recording began.

OpenSees keeps a patch's fibres in order, in rings or in evenly spaced rows. A row's spacing is one side of each
cell, and the area gives the other. The result is exact only if the cells tile without overlap and match the fibres.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from opsbridge.materials.law import Array

_SIDES = 72
Regions = dict[int, list[Any]]


def sector(y: float, z: float, inner: float, outer: float, start: float = 0.0, end: float = 360.0) -> Any:
    """Part of a ring, between two angles in degrees, with its true area."""
    sides = max(round(_SIDES * abs(end - start) / 360), 1)
    angles = np.radians(np.linspace(start, end, sides + 1))
    step = abs(angles[1] - angles[0])
    unit = np.column_stack([np.cos(angles), np.sin(angles)]) * math.sqrt(step / math.sin(step) if step else 1)
    inside, outside = (y, z) + inner * unit, (y, z) + outer * unit
    if abs(end - start) >= 360:
        return shapely.Polygon(outside[:-1], [inside[:-1]] if inner else [])
    return shapely.Polygon([*outside, *inside[::-1]]).buffer(0)


def infer_regions(y: Array, z: Array, area: Array, material: NDArray[Any], planar: bool) -> tuple[Regions, bool]:
    """The cells of each material, and whether they are exact."""
    if not len(y):
        return {}, False
    if rings := _rings(y, z, area, material, planar):
        return rings, True
    cells = _strips(y, area, material) if planar else _rows(np.column_stack([y, z]), area, material)
    if cells:
        whole = shapely.union_all([cell for own in cells.values() for cell in own])
        gap = 1e-4 * math.sqrt(whole.area)
        one_piece = whole.buffer(gap, join_style="mitre").geom_type == "Polygon"
        if one_piece and math.isclose(whole.area, area.sum(), rel_tol=2e-3):
            return cells, True
    return _rough(y, z, area, material, planar), False


def _rings(y: Array, z: Array, area: Array, material: NDArray[Any], planar: bool) -> Regions | None:
    """A solid circle: rings of equal fibres about one centre, each at the radius that the area inside it implies."""
    breaks = ~np.isclose(area[1:], area[:-1], rtol=1e-6, atol=0) | (material[1:] != material[:-1])
    rings = np.split(np.arange(len(y)), np.flatnonzero(breaks) + 1)
    centre = np.average([y, z], axis=1, weights=area)
    offsets = np.column_stack([y, z]) - centre
    radii = [math.sqrt((offsets[ring] ** 2).sum(axis=1).mean() * (2 if planar else 1)) for ring in rings]
    found, inner = defaultdict(list), 0.0
    for radius, ring in sorted(zip(radii, rings, strict=True), key=lambda pair: pair[0]):
        outer = math.sqrt(inner**2 + area[ring].sum() / math.pi)
        around = offsets[ring]
        turned = np.roll(around, 1, axis=0) + np.roll(around, -1, axis=0)
        circular = np.allclose(turned, 2 * math.cos(2 * math.pi / len(ring)) * around, atol=1e-6 * outer)
        centroidal = 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2)
        if (
            len(ring) < 4
            or not circular
            or not math.isclose(radius, centroidal, rel_tol=0.12 if len(ring) < 8 else 0.04)
        ):
            return None
        found[int(material[ring[0]])].append(sector(centre[0], centre[1], inner, outer))
        inner = outer
    return found


def _runs(points: Array, material: NDArray[Any]) -> list[range]:
    """Successive fibres of one material at one spacing."""
    runs, first, tolerance = [], 0, 1e-6 * np.ptp(points, axis=0).max()
    while first < len(points):
        last = first + 1
        while last < len(points) and material[last] == material[first]:
            if np.abs(points[last] - points[last - 1] - points[first + 1] + points[first]).max() > tolerance:
                break
            last += 1
        if last - first == 2 and _far_apart(points, first, tolerance):
            last -= 1
        runs.append(range(first, last))
        first = last
    return runs


def _far_apart(points: Array, first: int, tolerance: float) -> bool:
    """Any two fibres are evenly spaced; they are no row if several others lie between them."""
    step = points[first + 1] - points[first]
    length = float(np.linalg.norm(step))
    along, across = np.array([step, (-step[1], step[0])]) @ (points - points[first]).T / max(length, tolerance)
    between = (along > tolerance) & (along < length - tolerance) & (np.abs(across) <= tolerance)
    return length <= tolerance or len(np.unique(np.round(along[between] / tolerance))) > 2


def _rows(points: Array, area: Array, material: NDArray[Any]) -> Regions | None:
    found = defaultdict(list)
    for run in _runs(points, material):
        if len(run) == 1:
            return None
        step = points[run[1]] - points[run[0]]
        for k in run:
            across = np.array([-step[1], step[0]]) * area[k] / (step @ step)
            corners = [points[k] + (i * step + j * across) / 2 for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
            found[int(material[k])].append(shapely.Polygon(corners))
    return found


def _strips(y: Array, area: Array, material: NDArray[Any]) -> Regions | None:
    """A 2D section as a stack of centred rectangles, with the materials of each level nested."""
    half = np.full(len(y), np.nan)
    for run in _runs(np.column_stack([y, 0 * y]), material):
        if len(run) > 1:
            half[run] = abs(y[run[1]] - y[run[0]]) / 2
    while (unknown := np.isnan(half)).any():  # a patch one fibre deep reaches to its neighbour's edge
        edges = np.concatenate([(y - half)[~unknown], (y + half)[~unknown]])
        if not edges.size:
            return None
        distance = np.abs(y[:, None] - edges).min(axis=1)
        nearest = np.flatnonzero(unknown)[np.argmin(distance[unknown])]
        if not distance[nearest]:
            return None
        half[unknown & (y == y[nearest])] = distance[nearest]
    grain = 1e-7 * np.ptp([y - half, y + half])
    low, high = np.round((y - half) / grain) * grain, np.round((y + half) / grain) * grain
    found: Regions = defaultdict(list)
    for bottom, top in pairwise(np.unique([low, high])):
        here, inner = (low <= bottom) & (high >= top), 0.0
        for tag in dict.fromkeys(material[here].tolist()):
            outer = inner + (area / half)[here & (material == tag)].sum() / 4
            found[tag] += [shapely.box(bottom, side * inner, top, side * outer) for side in (-1, 1)]
            inner = outer
    return found


def _rough(y: Array, z: Array, area: Array, material: NDArray[Any], planar: bool) -> Regions:
    """Squares about the fibres, melted together; in 2D, a rectangle of the same area and radius of gyration."""
    found = {}
    for tag in np.unique(material).tolist():
        own = material == tag
        if planar:
            middle = np.average(y[own], weights=area[own])
            depth = math.sqrt(12 * np.average((y[own] - middle) ** 2, weights=area[own])) or math.sqrt(area[own].sum())
            width = area[own].sum() / depth
            found[tag] = [shapely.box(middle - depth / 2, -width / 2, middle + depth / 2, width / 2)]
        else:
            half = np.sqrt(area[own]) / 2
            squares = shapely.union_all(shapely.box(y[own] - half, z[own] - half, y[own] + half, z[own] + half))
            reach = 2 * half.max()
            found[tag] = [
                squares.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre").simplify(reach / 4)
            ]
    return found
