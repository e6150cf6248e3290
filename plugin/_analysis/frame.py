"""The structure's nodes and links in OpenSees, as they stand in one phase. Subclasses add the beams."""

import numpy as np

from opsbridge._opensees import opensees
from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.model import E_OVER_G, Model
from opsbridge.models.bridge.structure import Spring, Strip


class Frame:
    """Node k has the tag k + 1. So do beam k and its transformation, and the links follow the beams."""

    def __init__(self, model: Model, phase: int, deck_modulus: float, coordinates: Array | None = None) -> None:
        self.ops, self.model, self.structure = opensees(), model, model.structure
        ops, structure = self.ops, self.structure
        self.beams, self.nodes = structure.acting_beams(phase), np.flatnonzero(structure.acting_nodes(phase))
        self.links = np.flatnonzero(structure.acting_links(phase))
        self._patterns = self._materials = 0

        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        points = (structure.coordinates if coordinates is None else coordinates)[self.nodes]
        for node, point in zip(self.nodes.tolist(), points.tolist(), strict=True):
            ops.node(node + 1, *point)
        for node in structure.ground.tolist():
            ops.fix(node + 1, *[1] * 6)
        ops.geomTransf("Linear", 0, 0.0, 0.0, 1.0)
        ops.timeSeries("Constant", 1)
        links: list[Strip | Spring] = [*structure.strips, *structure.springs]
        for index in self.links.tolist():
            link, tag = links[index], len(structure.beams) + index + 1
            if isinstance(link, Strip):
                self._add_strip(tag, link, deck_modulus)
            else:
                self._add_spring(tag, link)

    def material(self, kind: str, *arguments: float | str) -> int:
        """Adds a uniaxial material, and returns its tag."""
        self._materials += 1
        self.ops.uniaxialMaterial(kind, self._materials, *arguments)
        return self._materials

    def _add_strip(self, tag: int, strip: Strip, modulus: float) -> None:
        if strip.offsets:
            self.ops.geomTransf("Linear", tag, 0.0, 0.0, 1.0, "-jntOffset", *strip.offsets)
        section = (strip.area, modulus, modulus / E_OVER_G, strip.torsion, strip.inertia, strip.plan_inertia)
        nodes = (node + 1 for node in strip.nodes)
        self.ops.element("elasticBeamColumn", tag, *nodes, *map(float, section), tag if strip.offsets else 0)

    def _add_spring(self, tag: int, spring: Spring) -> None:
        directions = [direction for direction, stiffness in enumerate(spring.stiffness, 1) if stiffness]
        materials = [self.material("Elastic", float(stiffness)) for stiffness in spring.stiffness if stiffness]
        nodes, axes = (node + 1 for node in spring.nodes), (0.0, 0.0, 1.0, *spring.along.tolist())
        shears = ("-shearDist", 1.0 if spring.pins_axis else spring.pivot, spring.pivot)
        self.ops.element("twoNodeLink", tag, *nodes, "-mat", *materials, "-dir", *directions, "-orient", *axes, *shears)

    def start(self, system: str) -> None:
        self.ops.constraints("Plain")
        self.ops.numberer("RCM")
        self.ops.system(system)

    def load(self, forces: Array, series: int = 1) -> int:
        """Adds a pattern of nodal forces (node, 6), and returns its tag."""
        self._patterns += 1
        self.ops.pattern("Plain", self._patterns, series)
        for node in self.nodes[forces[self.nodes].any(axis=1)].tolist():
            self.ops.load(node + 1, *forces[node].tolist())
        return self._patterns

    def element_forces(self, elements: Indices) -> Array:
        """(element, end, 6): what the nodes put on them, along and about the global axes."""
        return np.array([self.ops.eleForce(element + 1) for element in elements.tolist()]).reshape(-1, 2, 6)

    def beam_forces(self) -> Array:
        """`element_forces` of every beam, zero for those that do not act."""
        forces = np.zeros((len(self.structure.beams), 2, 6))
        forces[self.beams] = self.element_forces(self.beams)
        return forces

    def link_forces(self) -> Array:
        forces = np.zeros((len(self.structure.link_nodes), 2, 6))
        forces[self.links] = self.element_forces(len(self.structure.beams) + self.links)
        return forces

    def displacements(self) -> Array:
        moved = np.zeros((len(self.structure.points), 6))
        moved[self.nodes] = [self.ops.nodeDisp(node + 1) for node in self.nodes.tolist()]
        return moved
