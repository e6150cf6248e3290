"""Loads on the structure."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from opsbridge.materials.law import Array

from .assembly import diaphragm_rows, strip_phases
from .load_tables import Load
from .model import Model
from .shares import band_shares, girder_shares
from .structure import MZ, UP, VY, M, N, Structure, T, V

_SIDES = np.array([1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Loading:
    clamped: Array  # (beam, end, 6): the section forces that it causes while every node is held
    nodal: Array  # (node, 6): loads on the nodes themselves, along and about the global axes

    @classmethod
    def none(cls, structure: Structure) -> Self:
        return cls(np.zeros((len(structure.beams), 2, 6)), np.zeros((len(structure.points), 6)))

    def __add__(self, other: "Loading") -> "Loading":
        return Loading(self.clamped + other.clamped, self.nodal + other.nodal)

    def __mul__(self, factor: float) -> "Loading":
        return Loading(self.clamped * factor, self.nodal * factor)

    def on_nodes(self, structure: Structure) -> Array:
        return self.nodal - structure.on_nodes(structure.beam_nodes, structure.end_forces(self.clamped))

    def weight(self, structure: Structure) -> float:
        """The whole downward load."""
        return float(-self.on_nodes(structure)[:, 2].sum())


def uniform(structure: Structure, per_length: Array) -> Loading:
    """A load (beam, 3) along the global axes, on each beam's whole length."""
    loading, length = Loading.none(structure), structure.lengths[:, None]
    along, across, up = np.einsum("eij,ej->ie", structure.axes, per_length)[..., None] * length
    loading.clamped[..., N] = along / 2 * _SIDES
    loading.clamped[..., VY], loading.clamped[..., MZ] = across / 2 * _SIDES, -across * length / 12
    loading.clamped[..., V], loading.clamped[..., M] = -up / 2 * _SIDES, up * length / 12
    return loading


def _share_forces(model: Model) -> Array:
    """(share, 6): the section forces at a girder element's start for each of `girder_shares` just inside it.

    At its end they have the other sign. A lever lies along its row, so on a skew deck it bends the girder too.
    """
    forces = np.zeros((2, 6))
    forces[0, V], forces[1, T], forces[1, M] = 1, -1, -math.tan(model.bridge.layout.skew)
    return forces


def share_jumps(model: Model) -> Array:
    """What passes through the element on its way to the node. A deck between girders takes a lever there itself."""
    return _share_forces(model) * np.array([[1], [len(model.grid.y) == 1]])


def from_shares(model: Model, shares: Array) -> Loading:
    """Downward loads within the bays, already split between each bay's ends: (girder, bay, end, share)."""
    through, direct = Loading.none(model.structure), Loading.none(model.structure)
    through.clamped[model.grid.elements] = shares @ share_jumps(model) * _SIDES[:, None]
    direct.clamped[model.grid.elements] = shares @ (_share_forces(model) - share_jumps(model)) * _SIDES[:, None]
    return Loading(through.clamped, direct.on_nodes(model.structure))


def node_shares(model: Model) -> Array:
    """(row, girder, share, 6): each of `girder_shares`, as a downward load on a node of the deck."""
    grid, structure = model.grid, model.structure
    unit = np.zeros((*grid.nodes.shape, 2, 6))
    for share, forces in enumerate(_share_forces(model)):
        at_ends = -structure.end_forces(np.broadcast_to(forces * _SIDES[:, None], (len(structure.beams), 2, 6)))
        count = grid.elements.size
        totals = structure.on_nodes(structure.beam_nodes[:count], at_ends[:count])[grid.nodes]
        unit[:, :, share] = totals / np.bincount(grid.bay_rows.ravel())[:, None, None]
    return unit


