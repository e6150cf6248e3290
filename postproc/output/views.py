"""Where each face of the structure lies in the plan, the elevation and the 3D views."""

import math
from dataclasses import dataclass, field

import numpy as np

from opsbridge.materials.law import Array

from .cells import Cells, Indices, Mask

FINE = 2  # views are drawn this many times too large, then averaged down, which smooths their edges
_TALLEST = 0.55  # of the width
_MARGIN = 4 * FINE
_MOST_LINES = 16
_SLENDEREST = 70  # length over girder depth, beyond which a girder would be too thin to read
_AZIMUTH, _ALTITUDE = math.radians(22), math.radians(33)


@dataclass(frozen=True)
class View:
    name: str
    size: tuple[int, int]  # in fine pixels
    points: Array  # fine pixels to the right and down, and towards the eye
    solid: Mask  # of faces: those that hide what is behind them
    thin: Mask  # those drawn over the rest: tendons, FRP and lines
    ghost: Mask  # those drawn faintly behind the rest
    centres: Array  # of cells, as `points`
    shortened: int = 1  # lengths along x are divided by this
    magnified: float = 0.0  # displacements are multiplied by this
    axis: tuple[float, float] | None = None  # x in mm of the left and right edges
    names: dict[str, float] = field(default_factory=dict)  # of girder lines, each with its height in the view


@dataclass(frozen=True)
class _Lines:
    """Girders that lie side by side along x."""

    of_body: Indices  # the nearest line
    names: list[str]
    depth: float


def _girder_lines(cells: Cells) -> _Lines | None:
    low, high = (np.array([pick(body.points, axis=0) for body in cells.bodies]) for pick in (np.min, np.max))
    girder = np.array([body.role == "girder" for body in cells.bodies])
    if not girder.any():
        return None
    middle, member = (low + high) / 2, np.array([body.member for body in cells.bodies])
    groups = [np.flatnonzero(girder & (member == name)) for name in np.unique(member[girder])[: _MOST_LINES + 1]]
    # Members that run past one another are the lines, even on a curve. Else each line is a chain of members.
    abreast = max(low[group, 0].min() for group in groups) < min(high[group, 0].max() for group in groups) - 1
    if abreast and len(groups) <= _MOST_LINES:
        groups.sort(key=lambda group: middle[group, 1].mean())
    else:
        order = np.flatnonzero(girder)[np.argsort(middle[girder, 1])]
        groups = np.split(order, np.flatnonzero(low[order[1:], 1] > middle[order[:-1], 1]) + 1)
    extents = np.array([high[group].max(axis=0) - low[group].min(axis=0) for group in groups])
    if len(groups) > _MOST_LINES or (extents[:, 0] < 3 * extents[:, 1:].max(axis=1)).any():
        return None
    nearest = np.zeros(len(member), int)  # which leaves a pier under the lowest line
    for index, group in enumerate(groups):
        nearest[group] = index
    line_of = dict(zip(member[girder], nearest[girder], strict=True))
    of_girder = cells.role == "girder"
    plan, plan_line = cells.centres[of_girder, :2], nearest[cells.body[of_girder]]
    for index, body in enumerate(cells.bodies):
        if body.role in ("tendon", "frp") and body.member in line_of:
            nearest[index] = line_of[body.member]
        elif body.role in ("tendon", "frp", "bearing"):
            nearest[index] = plan_line[np.abs(plan - middle[index, :2]).sum(axis=1).argmin()]
    first = [min(group, key=lambda body: low[body, 0]) for group in groups]
    several = [len({cells.bodies[body].member for body in group}) > 1 for group in groups]
    names = [cells.bodies[body].member + " …" * more for body, more in zip(first, several, strict=True)]
    return _Lines(nearest, names, float(extents[:, 2].max()))


def camera(azimuth: float, altitude: float) -> Array:
    """Rows: right, down and towards the eye, which stands on the side of −y, turned towards −x."""
    right = np.array([math.cos(azimuth), -math.sin(azimuth), 0.0])
    level = np.array([-math.sin(azimuth), -math.cos(azimuth), 0.0])
    eye = math.cos(altitude) * level + [0, 0, math.sin(altitude)]
    return np.array([right, np.cross(right, eye), eye])


def magnification(cells: Cells) -> float:
    """A round factor that makes the largest displacement about a twentieth of the structure."""
    largest = 0.0 if cells.displacement is None else float(np.abs(np.nan_to_num(cells.displacement)).max())
    return float(f"{np.ptp(cells.points, axis=0).max() / 20 / largest:.1g}") if largest else 0.0


