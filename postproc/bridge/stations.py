"""The stations of one zone, which are its elements' ends: their sections at a stage, and their surroundings."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import SAME_PLACE, Indices, critical_distance, girder_name
from opsbridge.models.bridge.loading import M, N
from opsbridge.models.bridge.zones import Zone
from opsbridge.models.section import FrpLayer, Section
from opsbridge.postproc import mechanics

from .results import BridgeResults


@dataclass(frozen=True, eq=False)
class Stations:
    results: BridgeResults
    zone: Zone

    @cached_property
    def at(self) -> tuple[Indices, Indices, Indices]:
        """Indexes an array shaped (girder, bay, end, ...)."""
        return np.repeat(self.zone.girder, 2), np.repeat(self.zone.bay, 2), np.tile([0, 1], len(self.zone.bay))

    @cached_property
    def x(self) -> Array:
        return self.results.model.grid.ends[self.at[1:]]

    def _at_points(self, array: Array) -> Array:
        """Of an array shaped (girder, bay, point, ...)."""
        girder, bay, end = self.at
        return array[girder, bay, 2 * end]

    def by_case(self, step: int) -> Array:
        """The permanent forces, (case, station, 4)."""
        return self.results.history.forces[step][:, *self.at]

    @cached_property
    def span_index(self) -> Indices:
        """Of every bay of the bridge. An overhang belongs to the span beside it."""
        model = self.results.model
        spans = np.array([span for bearings in model.bridge.units for span in pairwise(bearings)])
        middles = model.grid.points[:, 1, None]
        return np.maximum(spans[:, 0] - middles, middles - spans[:, 1]).argmin(axis=1)

    @cached_property
    def surroundings(self) -> dict[str, Any]:
        """The fields of `Demands` that no load changes."""
        bridge, bay = self.results.model.bridge, self.at[1]
        spans = np.array([(*span, unit[0], unit[-1]) for unit in bridge.units for span in pairwise(unit)])
        left, right, first, last = spans[self.span_index[bay]].T
        support = np.where(self.x - left < right - self.x, left, right)
        to_support = np.abs(self.x - support)
        return {
            "member": np.array([girder_name(girder) for girder in self.at[0]], object),
            "x": self.x.round(3),
            "span": right - left,
            "to_support": to_support.round(6),
            "to_end": (np.minimum(self.x - first, last - self.x) + bridge.girders.overhang).round(6),
            "at_simple_end": (support == first) | (support == last),
            "near_support": to_support < critical_distance(bridge) - SAME_PLACE,
        }

    def section(self, step: int, strengthened: bool = False) -> Section:
        """The section of each station in the permanent state of this step, which is its zero strain plane."""
        model, history, section = self.results.model, self.results.history, self.zone.section
        decked = model.bridge.has_later_pour and step > history.step_of("deck")
        concrete, strain = self._at_points(history.concrete_stress[step]), self._at_points(history.strain[step])
        since_cast = [strain, strain - self._at_points(history.strain[history.step_of("deck")]) if decked else strain]
        forces = self.by_case(step).sum(axis=0)
        parts = [
            replace(part, strain=np.pad(concrete[:, index] / part.material.modulus, ((0, 0), (0, 1))))
            for index, part in enumerate(section.parts)
        ]
        bars = [replace(bar, strain=since_cast[bar.stage] @ (1, model.axis - bar.z)) for bar in section.bars]
        bare = replace(
            section,
            parts=tuple(part for part in parts if decked or not part.stage),
            bars=tuple(bar for bar in bars if decked or not bar.stage),
            tendons=self._tendons(step),
            frp=(),
            locked=np.stack([forces[:, N], forces[:, M], np.zeros(len(forces))], axis=1),
        )
        if not (strengthened and section.frp):
            return bare
        layers = zip(section.frp, self.zone.frp_extents, strict=True)
        return replace(bare, frp=tuple(self._bonded(layer, extent, strain) for layer, extent in layers))

    def _tendons(self, step: int) -> tuple[Any, ...]:
        history, paths, (_, bay, end) = self.results.history, self.results.model.tendons, self.at
        stress = self._at_points(history.tendon_stress[step])
        released = self._at_points(history.tendon_stress[history.step_of("transfer")])
        return tuple(
            replace(
                tendon,
                fpe=stress[:, k],
                strain=stress[:, k] / tendon.material.modulus,
                fpt=released[:, k] if tendon.bond == "pretensioned" else paths.stress[bay, 2 * end, k],
                **{key: getattr(paths, key)[bay, 2 * end, k] for key in ("y", "z", "slope", "radius", "length")},
            )
            for k, tendon in enumerate(self.zone.section.tendons)
        )

    @cached_property
    def _at_bonding(self) -> tuple[Section, mechanics.State]:
        """The linear route is uncracked, but a girder that needs FRP is not."""
        section = self.section(self.results.history.step_of("strengthening"))
        return section, mechanics.cracked(section, section.locked[:, 0], section.locked[:, 1])

    def _bonded(self, layer: FrpLayer, extent: tuple[float, float], strain: Array) -> FrpLayer:
        model, history = self.results.model, self.results.history
        to_end = np.minimum(np.minimum(self.x - extent[0], extent[1] - self.x), self.surroundings["to_end"])
        layer = replace(layer, to_end=np.where(to_end < SAME_PLACE, 0.0, to_end))
        if layer.use != "flexure":
            return layer
        section, cracked = self._at_bonding
        since = strain - self._at_points(history.strain[history.step_of("strengthening")])
        own = (since - cracked.plane[:, :2]) @ (1, model.axis - layer.z)
        return replace(layer, strain=own, strain_at_bonding=cracked.strain(section.parts[0], layer.y, layer.z))
