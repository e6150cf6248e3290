"""The structure with fibre beams, built in a given state.

Each stage builds it anew, with every fibre starting from the strain that it had reached. That keeps a later pour
free of stress and on the undeformed geometry. The laws unload along their loading curves, which suits a load that
only grows, so nothing is forgotten between stages.
"""

from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array, Law
from opsbridge.models.bridge.loading import Loading
from opsbridge.models.bridge.model import E_OVER_G, Model
from opsbridge.models.bridge.structure import T
from opsbridge.models.bridge.zones import Zone
from opsbridge.postproc import mechanics

from .fibres import Fibres
from .frame import Frame

_RESIDUAL = 1e-7  # of a law's modulus, added to its slope so that a cracked or yielded section is never singular
_JUST_TENSILE = 1e-8
_AT_ONCE = 0.02
_FAR = 1e6  # mm
_LOBATTO = (0.0, 0.5, 1.0, 1 / 6, 4 / 6, 1 / 6)


@dataclass(frozen=True, eq=False)
class FibreState:
    load: Loading
    strain: Array  # (beam, point, 3)
    displacement: Array  # (node, 6)
    forces: Array  # (beam, end, 6), as section forces
    links: Array  # (link, end, 6)

    @classmethod
    def unloaded(cls, model: Model) -> "FibreState":
        structure, beams = model.structure, len(model.structure.beams)
        shapes = ((beams, 3, 3), (len(structure.points), 6), (beams, 2, 6), (len(structure.link_nodes), 2, 6))
        return cls(Loading.none(structure), *(np.zeros(shape) for shape in shapes))

    def towards(self, other: "FibreState", share: float) -> "FibreState":
        mixed = (a * (1 - share) + b * share for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        return FibreState(*mixed)


@dataclass(frozen=True, eq=False)
class Leg:
    """One stage of a run."""

    name: str
    phase: int
    fibres: list[Fibres]
    target: Loading
    gradual: bool = False  # it stresses tendons or changes supports, which come on with the load


class FibreFrame(Frame):
    """Its pseudo-time runs from 0, in the state `start`, to 1, in equilibrium with the leg's target."""

    def __init__(self, model: Model, leg: Leg, start: FibreState) -> None:
        structure = model.structure
        # Piers start from where they have swayed to, so that their second-order moments carry over.
        swayed = structure.coordinates.copy()
        swayed[model.grid.nodes.size :, :2] += start.displacement[model.grid.nodes.size :, :2]
        super().__init__(model, leg.phase, model.zones[0].section.parts[-1].material.modulus, swayed)
        self._start, self._target = start, leg.target
        self._laws: dict[Law, int] = {}
        for zone in model.zones:
            if groups := [group for group in leg.fibres if group.zone is zone]:
                self._add_zone(zone, groups, zone.pour_at(leg.phase))
        self.start("BandGeneral")

        # Torsion is elastic, so what the beams carried before lives outside the model, as the links' forces do.
        self._torque = np.zeros_like(start.forces)
        self._torque[..., T] = (start.forces - start.load.clamped)[..., T]
        outside = structure.on_nodes(structure.beam_nodes, structure.end_forces(self._torque))
        carried = start.load.on_nodes(structure) - outside - structure.on_nodes(structure.link_nodes, start.links)
        unbalanced = structure.on_nodes(structure.beam_nodes, self.beam_forces()) - carried
        self.load(carried)
        self.ops.timeSeries("Linear", 2)
        self.load(leg.target.on_nodes(structure) - start.load.on_nodes(structure), series=2)
        let_go = (-1.0, 0.0, 1.0 if leg.gradual else _AT_ONCE, 1e9)
        self.ops.timeSeries("Path", 3, "-time", *let_go, "-values", 1.0, 1.0, 0.0, 0.0)
        self.load(unbalanced, series=3)

    def _law(self, law: Law) -> int:
        if law not in self._laws:
            strains, stresses = _points(law)
            self._laws[law] = self.material("ElasticMultiLinear", 0.0, "-strain", *strains, "-stress", *stresses)
        return self._laws[law]

    def _add_zone(self, zone: Zone, groups: list[Fibres], pour: int) -> None:
        ops, planes = self.ops, self._start.strain
        laws = [self._law(group.law) for group in groups for _ in group.area]
        areas = np.concatenate([group.area for group in groups]).tolist()
        shape = (len(zone.elements), 3)
        places = np.concatenate([np.broadcast_to(g.levers, (*shape, *g.levers.shape[2:])) for g in groups], axis=2)
        strains = np.concatenate([group.strain(planes, group.levers) for group in groups], axis=2)
        fibres = np.stack([places[..., 2], -places[..., 1], strains], axis=-1).tolist()
        modulus = zone.section.parts[0].material.modulus
        GJ = modulus / E_OVER_G * self.model.torsion(zone, pour)
        gross = mechanics.properties(mechanics.at_stage(zone.section, pour))
        in_plan = float(gross.Iz + gross.area * self.model.plan_radius_squared(zone, pour))
        elastic = self.material("Elastic", modulus)
        for element, points in zip(zone.elements.tolist(), fibres, strict=True):
            tag = element + 1
            for point, section in enumerate(points):
                ops.section("Fiber", 3 * tag + point, "-GJ", GJ, "-noCentroid")
                for law, area, (y, z, strain) in zip(laws, areas, section, strict=True):
                    ops.fiber(y, z, area, self.material("InitStrainMaterial", law, strain))
                # A girder is elastic in plan: two specks, so far out that they add nothing else.
                for y in (-_FAR, _FAR) if zone.role == "girder" else ():
                    speck = self.material("InitStrainMaterial", elastic, y * float(planes[element, point, 2]))
                    ops.fiber(y, 0.0, in_plan / (2 * _FAR**2), speck)
            ops.beamIntegration("UserDefined", tag, 3, *range(3 * tag, 3 * tag + 3), *_LOBATTO)
            ops.geomTransf(
                "PDelta" if zone.role == "column" else "Linear", tag, *self.structure.axes[element, 2].tolist()
            )
            ops.element("dispBeamColumn", tag, *(self.structure.beam_nodes[element] + 1).tolist(), tag, tag)

    def state(self) -> FibreState:
        start, time = self._start, self.ops.getTime()
        load = start.load * (1 - time) + self._target * time
        return FibreState(
            load,
            start.strain + self._strain(),
            start.displacement + self.displacements(),
            self.structure.section_forces(self.beam_forces()) + self._torque + load.clamped,
            start.links + self.link_forces(),
        )

    def _strain(self) -> Array:
        """The element's own shape functions: a constant axial strain and linear curvatures."""
        basic = np.zeros((len(self.structure.beams), 6))
        basic[self.beams] = [self.ops.basicDeformation(beam + 1) for beam in self.beams.tolist()]
        stretch, about_z, about_y = basic[:, :1], basic[:, 1:3], basic[:, 3:5]
        bending = np.array([[-4.0, -1.0, 2.0], [-2.0, 1.0, 4.0]])
        planes = np.stack([stretch * np.ones(3), -about_y @ bending, -about_z @ bending], axis=-1)
        return planes / self.structure.lengths[:, None, None]


def _points(law: Law) -> tuple[list[float], list[float]]:
    """For `ElasticMultiLinear`, which goes on along its last segments and takes the slope above a corner."""
    line = law.polyline()
    modulus = float(line.tangent(0.0))
    strains = np.unique([-10.0, *line.strains, 10.0])
    stresses = line.stress(strains)
    if line.stress(_JUST_TENSILE) == 0:  # so that unstrained concrete starts stiff
        strains, stresses = (
            np.where(strains == 0, _JUST_TENSILE, strains),
            stresses + (strains >= 0) * modulus * _JUST_TENSILE,
        )
    return strains.tolist(), (stresses + _RESIDUAL * modulus * strains).tolist()
