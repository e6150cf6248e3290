"""The elastic shell model. OpenSees gives each element's matrices, and SciPy solves for many loads at once.

An analysis in OpenSees would form every element again for each of thousands of load positions.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.model import E_OVER_G, Model
from opsbridge.models.bridge.shell_structure import ShellModel
from opsbridge.models.torsion import torsion_constant
from opsbridge.postproc import mechanics

from .elastic import Stiffness, add_elastic_beams
from .frame import Frame
from .shell_solver import Solver

POISSON = E_OVER_G / 2 - 1
# OpenSees' moments stretch the top, and its shears follow from them. Ours sag.
_SIGNS = np.array([1, 1, 1, -1, -1, -1, -1, -1])


@dataclass(frozen=True, eq=False)
class Elements:
    """Elements with as many nodes as each other."""

    nodes: Indices  # (element, node)
    stiffness: Array  # (element, 6·node, 6·node)

    def spread(self, matrices: Array, count: int) -> sparse.csr_array:
        """Matrices (element, row, 6·node) on their own nodes' movements, as one on those of `count` nodes."""
        columns = (6 * self.nodes[:, :, None] + np.arange(6)).reshape(len(self.nodes), 1, -1)
        rows = np.arange(matrices.shape[0] * matrices.shape[1]).reshape(*matrices.shape[:2], 1)
        at = tuple(index.ravel() for index in np.broadcast_arrays(rows, columns))
        found = sparse.csr_array((matrices.ravel(), at), shape=(rows.size, 6 * count))
        found.eliminate_zeros()
        return found

    def assembled(self, count: int) -> sparse.csr_array:
        gather = self.spread(np.broadcast_to(np.eye(self.stiffness.shape[1]), self.stiffness.shape), count)
        return gather.T @ self.spread(self.stiffness, count)


def add_shells(ops: Any, first_tag: int, cells: Indices, section: int) -> None:
    for tag, nodes in enumerate((cells + 1).tolist(), first_tag):
        ops.element("ShellMITC4", tag, *nodes, section)


def _columns(ops: Any, nodes: Indices) -> Iterator[tuple[int, int, int]]:
    """Moves the nodes by 1, one of each element at a time, and yields the element, its node and the direction."""
    neighbours: dict[int, set[int]] = {}
    for element in nodes.tolist():
        for node in element:
            neighbours.setdefault(node, set()).update(element)
    colours = np.full(nodes.max() + 1, -1)
    for node, others in neighbours.items():
        colours[node] = min(set(range(len(others))) - set(colours[list(others)].tolist()))
    for colour, direction in np.ndindex(colours.max() + 1, 6):
        moved = (np.flatnonzero(colours == colour) + 1).tolist()
        for tag in moved:
            ops.setNodeDisp(tag, direction + 1, 1.0, "-commit")
        yield from ((element, corner, direction) for element, corner in np.argwhere(colours[nodes] == colour).tolist())
        for tag in moved:
            ops.setNodeDisp(tag, direction + 1, 0.0, "-commit")


class _Probed(Frame):
    def bars(self, elements: Indices, nodes: Indices) -> Elements:
        """Of these beams or links, numbered as in `element_forces`."""
        stiffness, first_spring = np.empty((len(nodes), 12, 12)), len(self.structure.beams) + len(self.structure.strips)
        for index, end, direction in _columns(self.ops, nodes):
            element = int(elements[index])
            if element >= first_spring:  # outside an analysis, it looks at its nodes only as it is added
                self.ops.remove("element", element + 1)
                self._add_spring(element + 1, self.structure.springs[element - first_spring])
            stiffness[index, :, 6 * end + direction] = self.ops.eleForce(element + 1)
        return Elements(nodes, stiffness)


