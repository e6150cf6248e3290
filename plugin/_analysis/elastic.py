"""The grillage with elastic members, for one increment of load or time.

It is built anew, on the undeformed geometry, whenever a stiffness changes. A member that is added to a deflected
OpenSees model would take that model's geometry with it, and come out a few per cent too soft.
"""

from dataclasses import dataclass

from opsbridge.materials.errors import AnalysisError
from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import E_OVER_G, Model

from .frame import Frame


@dataclass(frozen=True, eq=False)
class Stiffness:
    bending: Array  # (girder, bay, 2, 2): (N, M) for a unit strain plane
    torsion: Array  # (girder, bay): GJ
    deck_modulus: float  # 0 before the deck acts


class ElasticFrame(Frame):
    def __init__(self, model: Model, stiffness: Stiffness) -> None:
        super().__init__(model, stiffness.deck_modulus > 0)
        ops, axial = self.ops, stiffness.bending[..., 0, 0]
        centroid = -stiffness.bending[..., 0, 1] / axial  # above the nodes
        flexural = stiffness.bending[..., 1, 1] - axial * centroid**2
        columns = (
            self.girder_tags,
            centroid,
            axial,
            stiffness.torsion,
            flexural,
            *(self.grid.girder_nodes + 1).transpose(2, 0, 1),
        )
        for tag, offset, EA, GJ, EI, start, end in zip(*(column.ravel().tolist() for column in columns), strict=True):
            ops.geomTransf("Linear", tag, 0.0, 0.0, 1.0, "-jntOffset", 0.0, 0.0, offset, 0.0, 0.0, offset)
            ops.element("elasticBeamColumn", tag, start, end, EA, 1.0, 1.0, GJ, EI, 0.0, tag)
        if self.decked:
            self.add_cross_members(stiffness.deck_modulus, stiffness.deck_modulus / E_OVER_G)
        self.start("BandSPD")
        ops.algorithm("Linear", "-factorOnce")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        self._loaded = 0

    def solve(self, forces: Array) -> None:
        """Under these nodal forces alone."""
        if self._loaded:
            self.ops.remove("loadPattern", self._loaded)
        self._loaded = self.load(forces)
        if self.ops.analyze(1) != 0:
            raise AnalysisError("the elastic model is a mechanism; check the sections and the layout")
