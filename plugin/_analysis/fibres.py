"""The members' sections as fibres, each starting from its own strain."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely

from opsbridge.materials.law import Array, Law
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.zones import Zone
from opsbridge.models.section import Bar, Part
from opsbridge.postproc.bridge.results import History
from opsbridge.postproc.mechanics import Laws

from .sections import levers

_LAYERS = 36  # in a girder's part that is as deep as the section
_LEAST_LAYERS = 10
_CELLS = 14  # each way, in a pier's section

Watched = tuple[Law, Indices, Array]  # a law, some elements, and its strains there (element, point, place)


@dataclass(frozen=True, eq=False)
class Fibres:
    """One material of one zone. Its strain is that of the section's plane plus its own plane."""

    zone: Zone
    law: Law
    area: Array  # (fibre,)
    levers: Array  # (element or 1, point or 1, fibre, 3)
    extremes: Array  # likewise: where its limits are watched
    own: Array  # (element, point, 3)
    slot: int | None = None  # of a tendon

    def strain(self, planes: Array, levers: Array) -> Array:
        return (levers @ (planes[self.zone.elements] + self.own)[..., None])[..., 0]

    def watched(self, planes: Array) -> Watched:
        return self.law, self.zone.elements, self.strain(planes, self.extremes)


def _graded(low: float, high: float, count: int) -> list[tuple[float, float]]:
    """Thinnest at the faces, where the compression zone of a section at its limit lies."""
    return list(pairwise(low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2))


@lru_cache(maxsize=4096)
def part_cells(zone: Zone, part: Part) -> tuple[Array, Array, Array]:
    """Area, y and z. A girder bends one way alone, so it needs only layers."""
    left, bottom, right, top = part.polygon.bounds
    layers = max(round(_LAYERS * (top - bottom) / zone.section.depth), _LEAST_LAYERS)
    across, up = (1, layers) if zone.role == "girder" else (_CELLS, _CELLS)
    boxes = [
        shapely.box(a, low, b, high) for a, b in _graded(left, right, across) for low, high in _graded(bottom, top, up)
    ]
    cells = [cell for cell in shapely.intersection(part.polygon, boxes) if cell.area]
    return shapely.area(cells), *shapely.get_coordinates(shapely.centroid(cells)).T


def zone_fibres(
    model: Model, zone: Zone, laws: Laws, history: History, stage: int, strains: list[Array], with_frp: bool
) -> list[Fibres]:
    """What is bonded in this stage, with the creep, shrinkage and losses that the linear route found.

    `strains` are this route's planes at the start of each phase so far, so that what joins later starts free of stress.
    """
    section, at, step = zone.section, zone.elements, history.step_of(stage)
    linear, found = history.strain[step, at], []

    def mismatch(phase: int) -> Array:
        return history.strain_entering(phase)[at] - strains[phase][at]

    def add(law: Law, area: Array, lever: Array, own: Array, extremes: Array | None = None) -> None:
        lever = np.array(lever, ndmin=4)
        found.append(Fibres(zone, law, area, lever, lever if extremes is None else np.array(extremes, ndmin=4), own))

    for index, part in enumerate(section.parts):
        if (joins := zone.pours[part.stage].joins) <= 2 * stage:
            area, y, z = part_cells(zone, part)
            elastic = history.concrete_stress[step, at, :, index] / part.material.modulus
            corners = np.unique(levers(zone, *shapely.get_coordinates(part.polygon.convex_hull).T), axis=0)
            add(laws(part), area, levers(zone, y, z), elastic - linear + mismatch(joins), corners)
    layers: dict[int, list[Bar]] = {}
    for bar in section.bars:
        layers.setdefault(bar.layer, []).append(bar)
    for bars in layers.values():
        if (joins := zone.pours[max(bar.stage for bar in bars)].joins) <= 2 * stage:
            places, same = np.unique(
                levers(zone, [b.y for b in bars], [b.z for b in bars]), axis=0, return_inverse=True
            )
            add(
                laws(bars[0]),
                np.bincount(same.ravel(), [bar.area for bar in bars]).astype(float),
                places,
                -strains[joins][at],
            )
    y, z = (model.tendons.of(name)[at] for name in ("y", "z"))
    for slot, (tendon, stressed) in enumerate(zip(section.tendons, zone.stressed, strict=True)):
        if tendon.bonded and stressed <= stage:
            law, own = laws(tendon), mismatch(2 * stressed) - linear
            own[..., 0] += prestrain(law, history.tendon_stress[step, at, :, slot])
            add(law, np.array([tendon.area]), levers(zone, y[..., slot, None], z[..., slot, None]), own)
            found[-1] = replace(found[-1], slot=slot)
    bonded = 2 * model.sequence.strengthening + 1
    for layer in section.frp:
        if with_frp and layer.use == "flexure" and bonded <= 2 * stage:
            add(laws(layer), np.array([layer.area]), levers(zone, [layer.y], [layer.z]), -strains[bonded][at])
    return found


def prestrain(law: Law, stress: Array) -> Array:
    """A prestress above a design law's plateau starts at the plateau's beginning."""
    line = law.polyline()
    rising = slice(line.stresses.argmax() + 1)
    return np.interp(stress, line.stresses[rising], line.strains[rising])


def nearest_limit(watched: Iterable[Watched], beams: int) -> tuple[Array, str, int, int]:
    """Each element's largest strain over its ultimate limit, and the name, element and point of the largest of all."""
    ratios, worst = np.zeros(beams), (-1.0, "", 0, 0)
    for law, at, strain in watched:
        for limit in (limit for limit in law.limits if limit.ultimate):
            ratio = (strain / limit.strain).max(axis=2)
            ratios[at] = np.maximum(ratios[at], ratio.max(axis=1))
            element, point = divmod(int(ratio.argmax()), ratio.shape[1])
            worst = max(worst, (float(ratio[element, point]), limit.name, int(at[element]), point))
    return ratios, *worst[1:]