def probe_shells(ops: Any, first_tag: int, cells: Indices, plan: Array) -> tuple[Elements, Array]:
    """Also each cell's resultants (cell, 8, 24) at its centre, along the global axes. `plan` is (cell, corner, 2)."""
    stiffness, resultants = np.empty((len(cells), 24, 24)), np.empty((len(cells), 24, 32))
    for cell, corner, direction in _columns(ops, cells):
        stiffness[cell, :, 6 * corner + direction] = ops.eleForce(first_tag + cell)
        resultants[cell, 6 * corner + direction] = ops.eleResponse(first_tag + cell, "stresses")
    local = resultants.reshape(-1, 24, 4, 8).mean(axis=2).transpose(0, 2, 1) * _SIGNS[:, None]
    # The element's own x runs from the middle of its fourth side to the middle of its second.
    axis = plan[:, 1] + plan[:, 2] - plan[:, 0] - plan[:, 3]
    c, s = (axis / np.linalg.norm(axis, axis=1, keepdims=True)).T
    turn = np.zeros((8, 8, len(cells)))
    turn[:3, :3] = turn[3:6, 3:6] = [
        [c * c, s * s, -2 * c * s],
        [s * s, c * c, 2 * c * s],
        [c * s, -c * s, c * c - s * s],
    ]
    turn[6:, 6:] = [[c, -s], [s, c]]
    return Elements(cells, stiffness), turn.transpose(2, 0, 1) @ local


def bare_girders(model: Model) -> Array:
    """(element, 2): GJ and the EI in plan of each girder without its flange."""
    found, constant = np.zeros((model.grid.elements.size, 2)), cache(torsion_constant)
    for zone in (zone for zone in model.zones if zone.role == "girder"):
        parts = zone.section.parts[:-1]
        modulus, J = parts[0].material.modulus, constant(shapely.union_all([part.polygon for part in parts]))
        Iz = float(mechanics.properties(replace(zone.section, parts=parts, bars=(), tendons=(), frp=())).Iz)
        found[zone.elements] = modulus / E_OVER_G * J * model.bridge.analysis.torsion, modulus * Iz
    return found


def _without_flanges(model: ShellModel, whole: Stiffness) -> Stiffness:
    sections, torsion, bare = whole.sections.copy(), whole.torsion.copy(), bare_girders(model.grillage)
    for zone in model.grillage.zones:
        if flange := model.grillage.flange(zone):
            _, bottom, _, top = flange.polygon.bounds
            lever, rigidity = zone.section.axis[1] - (bottom + top) / 2, flange.material.modulus * flange.polygon.area
            sections[zone.elements, :, :2, :2] -= rigidity * np.array(
                [[1, lever], [lever, lever**2 + (top - bottom) ** 2 / 12]]
            )
    torsion[: len(bare)], sections[: len(bare), :, 2, 2] = bare[:, 0], bare[:, 1:]
    return replace(whole, sections=sections[model.parents], torsion=torsion[model.parents])


class ElasticShell:
    def __init__(self, model: ShellModel, stiffness: Stiffness) -> None:
        deck, structure, mesh = model.bridge.deck, model.structure, model.mesh
        assert deck
        self.model, self.count = model, len(structure.points)
        modulus = model.bridge.material(deck.material).modulus
        frame = _Probed(model, stiffness.phase, modulus)
        add_elastic_beams(frame, _without_flanges(model, stiffness), frame.beams)
        self.beams = frame.bars(frame.beams, structure.beam_nodes)
        self._acting = frame.links
        self.links = frame.bars(len(structure.beams) + frame.links, structure.link_nodes[frame.links])

        first, cells = len(structure.beams) + len(structure.link_nodes) + 1, model.deck_nodes[mesh.cells]
        frame.ops.section("ElasticMembranePlateSection", 1, modulus, POISSON, deck.thickness, 0.0)
        add_shells(frame.ops, first, cells, 1)
        self.shells, self.resultants = probe_shells(frame.ops, first, cells, mesh.plan[mesh.cells])

        free = np.ones((self.count, 6), bool)
        free[structure.ground] = False
        matrix = sum(group.assembled(self.count) for group in (self.beams, self.links, self.shells))
        order = np.argsort(np.repeat(model.node_x.round(1), 6), kind="stable")
        self.solver = Solver(matrix, order[free.ravel()[order]])

    def bearing_loads(self) -> sparse.csr_array:
        """(bearing, dof): downward, and nil on one that has been removed."""
        structure = self.model.structure
        wanted = len(structure.strips) + structure.bearings
        chosen = sparse.csr_array(wanted[:, None] == self._acting, dtype=float)
        return chosen @ self.links.spread(-self.links.stiffness[:, 8:9], self.count)
