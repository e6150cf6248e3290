"""Unbonded and external tendons in the fibre model: chains of bars that slide past the girders' nodes.

A tendon has a node of its own beside each of its girder's. Stiff bars on rigid arms hold that node across the
bisector of the tendon and leave it free along it, except at the anchors. Between its deviators an external tendon is
not held vertically, so it stays straight while the girder deflects. Friction stays what it was in the linear route.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from opsbridge.materials.law import Array, Law
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.structure import UP
from opsbridge.postproc.bridge.results import History
from opsbridge.postproc.mechanics import Laws

from .elastic import SIMPSON
from .fibres import prestrain
from .frame import Frame
from .sections import levers

_HOLD, _HOLD_LENGTH = 1e10, 100.0  # N/mm and mm
_KINK = 1e-4  # rad


@dataclass(frozen=True, eq=False)
class SlidingTendon:
    """One laid tendon in one stage. It has a segment in each of its elements."""

    model: Model
    index: int  # among the laid tendons
    law: Law
    area: Array  # (segment,)
    levers: Array  # (segment, point, 3)
    own: Array  # (segment,): its strain while the girder's is zero
    force: Array  # (segment,): in the linear route. What differs between neighbours is friction

    @property
    def elements(self) -> Indices:
        return self.model.tendons.laid[self.index].elements

    @property
    def places(self) -> tuple[Indices, Indices]:
        """Indexes an array shaped (element, slot)."""
        return self.elements, self.model.tendons.slots[self.index]

    def strain(self, planes: Array) -> Array:
        return self.own + _mean_strain(self.model, self.elements, self.levers, planes)

    @cached_property
    def carriers(self) -> Indices:
        """The girder's nodes."""
        ends = self.model.structure.beam_nodes[self.elements]
        return np.append(ends[:, 0], ends[-1, 1])

    @cached_property
    def arms(self) -> Array:
        """(node, 3): from the girder's node to the tendon's."""
        return -np.outer(_on_nodes(self.levers[:, 0, 1], self.levers[:, 2, 1], np.mean), UP)

    @cached_property
    def points(self) -> Array:
        return self.model.structure.coordinates[self.carriers] + self.arms

    @cached_property
    def directions(self) -> Array:
        return _unit(np.diff(self.points, axis=0))

    @cached_property
    def axes(self) -> Array:
        """(node, 3, 3): along the bisector, then level across it, then normal to both."""
        along = _unit(_on_nodes(self.directions, self.directions, np.mean))
        across = _unit(np.cross(UP, along))
        return np.stack([along, across, np.cross(along, across)], axis=1)

    @cached_property
    def held(self) -> np.ndarray:
        """(node, 3): along which of its `axes`."""
        line, held = self.model.tendons.laid[self.index].line, np.ones((len(self.points), 3), bool)
        held[1:-1, 0] = False
        if line.stressing.bond == "external":
            x = np.array([self.model.structure.beams[element].x[0] for element in self.elements[1:]])
            held[1:-1, 2] = np.abs(np.diff(self.directions[:, 2])) > _KINK
            if len(x) and len(line.x) > 2:
                held[1 + np.abs(x[:, None] - line.x[1:-1]).argmin(axis=0), 2] = True
        return held

    @property
    def friction(self) -> Array:
        """(node, 3): what the girder puts on the tendon, along it."""
        pull, along = self.force[:, None] * self.directions, self.axes[:, 0]
        return (_on_nodes(-pull, pull, np.sum) * along).sum(axis=1, keepdims=True) * along * ~self.held[:, :1]


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _on_nodes(starts: Array, ends: Array, gather: Callable[..., Array]) -> Array:
    """Of a chain, from values at its segments' ends."""
    return np.concatenate([starts[:1], gather([ends[:-1], starts[1:]], axis=0), ends[-1:]])


def _mean_strain(model: Model, elements: Indices, lever: Array, planes: Array) -> float:
    along = np.einsum("p,epk,epk->e", SIMPSON, lever, planes[elements])
    return float(np.average(along, weights=model.structure.lengths[elements]))


