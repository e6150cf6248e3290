"""The permanent loads that a deck of shells carries, as forces (node, 6) on the `ShellModel`."""

import numpy as np

from opsbridge.materials.law import Array

from .load_tables import Load
from .loading import stage_weight
from .shell_mesh import midpoints
from .shell_structure import ShellModel
from .zones import flange_edges


def _on_deck(model: ShellModel, x: Array, y: Array, total: float) -> Array:
    """A downward load, shared evenly between each of these y on each of these rows."""
    forces = np.zeros((len(model.structure.points), 6))
    forces[model.deck_nodes, 2] = -total * model.mesh.spread(x, y)
    return forces


def _applied(model: ShellModel, load: Load) -> Array:
    ends = model.grid.x[[0, -1]]
    if load.force:
        return _on_deck(model, np.clip(load.x, *ends), np.array(load.y), load.force * len(load.x) * len(load.y))
    start, end = np.clip(load.x or ends, *ends)
    if load.pressure:
        left, right = load.y or model.bridge.traffic.edges
        total = load.pressure * (end - start) * (right - left)
        return _on_deck(model, midpoints(start, end), midpoints(left, right), total)
    return _on_deck(model, midpoints(start, end), np.array(load.y), (load.line or 0) * (end - start) * len(load.y))


def finishes(model: ShellModel, kind: str) -> Array:
    """The file's loads of one kind that stay on the finished bridge."""
    net: dict[Load, float] = {}
    for stage in range(len(model.sequence.stages)):
        for load, sign in model.sequence.loads(stage):
            net[load] = net.get(load, 0.0) + sign
    staying = (_applied(model, load) * times for load, times in net.items() if load.kind == kind and times)
    return sum(staying, np.zeros((len(model.structure.points), 6)))


def own_weight(model: ShellModel) -> Array:
    """What the deck takes as its forms are struck.

    Its weight moves from the girders, which carried it wet, onto itself. If it is cast with them, the whole bridge
    takes its own weight too.
    """
    deck, grid, grillage = model.bridge.deck, model.grid, model.grillage
    assert deck
    pressure, (start, end) = deck.thickness * model.bridge.material(deck.material).unit_weight, grid.x[[0, -1]]
    forces = _on_deck(
        model, midpoints(start, end), midpoints(-deck.width / 2, deck.width / 2), pressure * deck.width * (end - start)
    )
    wet = pressure * np.diff(flange_edges(model.bridge, grid))
    for y, per_length in zip(grid.y, wet, strict=True):
        forces -= _on_deck(model, midpoints(start, end), np.array([y]), per_length * (end - start))
    if deck.monolithic:
        for stage in range(len(model.sequence.stages)):
            forces[: len(grillage.structure.points)] += stage_weight(grillage, stage).on_nodes(grillage.structure)
    return forces
