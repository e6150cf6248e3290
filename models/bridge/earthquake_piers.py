"""What an earthquake moves: the bridge's masses, its piers' columns, and where a pier's movement is measured."""

from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.ground_motion import G

from .grid import Indices, heading
from .loading import stage_loads, stage_weight
from .model import Model
from .structure import UP
from .zones import Zone, node_level


@dataclass(frozen=True, eq=False)
class Column:
    member: str
    zone: Zone
    elements: Indices  # from the base up
    nodes: Indices
    height: float


def columns_of(model: Model, support: int) -> list[Column]:
    structure, members = model.structure, dict[str, list[int]]()
    for element, beam in enumerate(structure.beams):
        if beam.support == support and model.zone_of[element].role == "column":
            members.setdefault(beam.member, []).append(element)
    return [
        Column(
            member,
            model.zone_of[at[0]],
            np.array(at),
            np.append(structure.beam_nodes[at, 0], structure.beam_nodes[at[-1], 1]),
            structure.beams[at[-1]].x[1],
        )
        for member, at in members.items()
    ]


@dataclass(frozen=True, eq=False)
class Gauge:
    """A pier's movement one way, from the ground: the mean of the points `arm` above its columns' tops."""

    support: int
    direction: int  # of `DIRECTIONS`
    columns: list[Column]
    towards: Array
    arm: float
    built_in: bool  # the deck holds the columns' tops against turning
    shear_span: float

    @property
    def nodes(self) -> list[int]:
        return [int(column.nodes[-1]) for column in self.columns]

    def read(self, tops: Array) -> Array:
        """From the movements of its `nodes`, (..., node, 6)."""
        return np.asarray(((tops[..., :3] + np.cross(tops[..., 3:], self.arm * UP)) @ self.towards).mean(axis=-1))


def gauge(model: Model, support: int, direction: int) -> Gauge:
    """The deck pushes a pier along at its bearings, and a lone column across at the deck's own centroid."""
    bridge, columns = model.bridge, columns_of(model, support)
    table, height = bridge.support(support), columns[0].height
    assert table.pier
    along = np.mean([model.structure.beams[column.elements[0]].up for column in columns], axis=0)
    along /= np.linalg.norm(along)
    built_in = direction == 0 and "monolithic" in table.bearing
    if built_in or (direction == 1 and len(columns) > 1):
        arm, shear_span = 0.0, height / 2
    else:
        to_deck = node_level(bridge) - model.structure.coordinates[columns[0].nodes[-1], 2]
        arm = float(to_deck) if direction else bridge.section(table.pier.cap).depth if table.pier.cap else 0.0
        shear_span = height + arm
    return Gauge(support, direction, columns, np.cross(UP, along) if direction else along, arm, built_in, shear_span)


def ground_axes(model: Model) -> Array:
    """(3, 3): along the chord between the bridge's ends, across it, and up."""
    chord = np.subtract(*model.structure.coordinates[model.grid.nodes[[-1, 0]]].mean(axis=1))
    along = chord / np.linalg.norm(chord)
    return np.array([along, np.cross(UP, along), UP])


def masses(model: Model) -> Array:
    """(node, 6), in tonnes and t·mm²: of the permanent loads. A lone girder also has its inertia in rolling."""
    grid, structure = model.grid, model.structure
    found = np.zeros((len(structure.points), 6))
    for stage in range(len(model.sequence.stages)):
        load = stage_weight(model, stage) + stage_loads(model, stage, "DC") + stage_loads(model, stage, "DW")
        found[:, :3] -= load.on_nodes(structure)[:, 2:3] / G
    found = np.where(found > 1e-9 * found.max(), found, 0.0)
    if len(grid.y) == 1:
        radii = np.zeros(len(found))
        for zone in (zone for zone in model.zones if zone.role == "girder"):
            radii[structure.beam_nodes[zone.elements]] = _polar_radius_squared(zone)
        for node, x in zip(grid.nodes[:, 0], grid.x, strict=True):
            found[node, 3:] = found[node, 0] * radii[node] * heading(model.bridge.layout, x, 0.0).round(9) ** 2
    return found


def _polar_radius_squared(zone: Zone) -> float:
    """Of the concrete, about the section's axis."""
    area = inertia = 0.0
    for polygon in (part.polygon for part in zone.section.parts):
        area += polygon.area
        for sign, ring in ((1, polygon.exterior), *((-1, hole) for hole in polygon.interiors)):
            points = np.array(ring.coords) - zone.section.axis
            a, b = points[:-1], points[1:]
            inertia += sign * abs((a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) @ (a * a + a * b + b * b).sum(axis=1)) / 12
    return inertia / area
