"""Influence surfaces: the finished bridge under a unit force and a unit torque on each node of the deck in turn."""

from collections.abc import Callable

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.loading import node_shares
from opsbridge.postproc.bridge.envelopes import Influence

from .elastic import ElasticFrame


def influences(frame: ElasticFrame, progress: Callable[[float], None]) -> list[Influence]:
    """One for the girders of each unit, and one for each pier, over the units that it carries."""
    model, grid = frame.model, frame.model.grid
    support_of = np.array([beam.support for beam in model.structure.beams])
    found = []
    of_piers: dict[int, list[tuple[Indices, Array]]] = {}
    for unit in model.bridge.units:
        rows, girders = (
            np.flatnonzero(np.isin(grid.piece, unit)),
            grid.elements[:, np.isin(grid.bay_piece, unit)].ravel(),
        )
        carrying = range(unit[0], unit[-1] + len(model.bridge.pieces[unit[-1]]))
        piers = np.flatnonzero(np.isin(support_of, carrying))
        forces, deflection, bearings = _unit_loads(frame, rows, np.concatenate([girders, piers]), progress)
        found.append(Influence(model, rows, girders, forces[: len(girders)], deflection, bearings))
        for support in set(support_of[piers].tolist()):
            of_piers.setdefault(support, []).append((rows, forces[len(girders) :][support_of[piers] == support]))
    for support, parts in of_piers.items():
        rows, forces = np.concatenate([rows for rows, _ in parts]), np.concatenate([f for _, f in parts], axis=3)
        found.append(Influence(model, rows, np.flatnonzero(support_of == support), forces))
    return found


def _unit_loads(
    frame: ElasticFrame, rows: Indices, elements: Indices, progress: Callable[[float], None]
) -> tuple[Array, Array, Array]:
    structure, grid, shares = frame.structure, frame.model.grid, node_shares(frame.model)[rows]
    nodes = grid.nodes[rows]
    forces, deflection = np.empty((len(elements), 2, 6, *nodes.shape, 2)), np.empty((len(rows), *nodes.shape, 2))
    tags = (nodes.ravel() + 1).tolist()
    bearings = np.zeros((len(structure.bearings), *nodes.shape, 2))
    links = np.intersect1d(len(structure.strips) + structure.bearings, frame.links)
    links, springs = links[np.isin(structure.link_nodes[links, 1], nodes)], np.zeros((len(structure.springs), 2, 6))
    for at, node in np.ndenumerate(nodes):
        for share in range(2):
            unit_load = np.zeros((len(structure.points), 6))
            unit_load[node] = shares[*at, share]
            frame.solve(unit_load, passes=2)
            forces[..., *at, share] = structure.section_forces(frame.element_forces(elements), elements)
            springs[links - len(structure.strips)] = frame.element_forces(len(structure.beams) + links)
            bearings[:, *at, share] = structure.bearing_loads(springs)
            deflection[:, *at, share] = -np.reshape([frame.ops.nodeDisp(tag, 3) for tag in tags], nodes.shape).mean(
                axis=1
            )
        progress((node + 1) / grid.nodes.size)
    return forces, deflection, bearings