def sliding_tendons(
    model: Model, laws: list[Laws], history: History, stage: int, strains: list[Array]
) -> list[SlidingTendon]:
    """Those stressed by this stage, with the linear route's losses. `laws` are by zone; `strains` as for fibres."""
    step, found = history.step_of(stage), []
    for index, (laid, slots) in enumerate(zip(model.tendons.laid, model.tendons.slots, strict=True)):
        if laid.slides and (stressed := model.sequence.stressing(laid.line, laid.elements)) <= stage:
            zones = [model.zone_of[element] for element in laid.elements]
            tendons = [zone.section.tendons[slot] for zone, slot in zip(zones, slots, strict=True)]
            law, area = laws[model.zones.index(zones[0])](tendons[0]), np.array([tendon.area for tendon in tendons])
            lever = np.array([levers(*place) for place in zip(zones, laid.y, laid.z, strict=True)])
            stress = history.tendon_stress[step, laid.elements, 1, slots]
            offset = history.strain_entering(2 * stressed) - strains[2 * stressed] - history.strain[step]
            own = prestrain(law, stress) + _mean_strain(model, laid.elements, lever, offset)
            found.append(SlidingTendon(model, index, law, area, lever, own, area * stress))
    return found


class Chain:
    """A sliding tendon in OpenSees. Its nodes, elements, sections and transformations take tags from `first` on."""

    def __init__(self, frame: Frame, tendon: SlidingTendon, law: int, strain: Array, first: int) -> None:
        self._frame, self.tendon, self._start = frame, tendon, strain
        ops, self._nodes = frame.ops, list(range(first, first + len(tendon.points)))
        self._segments = self._nodes[:-1]
        for node, point in zip(self._nodes, tendon.points.tolist(), strict=True):
            ops.node(node, *point)
            ops.fix(node, 0, 0, 0, 1, 1, 1)
        # P-Delta, as its girder has: a corotational bar would be stretched by the girder's rotation alone.
        ops.geomTransf("PDelta", first, *UP.tolist())
        for tag, area, initial in zip(self._segments, tendon.area.tolist(), strain.tolist(), strict=True):
            ops.section("Fiber", tag, "-GJ", 1.0, "-noCentroid")
            ops.fiber(0.0, 0.0, area, frame.material("InitStrainMaterial", law, initial))
            ops.beamIntegration("Legendre", tag, tag, 1)
            ops.element("dispBeamColumn", tag, tag, tag + 1, first, tag)
        self.after = first + len(self._nodes)
        for at, axis in np.argwhere(tendon.held).tolist():
            self._hold(at, axis)

    def _hold(self, at: int, axis: int) -> None:
        tendon, ops, tag = self.tendon, self._frame.ops, self.after
        arm = tendon.arms[at] - _HOLD_LENGTH * tendon.axes[at, axis]
        ops.geomTransf("Linear", tag, *tendon.axes[at, axis - 1].tolist(), "-jntOffset", *arm.tolist(), 0.0, 0.0, 0.0)
        nodes = int(tendon.carriers[at]) + 1, self._nodes[at]
        ops.element("elasticBeamColumn", tag, *nodes, _HOLD * _HOLD_LENGTH, 1.0, 0.0, 0.0, 0.0, 0.0, tag)
        self.after += 1

    def _end_forces(self) -> Array:
        return np.reshape([self._frame.ops.eleForce(tag) for tag in self._segments], (-1, 2, 6))[..., :3]

    def load(self, forces: Array) -> None:
        """Adds forces (node, 3) on its own nodes to the latest pattern."""
        for node, force in zip(self._nodes, forces.tolist(), strict=True):
            self._frame.ops.load(node, *force, 0.0, 0.0, 0.0)

    def unbalance(self) -> Array:
        """(node, 3), as it is built."""
        forces = self._end_forces()
        return _on_nodes(forces[:, 0], forces[:, 1], np.sum) - self.tendon.friction

    def friction_on_girder(self) -> Array:
        """(node of the structure, 6)."""
        friction = -self.tendon.friction
        forces = np.hstack([friction, np.cross(self.tendon.arms, friction)])
        return self._frame.structure.on_nodes(self.tendon.carriers, forces)

    def strain(self) -> Array:
        stretch = np.array([self._frame.ops.basicDeformation(tag)[0] for tag in self._segments])
        return self._start + stretch / np.linalg.norm(np.diff(self.tendon.points, axis=0), axis=1)

    def forces(self, displacements: Array) -> Array:
        """(segment, end, 6): its part of its elements' end forces, about their nodes."""
        tendon, forces, normal = self.tendon, self._end_forces(), self.tendon.axes[:, 2]
        carried = displacements[tendon.carriers]
        moved = np.array([self._frame.ops.nodeDisp(node)[:3] for node in self._nodes])
        gap = moved - carried[:, :3] - np.cross(carried[:, 3:], tendon.arms)
        arms = tendon.arms + (gap * normal).sum(axis=1, keepdims=True) * normal * ~tendon.held[:, 2:]
        return np.concatenate([forces, np.cross(np.stack([arms[:-1], arms[1:]], axis=1), forces)], axis=-1)
