"""The bridge's true shape, for the maps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from opsbridge.materials.law import Array
from opsbridge.models.bridge.assembly import deck_pour, diaphragm_rows, strip_phases
from opsbridge.models.bridge.grid import Indices, in_space
from opsbridge.models.bridge.loading import diaphragm_panel
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.sequence import NEVER
from opsbridge.models.bridge.structure import UP
from opsbridge.models.bridge.zones import Zone, flange_edges
from opsbridge.models.section import FrpLayer, Section
from opsbridge.postproc.assessment import Body, Role
from opsbridge.postproc.solids import sweep

_FRP_DRAWN = 12.0  # mm thick; its true thickness would not show
_BEARING, _PROP = (450.0, 120.0), (300.0, 1500.0)  # side and height, as drawn
_BANDS = 6  # through a girder's depth, so that its stresses show


@dataclass(frozen=True, eq=False)
class Piece:
    """A body, and what in the model it stands for."""

    body: Body
    nodes: Indices  # that each point moves with
    joins: int | Indices  # the phase in which it, or each cell, starts to act
    leaves: int = NEVER
    elements: Indices | None = None  # of each cell of concrete or tendon
    index: Indices | None = None  # of each such cell's part of the section, or slot of the tendons
    levers: Array | None = None  # (cell, corner, 3): what multiplies a plane of stress or strain
    towards: tuple[Indices, Array] | None = None  # for points between two nodes: the second, and its share

    def moved(self, displacement: Array) -> Array:
        """Its points' displacement, from the nodes'."""
        second, share = self.towards or (self.nodes, np.zeros(len(self.nodes)))
        return displacement[self.nodes] + (displacement[second] - displacement[self.nodes]) * share[:, None]


def bridge_pieces(model: Model, shell: Sequence[Body] = ()) -> list[Piece]:
    """`shell` are the cells of a shell deck, which stand in for the girders' flanges."""
    members = [
        piece for zone in model.zones for run in _runs(model, zone) for piece in _members(model, zone, run, not shell)
    ]
    return [*members, *_tendons(model), *_diaphragms(model), *_supports(model), *(_on_girders(model, b) for b in shell)]


def _runs(model: Model, zone: Zone) -> list[Indices]:
    """The zone's elements, in unbroken lengths."""
    nodes = model.structure.beam_nodes[zone.elements]
    return np.split(zone.elements, np.flatnonzero(nodes[1:, 0] != nodes[:-1, 1]) + 1)


def _chain(at_ends: np.ndarray) -> np.ndarray:
    """From (element, end or point, ...) to the values at a run's nodes."""
    return np.concatenate([at_ends[:, 0], at_ends[-1:, -1]])


def _frames(model: Model, zone: Zone, run: Indices) -> tuple[Array, Array, Array]:
    """The origin, y and z of the section at each node of a run."""
    nodes, section = _chain(model.structure.beam_nodes[run]), zone.section
    _, across, up = model.structure.axes[run[0]]
    origins = model.structure.coordinates[nodes] - section.axis[1] * up
    if zone.role != "girder":
        return origins, across, up
    # Its section lies along the row, so that a skew deck's pieces meet.
    row, girder = np.divmod(nodes, len(model.grid.y))
    left, right = (in_space(model.bridge.layout, model.grid.x[row], model.grid.y[girder] + y, 0) for y in (-0.5, 0.5))
    return origins, right - left, up


def _haunch(model: Model, run: Indices, section: Section, heights: Array) -> Array:
    """How far points (node, point) at these heights rise: an element is prismatic, but is drawn on the true soffit."""
    soffit = _chain(np.outer(np.tan(model.soffit_slopes[run]) * model.structure.lengths[run], [-0.5, 0.5]))
    top = section.parts[0].polygon.bounds[3]
    return soffit[:, None] * np.clip((top - heights) / (top - section.bottom), 0, 1)


def _members(model: Model, zone: Zone, run: Indices, flanges: bool) -> Iterator[Piece]:
    section, girder, nodes = zone.section, zone.role == "girder", _chain(model.structure.beam_nodes[run])
    beams, (origins, across, up) = [model.structure.beams[element] for element in run], _frames(model, zone, run)

    def piece(name: str, role: Role, shape: shapely.Polygon, part: int | None, bands: int = 1) -> Piece:
        points, cells, segment = sweep(shape, origins, across, up, bands)
        offsets = points.reshape(len(nodes), -1, 3) - origins[:, None]
        heights = offsets @ up
        if girder:
            points[:, 2] += _haunch(model, run, section, heights).ravel()
        body = Body(name, role, points, "wedge", cells, np.array([beam.x for beam in beams])[segment])
        moves_with = np.repeat(nodes, heights.shape[1])
        if part is None:
            return Piece(body, moves_with, 2 * model.sequence.strengthening)
        # A girder's bending in plan is its share of the whole deck's, and is not checked.
        sideways = 0 * heights if girder else offsets @ across
        levers = np.stack([np.ones_like(heights), section.axis[1] - heights, sideways], axis=-1).reshape(-1, 3)
        joins = zone.pours[section.parts[part].stage].joins
        return Piece(body, moves_with, joins, NEVER, run[segment], np.full(len(cells), part), levers[cells])

    for index, part in enumerate(section.parts):
        if part is not model.flange(zone):
            yield piece(beams[0].member, "girder" if girder else "pier", part.polygon, index, _BANDS)
        elif flanges:
            line, (_, bottom, _, top) = run[0] // model.grid.shape[1], part.polygon.bounds
            left, right = flange_edges(model.bridge, model.grid)[line : line + 2] - model.grid.y[line]
            yield piece("deck", "deck", shapely.box(left, bottom, right, top), index)
    for layer in section.frp:
        yield from (piece(beams[0].member, "frp", shape, None) for shape in _frp_shapes(section, layer))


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


