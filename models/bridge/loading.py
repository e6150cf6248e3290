"""Loads on the grillage.

Section forces are (N, V, T, M): tension and sagging positive, V = dM/dx, and T about +x on a face that looks
along +x. A node's forces and movements are along x, along z, about x and about y.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from opsbridge.materials.law import Array

from .grid import Grid
from .model import Model

N, V, T, M = range(4)
# From the section forces at an element's (start, end) to the forces that its nodes put on it, and back.
END_SIGNS = np.array([[-1.0, 1.0, -1.0, 1.0], [1.0, -1.0, 1.0, -1.0]])


@dataclass(frozen=True, eq=False)
class Loading:
    clamped: Array  # (girder, bay, end, 4): the section forces that it causes while every node is held
    nodal: Array  # (node, 4): loads on the nodes themselves

    @classmethod
    def none(cls, grid: Grid) -> Self:
        return cls(np.zeros((*grid.shape, 2, 4)), np.zeros((grid.nodes.size, 4)))

    def __add__(self, other: "Loading") -> "Loading":
        return Loading(self.clamped + other.clamped, self.nodal + other.nodal)

    def __mul__(self, factor: float) -> "Loading":
        return Loading(self.clamped * factor, self.nodal * factor)

    def on_nodes(self, grid: Grid) -> Array:
        return self.nodal - assemble(grid, grid.girder_nodes, self.clamped * END_SIGNS)

    @property
    def weight(self) -> float:
        """The whole downward load."""
        return float((self.clamped[..., 0, V] - self.clamped[..., 1, V]).sum() - self.nodal[:, V].sum())


def assemble(grid: Grid, nodes: np.ndarray, forces: Array) -> Array:
    """Sums the forces at elements' ends by node."""
    total = np.zeros((grid.nodes.size, 4))
    np.add.at(total, nodes.ravel(), forces.reshape(-1, 4))
    return total


def girder_shares(girders: Array, y: Array) -> Array:
    """(..., girder, 2): the force, and the force times its lever, that a unit load at each y puts on each girder.

    These are the end forces of a strip of deck held by the girders either side, or of an overhang.
    """
    y = np.asarray(y, float)
    shares = np.zeros((y.size, len(girders), 2))
    place, each = y.ravel(), np.arange(y.size)
    inside = np.clip(place, girders[0], girders[-1])
    if len(girders) == 1:
        shares[:, 0, 0] = 1
    else:
        left = np.minimum(np.searchsorted(girders, inside, side="right"), len(girders) - 1) - 1
        gap = girders[left + 1] - girders[left]
        u = (inside - girders[left]) / gap
        shares[each, left] = np.stack([1 - 3 * u**2 + 2 * u**3, gap * u * (1 - u) ** 2], axis=1)
        shares[each, left + 1] = np.stack([3 * u**2 - 2 * u**3, -gap * u**2 * (1 - u)], axis=1)
    shares[each, np.where(place < inside, 0, -1), 1] += place - inside
    return shares.reshape(*y.shape, len(girders), 2)


def band_shares(girders: Array, left: float, right: float) -> Array:
    """`girder_shares` of a unit load spread evenly from `left` to `right`."""
    edges = np.concatenate([[left], girders[(girders > left) & (girders < right)], [right]])
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    gauss = middles + halves * np.array([[-1], [1]]) / np.sqrt(3)  # exact, as the shares are cubic between girders
    return np.einsum("p,qpgc->gc", halves, girder_shares(girders, gauss)) / (right - left)


def from_shares(grid: Grid, shares: Array) -> Loading:
    """Downward loads within the bays, already split between each bay's ends: (girder, bay, end, 2)."""
    loading, sides = Loading.none(grid), np.array([1.0, -1.0])
    loading.clamped[..., V] = shares[..., 0] * sides
    loading.clamped[..., T] = -shares[..., 1] * sides
    return loading


def _along_girders(grid: Grid, per_length: Array) -> Loading:
    """Uniform loads, (girder, bay or 1, 2) in the terms of `girder_shares`."""
    per_length = np.broadcast_to(per_length, (*grid.shape, 2))
    half = per_length * grid.lengths[:, None] / 2
    loading = from_shares(grid, np.stack([half, half], axis=2))
    loading.clamped[..., M] = (-per_length[..., 0] * grid.lengths**2 / 12)[..., None]
    return loading


def pour_weight(model: Model, stage: int) -> Loading:
    """The concrete of one stage. Each girder carries its own width of a wet deck, braced against twisting."""
    per_length = np.zeros((*model.grid.shape, 2))
    for zone in model.zones:
        parts = [part for part in zone.section.parts if part.stage == stage]
        per_length[*zone.at, 0] = sum(part.polygon.area * part.material.unit_weight for part in parts)
    loading = _along_girders(model.grid, per_length)
    if model.bridge.diaphragms and stage == model.deck_stage:
        nodes = model.grid.cross_nodes[model.diaphragm_rows].ravel()
        np.add.at(loading.nodal[:, V], nodes, -_diaphragm_weight(model) / 2)
    return loading


def diaphragm_panel(model: Model) -> shapely.Geometry:
    """The face of a diaphragm between a girder at y = 0 and the next."""
    diaphragms, spacing, section = model.bridge.diaphragms, model.bridge.girders.spacing, model.bridge.girder_section
    assert diaphragms and spacing
    girder = shapely.union_all([shapely.Polygon(part.polygon.exterior) for part in section.parts])
    both = girder.union(shapely.transform(girder, lambda points: points + np.array([spacing, 0])))
    return shapely.box(0, section.top - diaphragms.h, spacing, section.top).difference(both)


def _diaphragm_weight(model: Model) -> float:
    diaphragms = model.bridge.diaphragms
    assert diaphragms
    return float(diaphragm_panel(model).area * diaphragms.b * model.bridge.material(diaphragms.material).unit_weight)


def finishes(model: Model, kind: str) -> Loading:
    """The file's `[[loads]]` of one kind."""
    girders, per_length = model.grid.y, np.zeros((len(model.grid.y), 2))
    for load in (load for load in model.bridge.loads if load.kind == kind):
        if load.line:
            per_length += load.line * girder_shares(girders, np.array(load.y)).sum(axis=0)
        elif load.pressure:
            left, right = load.y or model.bridge.traffic.edges
            per_length += load.pressure * (right - left) * band_shares(girders, left, right)
    return _along_girders(model.grid, per_length[:, None])