def views(cells: Cells, width: int) -> dict[str, View]:
    """ "3d", "plan" and "elevation", without the deck if girders lie under it; then "deck", and "deformed"."""
    corners, owner = cells.surface
    lines, role = _girder_lines(cells), cells.role[owner]
    point_body = np.repeat(np.arange(len(cells.bodies)), np.diff(cells.first_point))
    recessed = np.array([body.role == "diaphragm" for body in cells.bodies])[point_body]
    wire = corners[:, 1] == corners[:, 2]
    frp = role == "frp"
    inner = frp | (role == "tendon")
    deck = (role == "deck") & (role == "girder").any()
    body, none = ~wire & ~inner & ~deck, np.zeros(len(owner), bool)
    shortened = math.ceil(np.ptp(cells.points[:, 0]) / (_SLENDEREST * lines.depth)) if lines and lines.depth else 1
    squeeze = np.array([1 / shortened, 1, 1])
    line = lines.of_body[cells.body[owner]] if lines else np.zeros(len(owner), int)

    def view(name: str, axes: Array, solid: Mask, thin: Mask, ghost: Mask, moves: Array | None = None) -> View:
        points = (cells.points if moves is None else cells.points + moves) * squeeze @ axes.T
        points[recessed, 2] -= 10  # mm, so that a face shared with a girder shows the girder
        centres = cells.centres * squeeze @ axes.T
        if lines and name == "elevation":
            centres[:, 1] -= lines.of_body[cells.body] * pitch
        drawn = solid | thin | ghost
        used = points[corners[drawn] if drawn.any() else corners].reshape(-1, 3)
        low, extent = used.min(axis=0), np.maximum(np.ptp(used, axis=0), 1.0)
        across = FINE * width
        tallest = across * _TALLEST * (2 if name == "elevation" and lines else 1)
        scale = min((across - 2 * _MARGIN) / extent[0], tallest / extent[1])
        origin = np.array([(across - scale * extent[0]) / 2, _MARGIN, 0]) - scale * low
        size = across, FINE * math.ceil((scale * extent[1] + 2 * _MARGIN) / FINE)
        centres = origin + scale * centres
        flat = name in ("plan", "elevation")
        names = {}
        for index, title in enumerate(lines.names if lines and flat else ()):
            own = centres[(cells.role == "girder") & (lines is not None and lines.of_body[cells.body] == index)]
            start = own[own[:, 0] <= own[:, 0].min() + 0.02 * across, 1]
            names[title] = float(start.min() + start.max()) / 2
        axis = (-origin[0] / scale * shortened, (across - origin[0]) / scale * shortened) if flat else None
        factor = magnification(cells) if name == "deformed" else 0.0
        return View(name, size, origin + scale * points, solid, thin, ghost, centres, shortened, factor, axis, names)

    oblique = camera(_AZIMUTH, _ALTITUDE)
    # Only the nearest girder shows its tendons, or they would be drawn across the girders in front of them.
    seen = (wire & ~inner & ~deck) | (inner & (line == 0))
    found = [
        view("3d", oblique, body, seen, deck),
        view("plan", camera(0, math.pi / 2), body, wire & ~inner | frp, deck),
    ]
    if lines:  # one above the other, in the order of the plan, so that none hides another
        beside = np.isin(role, ("girder", "bearing", "tendon", "frp"))
        pitch = 1.3 * float(np.ptp(cells.points[corners[beside], 2]))
        lifts = np.outer(lines.of_body[point_body] * pitch, [0, 0, 1])
        found.append(
            view(
                "elevation",
                camera(0, 0),
                (beside | (role == "pier")) & body,
                (beside | (role == "pier")) & ~body,
                none,
                lifts,
            )
        )
    else:
        found.append(view("elevation", camera(0, 0), ~wire & ~inner, wire | inner, none))
    if deck.any():
        found.append(view("deck", oblique, ~wire & ~inner, wire & ~inner, none))
    if cells.displacement is not None and (factor := magnification(cells)):
        moving = ~np.isnan(cells.displacement[corners[:, 0], 0]) & ~inner
        moving &= ~deck | ~(moving & ~deck).any()
        moves = factor * np.nan_to_num(cells.displacement)
        found.append(view("deformed", oblique, moving & ~wire, moving & wire, none, moves))
    return {item.name: item for item in found}
