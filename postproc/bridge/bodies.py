"""The bridge's true shape, for the maps."""

import numpy as np
import shapely

from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import girder_name
from opsbridge.models.bridge.loading import V, diaphragm_panel
from opsbridge.models.bridge.zones import flange_edges
from opsbridge.models.section import FrpLayer, Section
from opsbridge.postproc.assessment import Body, Role
from opsbridge.postproc.solids import sweep

from .results import BridgeResults

_ACROSS, _UP = np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, 1.0])
_FRP_DRAWN = 12.0  # mm thick; its true thickness would not show


def bridge_bodies(results: BridgeResults) -> list[Body]:
    model, grid, bridge = results.model, results.model.grid, results.model.bridge
    girder_section, edges = bridge.girder_section, flange_edges(bridge, grid)
    tendon_stress = results.history.tendon_stress[-1][:, :, 1]
    bodies = []
    for unit in range(len(bridge.units)):
        bays = np.flatnonzero(grid.bay_unit == unit)
        for girder in range(len(grid.y)):
            name = girder_name(girder)
            for index, part in enumerate(girder_section.parts):
                bodies.append(_along(results, name, "girder", part.polygon, girder, bays, index))
            if bridge.deck:
                left, right = edges[girder : girder + 2] - grid.y[girder]
                flange = shapely.box(left, girder_section.top, right, girder_section.top + bridge.deck.thickness)
                bodies.append(_along(results, "deck", "deck", flange, girder, bays, len(girder_section.parts)))
            for index in range(model.tendons.z.shape[-1]):
                y, z = (_at_rows(array[bays, :, index]) for array in (model.tendons.y, model.tendons.z))
                points = np.stack([_at_rows(grid.points[bays]), grid.y[girder] + y, z], axis=1)
                cells = np.arange(len(bays))[:, None] + np.arange(2)
                fields = {"tendon stress (MPa)": tendon_stress[girder, bays, index]}
                moved = _moved(results, girder, bays, 1)
                bodies.append(Body(name, "tendon", points, "line", cells, grid.ends[bays], fields, moved))
    return bodies + _frp(results) + _diaphragms(results)


def _at_rows(at_points: Array) -> Array:
    return np.append(at_points[:, 0], at_points[-1, -1])


def _moved(results: BridgeResults, girder: int, bays: np.ndarray, points_in_row: int) -> Array:
    """The deflection at the end of life."""
    nodes = results.model.grid.girder_nodes[girder, bays]
    return np.repeat(_at_rows(results.history.displacement[-1, nodes, V]), points_in_row)[:, None] * _UP


def _along(
    results: BridgeResults,
    name: str,
    role: Role,
    shape: shapely.Polygon,
    girder: int,
    bays: np.ndarray,
    part: int | None,
) -> Body:
    grid = results.model.grid
    x = _at_rows(grid.ends[bays])
    origins = np.stack([x, np.full_like(x, grid.y[girder]), np.zeros_like(x)], axis=1)
    points, cells, segment = sweep(shape, origins, _ACROSS, _UP)
    fields = {}
    if part is not None:
        planes = results.history.concrete_stress[-1, girder, bays[segment], 1, part]
        below_axis = results.model.axis - points[cells, 2].mean(axis=1)
        fields["permanent stress (MPa)"] = planes[:, 0] + planes[:, 1] * below_axis
    moved = _moved(results, girder, bays, len(points) // len(x))
    return Body(name, role, points, "wedge", cells, grid.ends[bays[segment]], fields, moved)


def _frp_shapes(section: Section, layer: FrpLayer) -> list[shapely.Polygon]:
    girder = shapely.union_all([part.polygon for part in section.parts])
    skin = girder.buffer(_FRP_DRAWN, join_style="mitre").difference(girder)
    if layer.use == "flexure":
        window = shapely.Point(layer.y, layer.z).buffer(layer.width / 2, cap_style="square")
        window = window.intersection(shapely.box(-1e6, layer.z - _FRP_DRAWN, 1e6, layer.z + _FRP_DRAWN))
    else:
        low = section.bottom - (_FRP_DRAWN if layer.scheme != "side" else 0)
        window = shapely.box(-1e6, low, 1e6, section.bottom + np.nan_to_num(layer.depth, nan=section.depth))
    return [piece for piece in shapely.get_parts(skin.intersection(window)) if piece.area]


def _frp(results: BridgeResults) -> list[Body]:
    bodies, units = [], results.model.grid.bay_unit
    for zone in results.model.zones:
        for shape in (shape for layer in zone.section.frp for shape in _frp_shapes(zone.section, layer)):
            for girder in np.unique(zone.girder).tolist():
                bays = zone.bay[zone.girder == girder]
                for run in np.split(bays, np.flatnonzero((np.diff(bays) > 1) | (np.diff(units[bays]) > 0)) + 1):
                    bodies.append(_along(results, girder_name(girder), "frp", shape, girder, run, None))
    return bodies


def _diaphragms(results: BridgeResults) -> list[Body]:
    model, grid, diaphragms = results.model, results.model.grid, results.model.bridge.diaphragms
    if diaphragms is None:
        return []
    bodies = []
    for panel in shapely.get_parts(diaphragm_panel(model)):
        for row in model.diaphragm_rows:
            for gap, y in enumerate(grid.y[:-1]):
                x = grid.x[row] + np.array([-0.5, 0.5]) * diaphragms.b
                points, cells, _ = sweep(panel, np.stack([x, [y, y], [0, 0]], axis=1), _ACROSS, _UP)
                ends = results.history.displacement[-1, grid.cross_nodes[row, gap], V]
                moved = np.interp(points[:, 1], grid.y[gap : gap + 2], ends)[:, None] * _UP
                bodies.append(
                    Body("diaphragms", "diaphragm", points, "wedge", cells, np.tile(x, (len(cells), 1)), {}, moved)
                )
    return bodies
