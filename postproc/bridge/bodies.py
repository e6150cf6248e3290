"""The bridge's true shape, for the maps."""

from collections.abc import Iterator

import numpy as np
import shapely

from opsbridge.materials.law import Array
from opsbridge.models.bridge.assembly import diaphragm_rows
from opsbridge.models.bridge.grid import Indices, in_space
from opsbridge.models.bridge.loading import diaphragm_panel
from opsbridge.models.bridge.structure import UP
from opsbridge.models.bridge.zones import Zone, flange_edges
from opsbridge.models.section import FrpLayer, Section
from opsbridge.postproc.assessment import Body, Role
from opsbridge.postproc.solids import sweep

from .results import BridgeResults

_FRP_DRAWN = 12.0  # mm thick; its true thickness would not show
_BEARING = (450.0, 120.0)  # side and height, as drawn


def bridge_bodies(results: BridgeResults) -> list[Body]:
    bodies = [
        body for zone in results.model.zones for run in _runs(results, zone) for body in _members(results, zone, run)
    ]
    return [*bodies, *_tendons(results), *_diaphragms(results), *_bearings(results)]


def _runs(results: BridgeResults, zone: Zone) -> list[Indices]:
    """The zone's elements, in unbroken lengths."""
    nodes = results.model.structure.beam_nodes[zone.elements]
    return np.split(zone.elements, np.flatnonzero(nodes[1:, 0] != nodes[:-1, 1]) + 1)


def _chain(at_ends: np.ndarray) -> np.ndarray:
    """From (element, end or point, ...) to the values at a run's nodes."""
    return np.concatenate([at_ends[:, 0], at_ends[-1:, -1]])


def _frames(results: BridgeResults, zone: Zone, run: Indices) -> tuple[Array, Array, Array]:
    """The origin, y and z of the section at each node of a run."""
    model, nodes = results.model, _chain(results.model.structure.beam_nodes[run])
    _, across, up = model.structure.axes[run[0]]
    if zone.role == "girder":  # its section lies along the row, so that a skew deck's pieces meet
        row, girder = np.divmod(nodes, len(model.grid.y))
        left, right = (
            in_space(model.bridge.layout, model.grid.x[row], model.grid.y[girder] + y, 0) for y in (-0.5, 0.5)
        )
        across = right - left
    return model.structure.coordinates[nodes] - zone.section.axis[1] * up, across, up


def _members(results: BridgeResults, zone: Zone, run: Indices) -> Iterator[Body]:
    model, section = results.model, zone.section
    beams, frames = [model.structure.beams[element] for element in run], _frames(results, zone, run)
    moved = results.history.displacement[-1, _chain(model.structure.beam_nodes[run]), :3]

    def body(name: str, role: Role, shape: shapely.Polygon, part: int | None) -> Body:
        points, cells, segment = sweep(shape, *frames)
        fields = {}
        if part is not None:
            planes = results.history.concrete_stress[-1, run[segment], 1, part]
            below_axis = section.axis[1] - (points[cells].mean(axis=1) - frames[0][segment]) @ frames[2]
            fields["permanent stress (MPa)"] = planes[:, 0] + planes[:, 1] * below_axis
        stretch = np.array([beam.x for beam in beams])[segment]
        return Body(
            name, role, points, "wedge", cells, stretch, fields, np.repeat(moved, len(points) // len(moved), axis=0)
        )

    for index, part in enumerate(section.parts):
        if part is model.flange(zone):
            girder, (_, bottom, _, top) = run[0] // model.grid.shape[1], part.polygon.bounds
            left, right = flange_edges(model.bridge, model.grid)[girder : girder + 2] - model.grid.y[girder]
            yield body("deck", "deck", shapely.box(left, bottom, right, top), index)
        else:
            yield body(beams[0].member, "girder" if zone.role == "girder" else "pier", part.polygon, index)
    for layer in section.frp:
        yield from (body(beams[0].member, "frp", shape, None) for shape in _frp_shapes(section, layer))


def _frp_shapes(section: Section, layer: FrpLayer) -> list[shapely.Polygon]:
    concrete = shapely.union_all([part.polygon for part in section.parts])
    skin = concrete.buffer(_FRP_DRAWN, join_style="mitre").difference(concrete)
    if layer.use == "flexure":
        skin &= shapely.box(
            layer.y - layer.width / 2, layer.z - _FRP_DRAWN, layer.y + layer.width / 2, layer.z + _FRP_DRAWN
        )
    elif layer.scheme != "wrap":
        skin &= shapely.box(
            -1e6, section.bottom - _FRP_DRAWN * (layer.scheme == "U"), 1e6, section.bottom + layer.depth
        )
    return [piece for piece in shapely.get_parts(skin) if piece.area]


def _tendons(results: BridgeResults) -> Iterator[Body]:
    model, structure = results.model, results.model.structure
    for tendon, slots in zip(model.tendons.laid, model.tendons.slots, strict=True):
        at, nodes = tendon.elements, _chain(structure.beam_nodes[tendon.elements])
        axes = np.array([model.zone_of[element].section.axis[1] for element in at])
        offsets = tendon.y[..., None] * structure.axes[at, None, 1] + (tendon.z - axes[:, None])[..., None] * UP
        yield Body(
            structure.beams[at[0]].member,
            "tendon",
            structure.coordinates[nodes] + _chain(offsets),
            "line",
            np.arange(len(at))[:, None] + np.arange(2),
            np.array([structure.beams[element].x for element in at]),
            {"tendon stress (MPa)": results.history.tendon_stress[-1, at, 1, slots]},
            results.history.displacement[-1, nodes, :3],
        )


def _diaphragms(results: BridgeResults) -> Iterator[Body]:
    model, grid, diaphragms = results.model, results.model.grid, results.model.bridge.diaphragms
    if diaphragms is None:
        return
    for panel in shapely.get_parts(diaphragm_panel(model)):
        for row in diaphragm_rows(model.bridge, grid):
            for gap, y in enumerate(grid.y[:-1]):
                x = grid.x[row] + np.array([-0.5, 0.5]) * diaphragms.b
                flat, cells, _ = sweep(panel, np.stack([x, [y, y], [0, 0]], axis=1), np.array([0.0, 1.0, 0.0]), UP)
                share = ((flat[:, 1] - y) / (grid.y[gap + 1] - y))[:, None]
                left, right = results.history.displacement[-1, grid.nodes[row, gap : gap + 2], :3]
                points, stretch = in_space(model.bridge.layout, *flat.T), np.tile(x, (len(cells), 1))
                yield Body(
                    "diaphragms", "diaphragm", points, "wedge", cells, stretch, {}, left + (right - left) * share
                )


def _bearings(results: BridgeResults) -> Iterator[Body]:
    structure, (side, height) = results.model.structure, _BEARING
    for spring in (spring for spring in structure.springs if spring.bearing):
        seat, carried = structure.coordinates[list(spring.nodes)]
        top = carried - (1 - spring.pivot) * (carried[2] - seat[2]) * UP
        origins = top + np.outer([-0.5, 0.5], spring.along) * side
        points, cells, _ = sweep(shapely.box(-side / 2, -height, side / 2, 0), origins, np.cross(UP, spring.along), UP)
        moved = np.tile(results.history.displacement[-1, spring.nodes[0], :3], (len(points), 1))
        yield Body("bearings", "bearing", points, "wedge", cells, np.zeros((len(cells), 2)), {}, moved)
