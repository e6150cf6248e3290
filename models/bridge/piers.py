"""A pier's cap, columns and foundations, added to the `Structure`."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from opsbridge.materials.law import Array

from .grid import SAME_PLACE, Indices, heading, in_space
from .sequence import Sequence
from .structure import RIGID, RIGID_TURN, UP, Beam, Spring, Strip, Structure
from .support_tables import Pier, support_name
from .zones import Pour, Zone, strengthened

_CAP_ELEMENT = 1500.0  # mm at the most
_ARM = (1e9, 1e15, 1e15)  # A, I and J of a bar that stands for a rigid arm


def add_pier(
    structure: Structure, sequence: Sequence, index: int, x: float, top: float, carried: Indices
) -> tuple[Indices, list[Zone]]:
    """A pier at x, with its top at this level. Returns a seat under each of the `carried` nodes (line, girder)."""
    bridge, girders, name = sequence.bridge, sequence.grid.y, support_name(index)
    pier = bridge.support(index).pier
    assert pier
    pour, zones = Pour(0, sequence.stages[0].day - pier.age, pier.age), []

    def add_member(member: str, nodes: list[int], up: Array) -> list[int]:
        along = np.linalg.norm(
            np.array([structure.points[node] for node in nodes]) - structure.points[nodes[0]], axis=1
        )
        first = len(structure.beams)
        for pair, ends in zip(pairwise(nodes), pairwise(along.tolist()), strict=True):
            structure.beams.append(Beam(pair, up, f"{name} {member}", ends, support=index))
        return list(range(first, len(structure.beams)))

    heads, underside = {}, top
    if pier.cap:
        cap = bridge.section(pier.cap)
        underside, places = top - cap.depth, _cap_places(girders, pier)
        # A cap is straight, even under a curved deck.
        first, last = in_space(bridge.layout, x, places[[0, -1]], underside + cap.axis[1])
        nodes = [structure.add_node(first + (last - first) * u) for u in (places - places[0]) / np.ptp(places)]
        heads = {y: nodes[int(np.abs(places - y).argmin())] for y in (*girders.tolist(), *pier.columns)}
        zones.append(Zone(cap, "cap", np.array(add_member("cap", nodes, UP)), (pour,)))

    elements = []
    for number, y in enumerate(pier.columns, 1):
        along = heading(bridge.layout, x, y)
        head = (
            structure.points[heads[y]] * (1, 1, 0) + underside * UP if pier.cap else in_space(bridge.layout, x, y, top)
        )
        nodes = [structure.add_node(head - below * UP) for below in np.linspace(pier.height, 0, pier.elements + 1)]
        elements += add_member("column" + f" {number}" * (len(pier.columns) > 1), nodes, along)
        ground = structure.add_node(structure.points[nodes[0]])
        structure.springs.append(Spring((ground, nodes[0]), along, _foundation(pier), name, grounded=True))
        if pier.cap:
            structure.springs.append(Spring((nodes[-1], heads[y]), along, (RIGID,) * 3 + (RIGID_TURN,) * 3))
        else:
            heads[y] = nodes[-1]
    column = bridge.section(pier.section)
    column = replace(column, kind="wall" if column.kind == "wall" else "column", clear_height=pier.height)
    works = [work for work in bridge.strengthening if index + 1 in work.piers]
    zones.append(strengthened(Zone(column, "column", np.array(elements), (pour,)), bridge, works))

    seats = np.empty_like(carried)
    for (line, girder), node in np.ndenumerate(carried):
        seats[line, girder] = _seat(structure, heads[float(girders[girder])], int(node))
    return seats, zones


def _cap_places(girders: Array, pier: Pier) -> Array:
    fixed = [*girders, *(y for y in pier.columns if np.abs(girders - y).min() >= SAME_PLACE)]
    steps = [np.linspace(a, b, math.ceil((b - a) / _CAP_ELEMENT) + 1) for a, b in pairwise(sorted(fixed))]
    return np.unique(np.concatenate(steps).round(6))


def _foundation(pier: Pier) -> tuple[float, ...]:
    springs = pier.foundation
    moving = (springs.vertical or RIGID, springs.along or RIGID, springs.across or RIGID)
    return (*moving, RIGID_TURN, springs.roll or RIGID_TURN, springs.pitch or RIGID_TURN)


def _seat(structure: Structure, head: int, carried: int) -> int:
    """The node straight under a bearing: the pier's own, or one on a rigid arm from it."""
    offset = (structure.points[carried] - structure.points[head]) * (1, 1, 0)
    if np.linalg.norm(offset) < SAME_PLACE:
        return head
    seat = structure.add_node(structure.points[head] + offset)
    structure.strips.append(Strip((head, seat), *_ARM, joins=0, plan_inertia=_ARM[1]))
    return seat
