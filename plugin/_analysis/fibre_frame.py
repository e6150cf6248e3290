"""The grillage with fibre girders, built in a given state.

Each stage builds it anew, with every fibre starting from the strain that it had reached. That keeps a later pour
free of stress and on the undeformed geometry. The laws unload along their loading curves, which suits a load that
only grows, so nothing is forgotten between stages.
"""

from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array, Law
from opsbridge.models.bridge.loading import END_SIGNS, Loading, M, N, T, V, assemble
from opsbridge.models.bridge.model import E_OVER_G, Model

from .fibres import Fibres
from .frame import Frame

_RESIDUAL = 1e-7  # of a law's modulus, added to its slope so that a cracked or yielded section is never singular
_JUST_TENSILE = 1e-8
_AT_ONCE = 0.02


@dataclass(frozen=True, eq=False)
class FibreState:
    load: Loading
    strain: Array  # (girder, bay, point, 2)
    displacement: Array  # (node, 4)
    forces: Array  # (girder, bay, end, 4), as section forces
    cross: Array  # what the nodes put on the transverse members

    @classmethod
    def unloaded(cls, model: Model) -> "FibreState":
        grid = model.grid
        shapes = ((*grid.shape, 3, 2), (grid.nodes.size, 4), (*grid.shape, 2, 4), (*grid.cross_nodes.shape, 4))
        return cls(Loading.none(grid), *(np.zeros(shape) for shape in shapes))

    def towards(self, other: "FibreState", share: float) -> "FibreState":
        mixed = (a * (1 - share) + b * share for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        return FibreState(*mixed)


class FibreFrame(Frame):
    """Its pseudo-time runs from 0, in the state `start`, to 1, in equilibrium with `target`."""

    def __init__(self, model: Model, fibres: list[Fibres], stage: int, start: FibreState, target: Loading) -> None:
        super().__init__(model, model.bridge.deck is not None and stage >= model.deck_stage)
        self._start, self._target = start, target
        self._add_girders(fibres, stage)
        if self.decked:
            modulus = model.zones[0].section.parts[-1].material.modulus
            self.add_cross_members(modulus, modulus / E_OVER_G)
        self.start("BandGeneral")

        # Torsion is elastic, so what the girders carried before lives outside the model, as the deck's forces do.
        grid, self._torque = self.grid, np.zeros_like(start.forces)
        self._torque[..., T] = (start.forces - start.load.clamped)[..., T]
        outside = assemble(grid, grid.girder_nodes, self._torque * END_SIGNS) + assemble(
            grid, grid.cross_nodes, start.cross
        )
        carried = start.load.on_nodes(grid) - outside
        unbalanced = assemble(grid, grid.girder_nodes, self.end_forces(self.girder_tags)) - carried
        self.load(carried)
        self.ops.timeSeries("Linear", 2)
        self.load(target.on_nodes(grid) - start.load.on_nodes(grid), series=2)
        # Prestress comes on with the weight that it lifts. What creep leaves unbalanced is let go at once.
        stressing = model.bridge.girders.prestress and not start.forces.any()
        self.ops.timeSeries(
            "Path", 3, "-time", -1.0, 0.0, 1.0 if stressing else _AT_ONCE, 1e9, "-values", 1.0, 1.0, 0.0, 0.0
        )
        self.load(unbalanced, series=3)

    def _add_girders(self, fibres: list[Fibres], stage: int) -> None:
        ops, model = self.ops, self.model
        law_tags = {law: tag for tag, law in enumerate(dict.fromkeys(group.law for group in fibres), 1)}
        for law, tag in law_tags.items():
            corners, stresses = _points(law)
            ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, "-strain", *corners, "-stress", *stresses)
        material, section = len(law_tags), 0
        for zone in model.zones:
            groups = [group for group in fibres if group.zone is zone]
            laws = [law_tags[group.law] for group in groups for _ in group.area]
            areas = np.concatenate([group.area for group in groups]).tolist()
            strains = [group.strain(self._start.strain, group.z, model.axis) for group in groups]
            heights = [np.broadcast_to(g.z - model.axis, s.shape) for g, s in zip(groups, strains, strict=True)]
            GJ = zone.section.parts[0].material.modulus / E_OVER_G * model.girder_torsion(zone, stage)
            elements = zip(*(np.concatenate(arrays, axis=2).tolist() for arrays in (strains, heights)), strict=True)
            for girder, bay, element in zip(zone.girder, zone.bay, elements, strict=True):
                for point_strains, point_heights in zip(*element, strict=True):
                    section += 1
                    ops.section("Fiber", section, "-GJ", GJ, "-noCentroid")
                    for law_tag, area, strain, height in zip(laws, areas, point_strains, point_heights, strict=True):
                        material += 1
                        ops.uniaxialMaterial("InitStrainMaterial", material, law_tag, strain)
                        ops.fiber(0.0, height, area, material)
                tag = int(self.girder_tags[girder, bay])
                ops.beamIntegration(
                    "UserDefined", tag, 3, section - 2, section - 1, section, 0.0, 0.5, 1.0, 1 / 6, 4 / 6, 1 / 6
                )
                ops.element("dispBeamColumn", tag, *(self.grid.girder_nodes[girder, bay] + 1).tolist(), 0, tag)

    def state(self) -> FibreState:
        start, time, moved = self._start, self.ops.getTime(), self.displacements()
        load = start.load * (1 - time) + self._target * time
        return FibreState(
            load,
            start.strain + self._strain(moved),
            start.displacement + moved,
            self.end_forces(self.girder_tags) * END_SIGNS + self._torque + load.clamped,
            start.cross + self.cross_forces(),
        )

    def _strain(self, moved: Array) -> Array:
        """The element's own shape functions: a constant axial strain and a linear curvature."""
        first, second = moved[self.grid.girder_nodes[..., 0]], moved[self.grid.girder_nodes[..., 1]]
        chord = (second - first) / self.grid.lengths[:, None]
        turn_first, turn_second = ((-end[..., M] - chord[..., V])[..., None] for end in (first, second))
        u = np.array([0, 0.5, 1])
        curvature = ((6 * u - 4) * turn_first + (6 * u - 2) * turn_second) / self.grid.lengths[:, None]
        return np.stack([np.broadcast_to(chord[..., N, None], curvature.shape), curvature], axis=-1)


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