def applied(model: Model, load: Load) -> Loading:
    """One of the file's `[[loads]]`."""
    grid, structure, curvature = model.grid, model.structure, 1 / (model.bridge.layout.radius or math.inf)
    if load.force:
        loading, rows = Loading.none(structure), grid.rows_at(load.x)
        shares = load.force * girder_shares(grid.y, np.array(load.y)).sum(axis=0)
        np.add.at(loading.nodal, grid.nodes[rows], np.einsum("gs,rgsk->rgk", shares, node_shares(model)[rows]))
        return loading
    if load.pressure:
        left, right = load.y or model.bridge.traffic.edges
        per_x = load.pressure * (right - left) * (1 - curvature * (left + right) / 2) * band_shares(grid.y, left, right)
    else:
        y = np.array(load.y)
        per_x = np.einsum("y,ygs->gs", (load.line or 0) * (1 - curvature * y), girder_shares(grid.y, y))
    start, end = load.x or (-math.inf, math.inf)
    in_bays = per_x[:, None] * (grid.lengths * ((start < grid.middles) & (grid.middles < end)))[:, None]
    per_length = np.zeros((len(structure.beams), 3))
    per_length[grid.elements, 2] = -in_bays[..., 0] / structure.lengths[grid.elements]
    return uniform(structure, per_length) + from_shares(model, np.stack([in_bays * (0, 0.5)] * 2, axis=2))


def stage_weight(model: Model, stage: int) -> Loading:
    """The concrete that this stage erects or casts. Each girder carries its own width of a wet deck."""
    structure, grid = model.structure, model.grid
    new, struck = np.zeros((2, len(structure.beams)))
    for zone in model.zones:
        for part in zone.section.parts:
            joins, weight = zone.pours[part.stage].joins, part.polygon.area * part.material.unit_weight
            new[zone.elements] += weight * (joins // 2 == stage)
            struck[zone.elements] += weight * (part.stage == 0 and joins == 2 * stage - 1)
    acting = np.isin(np.arange(len(new)), structure.acting_beams(2 * stage))
    loading = uniform(structure, -np.outer(new * acting + struck, UP))
    # Once the forms of what was cast wet are struck, it carries the weight that hung from the concrete beside it.
    for hanging, phase in ((new * ~acting, 2 * stage), (-struck, 2 * stage - 2)):
        for element in np.flatnonzero(hanging):
            _hang(model, loading, int(element), hanging[element] * structure.lengths[element], phase)
    if model.bridge.diaphragms:
        rows = diaphragm_rows(model.bridge, grid)
        halves = (strip_phases(model.sequence)[rows] // 2 == stage) * _diaphragm_weight(model) / 2
        loading.nodal[grid.nodes[rows], 2] -= np.pad(halves, ((0, 0), (0, 1))) + np.pad(halves, ((0, 0), (1, 0)))
    return loading


def _hang(model: Model, loading: Loading, element: int, weight: float, phase: int) -> None:
    """A wet element hangs from the nearest hard concrete on either side of it, or on one side."""
    grid, points = model.grid, model.structure.coordinates
    girder, bay = divmod(element, grid.shape[1])
    hard = model.structure.acting_nodes(phase)[grid.nodes[:, girder]] & (grid.piece == grid.bay_piece[bay])
    before, after = (
        np.flatnonzero(hard & (grid.x < grid.middles[bay])),
        np.flatnonzero(hard & (grid.x > grid.middles[bay])),
    )
    rows = np.concatenate([before[-1:], after[:1]])
    if len(rows) == 2:  # it bridges to the far side only if all between is cast with it
        between = (grid.x[rows[0]] < grid.middles) & (grid.middles < grid.x[rows[1]])
        unbuilt = between & (model.sequence.pours.joins[girder, :, 0] > phase + 1)
        rows = rows[[not unbuilt[:bay].any(), not unbuilt[bay:].any()]]
    nodes = grid.nodes[rows, girder]
    if len(rows) == 2:
        share = np.interp(grid.middles[bay], grid.x[rows], (0, 1))
        loading.nodal[nodes, 2] -= weight * np.array([1 - share, share])
    else:
        arm = points[model.structure.beam_nodes[element]].mean(axis=0) - points[nodes[0]]
        loading.nodal[nodes[0]] -= weight * np.concatenate([UP, np.cross(arm, UP)])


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
    volume = diaphragm_panel(model).area * diaphragms.b / math.cos(model.bridge.layout.skew)
    return float(volume * model.bridge.material(diaphragms.material).unit_weight)


def stage_loads(model: Model, stage: int, kind: str) -> Loading:
    """The change in the file's `[[loads]]` of one kind."""
    changes = (applied(model, load) * sign for load, sign in model.sequence.loads(stage) if load.kind == kind)
    return sum(changes, Loading.none(model.structure))