def _tendons(model: Model) -> Iterator[Piece]:
    structure = model.structure
    for tendon, slots in zip(model.tendons.laid, model.tendons.slots, strict=True):
        at, nodes = tendon.elements, _chain(structure.beam_nodes[tendon.elements])
        axes = np.array([model.zone_of[element].section.axis[1] for element in at])
        offsets = tendon.y[..., None] * structure.axes[at, None, 1] + (tendon.z - axes[:, None])[..., None] * UP
        body = Body(
            structure.beams[at[0]].member,
            "tendon",
            structure.coordinates[nodes] + _chain(offsets),
            "line",
            np.arange(len(at))[:, None] + np.arange(2),
            np.array([structure.beams[element].x for element in at]),
        )
        yield Piece(body, nodes, 2 * model.sequence.stressing(tendon.line, at), NEVER, at, slots)


def _diaphragms(model: Model) -> Iterator[Piece]:
    grid, diaphragms = model.grid, model.bridge.diaphragms
    if diaphragms is None:
        return
    phases = strip_phases(model.sequence)
    for panel in shapely.get_parts(diaphragm_panel(model)):
        for row in diaphragm_rows(model.bridge, grid):
            for gap, y in enumerate(grid.y[:-1]):
                x = grid.x[row] + np.array([-0.5, 0.5]) * diaphragms.b
                flat, cells, _ = sweep(panel, np.stack([x, [y, y], [0, 0]], axis=1), np.array([0.0, 1.0, 0.0]), UP)
                nodes = grid.nodes[row, gap + (flat[:, 1] > (y + grid.y[gap + 1]) / 2)]
                points, stretch = in_space(model.bridge.layout, *flat.T), np.tile(x, (len(cells), 1))
                yield Piece(Body("diaphragms", "diaphragm", points, "wedge", cells, stretch), nodes, phases[row, gap])


def _supports(model: Model) -> Iterator[Piece]:
    """Each appears with the girder that it carries."""
    structure, props = model.structure, {prop.name for prop in model.bridge.props}
    for spring in structure.springs:
        if (temporary := spring.name in props) or spring.bearing not in ("", "monolithic"):
            seat, carried = structure.coordinates[list(spring.nodes)]
            top = carried - (1 - spring.pivot) * (carried[2] - seat[2]) * UP
            (side, height), across = _PROP if temporary else _BEARING, np.cross(UP, spring.along)
            beside = np.flatnonzero((structure.beam_nodes == spring.nodes[1]).any(axis=1))
            joins = max(spring.joins, min((structure.beams[beam].joins for beam in beside), default=0))
            for y in {-spring.spread / 2, spring.spread / 2}:
                origins = top + np.outer([-0.5, 0.5], spring.along) * side
                points, cells, _ = sweep(shapely.box(y - side / 2, -height, y + side / 2, 0), origins, across, UP)
                name = "props" if temporary else "bearings"
                body = Body(name, "bearing", points, "wedge", cells, np.zeros((len(cells), 2)))
                yield Piece(body, np.full(len(points), spring.nodes[1]), joins, spring.leaves)


def _on_girders(model: Model, body: Body) -> Piece:
    """Cells of a shell deck. In the stages, which stay with the grillage, each is the flange of its nearest girder."""
    from scipy.spatial import KDTree

    grid, structure = model.grid, model.structure
    middles = KDTree(structure.coordinates[structure.beam_nodes[: grid.elements.size], :2].mean(axis=1))
    elements, beside = (middles.query(at[:, :2])[1] for at in (body.points[body.cells].mean(axis=1), body.points))
    nodes, second = structure.beam_nodes[beside].T
    along = ((body.points - structure.coordinates[nodes]) * structure.axes[beside, 0]).sum(axis=1)
    below = (structure.coordinates[nodes, 2] - body.points[:, 2])[body.cells]
    levers = np.stack([np.ones_like(below), below, np.zeros_like(below)], axis=-1)
    joins = model.sequence.pours.joins.reshape(-1, 2)[elements, deck_pour(model.bridge)]
    parts = np.array([len(model.zone_of[element].section.parts) - 1 for element in elements])
    return Piece(body, nodes, joins, NEVER, elements, parts, levers, (second, along / structure.lengths[beside]))
