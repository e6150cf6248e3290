"""The stations of one zone, which are its elements' ends: their sections in a stage, and their surroundings."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import SAME_PLACE, Indices, critical_distance
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.structure import MZ, M, N
from opsbridge.models.bridge.zones import Zone
from opsbridge.models.section import FrpLayer, Section, Tendon
from opsbridge.postproc import mechanics

from .results import BridgeResults


def span_of_bays(model: Model) -> Indices:
    """An overhang belongs to the span beside it."""
    spans = np.array([span for bearings in model.bridge.pieces for span in pairwise(bearings)])
    middles = model.grid.middles[:, None]
    return np.maximum(spans[:, 0] - middles, middles - spans[:, 1]).argmin(axis=1)


@dataclass(frozen=True, eq=False)
class Stations:
    results: BridgeResults
    zone: Zone
    joints: bool = False  # only those where spans are made continuous, with only the steel that crosses there

    @cached_property
    def at(self) -> tuple[Indices, Indices]:
        """Indexes an array shaped (element, end, ...)."""
        elements, ends = np.repeat(self.zone.elements, 2), np.tile([0, 1], len(self.zone.elements))
        if not self.joints:
            return elements, ends
        model = self.results.model
        tied = [spring.nodes for spring in model.structure.springs if max(spring.nodes) < model.grid.nodes.size]
        chosen = np.isin(model.structure.beam_nodes[elements, ends], tied)
        return elements[chosen], ends[chosen]

    @cached_property
    def x(self) -> Array:
        return np.array(
            [self.results.model.structure.beams[element].x[end] for element, end in zip(*self.at, strict=True)]
        )

    @property
    def is_girder(self) -> bool:
        return self.zone.role == "girder"

    @property
    def bays(self) -> Indices:
        """Of a girder's stations."""
        return self.at[0] % self.results.model.grid.shape[1]

    def _at_points(self, array: Array) -> Array:
        """Of an array shaped (element, point, ...)."""
        return array[self.at[0], 2 * self.at[1]]

    def _planes(self, planes: Array) -> Array:
        """A girder's bending in plan is its share of the whole deck's, and is not checked."""
        return self._at_points(planes) * (1, 1, not self.is_girder)

    def by_case(self, stage: int) -> Array:
        """The permanent forces, (case, station, 6)."""
        return self.results.history.forces[self.results.history.step_of(stage)][:, *self.at]

    @cached_property
    def surroundings(self) -> dict[str, Any]:
        """The fields of `Demands` that no load changes."""
        model, bridge = self.results.model, self.results.model.bridge
        members = np.array([model.structure.beams[element].member for element in self.at[0]], object)
        found = {"member": members, "x": self.x.round(3)}
        if not self.is_girder:
            return found
        spans = np.array([(*span, piece[0], piece[-1]) for piece in bridge.pieces for span in pairwise(piece)])
        left, right, first, last = spans[span_of_bays(model)[self.bays]].T
        support = np.asarray(np.where(self.x - left < right - self.x, left, right), float)
        to_support = np.abs(self.x - support)
        lines = [(piece, line, x) for piece, places in enumerate(bridge.pieces) for line, x in enumerate(places)]
        ends = (first, last) if bridge.layout.joints != "made-continuous" else (lines[0][2], lines[-1][2])
        built_in = [x for piece, line, x in lines if bridge.bearing(piece, line) == "monolithic"]
        # A concentrated load this close to a support moves the critical section to the support itself.
        forces = np.array(
            [*(x for load in bridge.loads if load.force for x in load.x), *(prop.x for prop in bridge.props)]
        )
        reach = 1.5 * max(critical_distance(bridge), 0.72 * self.zone.section.depth)
        unloaded = ~(np.abs(forces - support[:, None]) < reach).any(axis=1)
        return found | {
            "soffit_slope": model.soffit_slopes[self.at[0]],
            "span": right - left,
            "to_support": to_support.round(6),
            "to_end": (np.minimum(self.x - first, last - self.x) + bridge.girders.overhang).round(6),
            "at_simple_end": ((support == ends[0]) | (support == ends[1])) & ~np.isin(support, built_in),
            "near_support": (to_support < critical_distance(bridge) - SAME_PLACE) & unloaded,
        }

    def section(self, stage: int, strengthened: bool = False) -> Section:
        """The section of each station in the permanent state of this stage, which is its zero strain plane."""
        history, section, pour = self.results.history, self.zone.section, self.zone.pour_at(2 * stage)
        if self.joints:  # it is cast free of stress, and the girders' tendons stop short of it
            through = self.results.model.bridge.girders.bars_cross_joints
            return replace(section, bars=tuple(bar for bar in section.bars if bar.stage or through), tendons=(), frp=())
        step = history.step_of(stage)
        concrete, strain = self._planes(history.concrete_stress[step]), self._planes(history.strain[step])
        since_cast = [strain - self._planes(history.strain_entering(p.joins)) for p in self.zone.pours[: pour + 1]]
        bare = replace(
            section,
            parts=tuple(
                replace(part, strain=concrete[:, index] / part.material.modulus)
                for index, part in enumerate(section.parts)
                if part.stage <= pour
            ),
            bars=tuple(
                replace(bar, strain=since_cast[bar.stage] @ self._lever(bar.y, bar.z))
                for bar in section.bars
                if bar.stage <= pour
            ),
            tendons=tuple(
                self._tendon(slot, step) for slot, stressed in enumerate(self.zone.stressed) if stressed <= stage
            ),
            frp=(),
            locked=self.by_case(stage).sum(axis=0)[:, [N, M, MZ]] * (1, 1, not self.is_girder),
        )
        if not (strengthened and section.frp):
            return bare
        layers = zip(section.frp, self.zone.frp_extents, strict=True)
        return replace(bare, frp=tuple(self._bonded(layer, extent, strain) for layer, extent in layers))

    def _lever(self, y: float, z: float) -> Array:
        return np.array([1, self.zone.section.axis[1] - z, y])

    def _tendon(self, slot: int, step: int) -> Tendon:
        history, laid, tendon = self.results.history, self.results.model.tendons, self.zone.section.tendons[slot]

        def own(array: Array) -> Array:
            return self._at_points(array[..., slot])

        stress, released = (own(history.tendon_stress[k]) for k in (step, history.step_of(self.zone.stressed[slot])))
        path: dict[str, Any] = {key: own(laid.of(key)) for key in ("y", "z", "slope", "radius", "length", "at_anchor")}
        return replace(
            tendon,
            fpe=stress,
            strain=stress / tendon.material.modulus,
            fpt=released if tendon.bond == "pretensioned" else own(laid.of("stress")),
            **path,
            hinges=int(own(laid.of("hinges")).min()),
        )

    @cached_property
    def _at_bonding(self) -> tuple[Section, mechanics.State]:
        """The linear route is uncracked, but a member that needs FRP is not."""
        section = self.section(self.results.model.sequence.strengthening)
        return section, mechanics.cracked(section, section.locked[:, 0], section.locked[:, 1])

    def _bonded(self, layer: FrpLayer, extent: tuple[float, float], strain: Array) -> FrpLayer:
        history, stage = self.results.history, self.results.model.sequence.strengthening
        to_end = np.minimum(np.minimum(self.x - extent[0], extent[1] - self.x), self.surroundings.get("to_end", np.nan))
        layer = replace(layer, to_end=np.where(to_end < SAME_PLACE, 0.0, to_end))
        if layer.use != "flexure":
            return layer
        section, cracked = self._at_bonding
        since = strain - self._planes(history.strain[history.step_of(stage)])
        own = (since - cracked.plane) @ self._lever(layer.y, layer.z)
        return replace(layer, strain=own, strain_at_bonding=cracked.strain(section.parts[0], layer.y, layer.z))
