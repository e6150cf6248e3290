"""The girders' sections as layers of fibres, each starting from its own strain."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from opsbridge.materials.law import Array, Law
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.zones import Zone
from opsbridge.models.section import Bar, Part
from opsbridge.postproc.bridge.results import History
from opsbridge.postproc.mechanics import Laws

from .sections import levers

_LAYERS = 36  # in a part as deep as the section
_LEAST_LAYERS = 10


@dataclass(frozen=True, eq=False)
class Fibres:
    """One material of one zone. Its strain is that of the section's plane plus its own plane."""

    zone: Zone
    law: Law
    area: Array  # (fibre,)
    z: Array  # (element or 1, point or 1, fibre)
    extremes: Array  # likewise: where its limits are watched
    own: Array  # (element, point, 2)

    def strain(self, planes: Array, z: Array, axis: float) -> Array:
        return ((planes[self.zone.at] + self.own)[:, :, None] * levers(z, axis)).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Births:
    """The planes (girder, bay, point, 2) that make what joins later start free of stress. None until it joins."""

    deck: Array | None = None  # the linear route's strain less this route's, when the deck hardened
    frp: Array | None = None  # this route's strain when the FRP was bonded


def _layers(part: Part, depth: float) -> tuple[Array, Array]:
    """Thinnest at the faces, where the compression zone of a section at its limit lies."""
    left, bottom, right, top = part.polygon.bounds
    count = max(round(_LAYERS * (top - bottom) / depth), _LEAST_LAYERS)
    edges = bottom + (top - bottom) * (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
    strips = [part.polygon.intersection(shapely.box(left, low, right, high)) for low, high in pairwise(edges)]
    return shapely.area(strips), shapely.get_y(shapely.centroid(strips))


def zone_fibres(model: Model, zone: Zone, laws: Laws, history: History, step: int, births: Births) -> list[Fibres]:
    """What acts at this step of the history, with the creep, shrinkage and losses that the linear route found."""
    section, at = zone.section, zone.at
    linear = history.strain[step][at]
    joined = {0: np.zeros_like(linear)} | ({} if births.deck is None else {1: births.deck[at]})
    found = []

    def add(law: Law, area: Array, z: Array, own: Array, extremes: Array | None = None) -> None:
        z = np.array(z, ndmin=3)
        found.append(Fibres(zone, law, area, z, z if extremes is None else np.array(extremes, ndmin=3), own))

    for index, part in enumerate(section.parts):
        if part.stage in joined:
            elastic = history.concrete_stress[step][at][:, :, index] / part.material.modulus
            faces = np.array(part.polygon.bounds[1::2])
            add(laws(part), *_layers(part, section.depth), elastic - linear + joined[part.stage], faces)
    layers: dict[tuple[int, float], list[Bar]] = {}
    for bar in section.bars:
        layers.setdefault((bar.layer, bar.z), []).append(bar)
    for bars in layers.values():
        if (bar := bars[0]).stage in joined:
            cast = history.strain[history.step_of("deck")][at] if bar.stage else 0.0
            add(laws(bar), np.array([sum(bar.area for bar in bars)]), np.array([bar.z]), joined[bar.stage] - cast)
    for index, tendon in enumerate(section.tendons):
        law = laws(tendon)
        own = -linear
        own[..., 0] += _strain_at(law, history.tendon_stress[step][at][..., index])
        add(law, np.array([tendon.area]), model.tendons.z[zone.bay][..., index, None], own)
    for layer in section.frp:
        if layer.use == "flexure" and births.frp is not None:
            add(laws(layer), np.array([layer.area]), np.array([layer.z]), -births.frp[at])
    return found


def _strain_at(law: Law, stress: Array) -> Array:
    """A prestress above a design law's plateau starts at the plateau's beginning."""
    line = law.polyline()
    rising = slice(line.stresses.argmax() + 1)
    return np.interp(stress, line.stresses[rising], line.strains[rising])


def worst_strain(model: Model, fibres: list[Fibres], planes: Array) -> tuple[Array, str, float]:
    """Each element's largest strain over its limit (girder, bay), and the name and x of the largest of all."""
    ratios, worst, name, x = np.zeros(model.grid.shape), -1.0, "", 0.0
    for group in fibres:
        strain = group.strain(planes, group.extremes, model.axis)
        for limit in (limit for limit in group.law.limits if limit.ultimate):
            ratio = (strain / limit.strain).max(axis=2)
            ratios[group.zone.at] = np.maximum(ratios[group.zone.at], ratio.max(axis=1))
            element, point = np.unravel_index(ratio.argmax(), ratio.shape)
            if ratio[element, point] > worst:
                worst, name = float(ratio[element, point]), limit.name
                x = float(model.grid.points[group.zone.bay[element], point])
    return ratios, name, x
