"""Influence surfaces: the finished bridge under a unit force and a unit torque on each node in turn."""

from collections.abc import Callable

import numpy as np

from opsbridge.models.bridge.loading import END_SIGNS, T, V
from opsbridge.models.bridge.model import Model
from opsbridge.postproc.bridge.envelopes import Influence

from .elastic import ElasticFrame, Stiffness


def influences(model: Model, stiffness: Stiffness, progress: Callable[[float], None]) -> list[Influence]:
    frame, grid, found = ElasticFrame(model, stiffness), model.grid, []
    for unit in range(len(model.bearing_rows)):
        nodes, tags = grid.nodes[grid.unit == unit], frame.girder_tags[:, grid.bay_unit == unit]
        forces = np.empty((*tags.shape, 2, 4, *nodes.shape, 2))
        deflection = np.empty((len(nodes), *nodes.shape, 2))
        for (row, girder), node in np.ndenumerate(nodes):
            for share, direction in enumerate((V, T)):
                unit_load = np.zeros((grid.nodes.size, 4))
                unit_load[node, direction] = -1
                frame.solve(unit_load)
                forces[..., row, girder, share] = frame.end_forces(tags) * END_SIGNS
                deflection[:, row, girder, share] = (
                    -frame.displacements(nodes.ravel())[:, V].reshape(nodes.shape).mean(1)
                )
            progress((node + 1) / grid.nodes.size)
        found.append(Influence(model, unit, forces, deflection))
    return found
