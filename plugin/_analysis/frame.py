"""The grillage's nodes and bearings in OpenSees, and the commands that every analysis of it shares.

The deck holds the girders in plan, so each node keeps four of its six freedoms.
"""

import numpy as np

from opsbridge._opensees import opensees
from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import Model

_FREE = [0, 2, 3, 4]


class Frame:
    """Girder elements have the tags 1 to girders × bays, and the transverse members follow."""

    def __init__(self, model: Model, decked: bool) -> None:
        self.ops, self.model, self.grid = opensees(), model, model.grid
        self.decked = decked and len(model.grid.y) > 1
        self.girder_tags = 1 + np.arange(np.prod(self.grid.shape)).reshape(self.grid.shape)
        rows, gaps = self.grid.cross_nodes.shape[:2]
        self.cross_tags = self.girder_tags.size + 1 + np.arange(rows * gaps).reshape(rows, gaps)
        self._patterns = 0

        ops = self.ops
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        held = np.zeros((*self.grid.nodes.shape, 6), int)
        held[..., [1, 5]] = 1
        for rows in model.bearing_rows:
            held[rows, :, 2] = held[rows[0], :, 0] = 1
            held[rows, :, 3] = not self.decked  # until a deck joins them, the girders are braced against rolling
        for (row, girder), node in np.ndenumerate(self.grid.nodes):
            ops.node(int(node) + 1, float(self.grid.x[row]), float(self.grid.y[girder]), model.axis)
        self._held = held.reshape(-1, 6)
        ops.geomTransf("Linear", 0, 0.0, 0.0, 1.0)
        ops.timeSeries("Constant", 1)

    def add_cross_members(self, modulus: float, shear_modulus: float) -> None:
        """They have no stiffness in plan, so the girders take no axial force from each other."""
        inertia, torsion = (values.tolist() for values in self.model.cross_sections)
        for (row, gap), tag in np.ndenumerate(self.cross_tags):
            nodes = (self.grid.cross_nodes[row, gap] + 1).tolist()
            self.ops.element(
                "elasticBeamColumn", int(tag), *nodes, 1.0, modulus, shear_modulus, torsion[row], inertia[row], 0.0, 0
            )

    def start(self, system: str) -> None:
        ops = self.ops
        for node, held in enumerate(self._held.tolist(), 1):
            ops.fix(node, *held)
        ops.constraints("Plain")
        ops.numberer("Plain")  # nodes are numbered row by row, which already gives the narrowest band
        ops.system(system)

    def load(self, forces: Array, series: int = 1) -> int:
        """Adds a pattern of nodal forces (node, 4), and returns its tag."""
        self._patterns += 1
        self.ops.pattern("Plain", self._patterns, series)
        for node in np.flatnonzero(forces.any(axis=1)).tolist():
            along, up, about_x, about_y = forces[node].tolist()
            self.ops.load(node + 1, along, 0.0, up, about_x, about_y, 0.0)
        return self._patterns

    def end_forces(self, tags: np.ndarray) -> Array:
        """(..., end, 4): what the nodes put on these elements."""
        forces = np.array([self.ops.eleForce(tag) for tag in tags.ravel().tolist()])
        return forces.reshape(*tags.shape, 2, 6)[..., _FREE]

    def cross_forces(self) -> Array:
        return self.end_forces(self.cross_tags) if self.decked else np.zeros((*self.cross_tags.shape, 2, 4))

    def displacements(self, nodes: np.ndarray | None = None) -> Array:
        nodes = self.grid.nodes.ravel() if nodes is None else nodes
        return np.array([self.ops.nodeDisp(node + 1) for node in nodes.tolist()])[:, _FREE]

    def reactions(self) -> Array:
        """Upward, at every node."""
        self.ops.reactions()
        reactions = np.zeros(self.grid.nodes.size)
        for node in np.flatnonzero(self._held[:, 2]).tolist():
            reactions[node] = self.ops.nodeReaction(node + 1, 3)
        return reactions
