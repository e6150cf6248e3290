"""From a shell's resultants to the forces on a strip along each set of bars: Wood-Armer, with membrane forces.

Along x the design moments are mx ± |mxy|. Taken with nx ± nxy under the same sign, they are the sandwich model.
Each sign is linear in the load, so its envelope is exact. The saving that Wood and Armer allow where the other
direction needs no bars is not taken.
"""

import math
from collections.abc import Iterator

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.assembly import diaphragm_rows
from opsbridge.models.bridge.model import Model
from opsbridge.models.bridge.shell_mesh import ON_LINE, DeckMesh, design_section

MEMBRANE, BENDING, SHEAR = slice(0, 3), slice(3, 6), slice(6, 8)
FACES = (1, -1)  # bottom and top: the sign of the moment that stretches each
BENDING_TARGETS = (2, 2, 2, 2)  # direction, face, sign of the twist, and without or with the membrane force
_SHEAR_DIRECTIONS = 8


def wood_armer(skew: float = 0.0) -> Array:
    """(direction, sign, 3): weights on (mx, my, mxy), for bars along x and for bars that are `skew` from y.

    The greater of the two signs is the design moment for the bottom bars, and the lesser that for the top bars.
    """
    tan, cos = math.tan(skew), math.cos(skew)
    direct, twist = np.array([[1, tan**2, -2 * tan], [0, 1 / cos**2, 0]]), np.array([0, -tan, 1]) / cos
    return direct[:, None] + np.array([[1], [-1]]) * twist


def bar_skew(model: Model) -> float:
    deck = model.bridge.deck
    assert deck and deck.shell
    return model.bridge.layout.skew * deck.shell.bars_follow_skew


def lever(model: Model) -> float:
    """From the mid-plane to the compression, roughly. It only weighs tension against moment, to find the worst."""
    assert model.bridge.deck
    return 0.4 * model.bridge.deck.thickness


def targets(model: Model) -> Array:
    """(target, resultant): what the traffic is placed to make greatest. `BENDING_TARGETS`, then shear each way."""
    bending, weights = np.zeros((*BENDING_TARGETS, 8)), wood_armer(bar_skew(model))
    bending[..., BENDING] = weights[:, None, :, None] * np.reshape(FACES, (2, 1, 1, 1))
    bending[..., 1, MEMBRANE] = weights[:, None] * lever(model)
    shear, angles = np.zeros((_SHEAR_DIRECTIONS, 8)), np.arange(_SHEAR_DIRECTIONS) * 2 * np.pi / _SHEAR_DIRECTIONS
    shear[:, SHEAR] = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return np.concatenate([bending.reshape(-1, 8), shear])


def _supports(model: Model, mesh: DeckMesh) -> Iterator[tuple[Array, Array, float]]:
    """For each line that the deck rests on: its normal, its distance to each cell's corners, and that to its face."""
    grid, diaphragms, face = model.grid, model.bridge.diaphragms, design_section(model)
    x, y = mesh.x[mesh.cells], mesh.y[mesh.cells]
    yield from ((np.array([0.0, 1.0]), y - girder, face) for girder in grid.y)
    if diaphragms:
        cos, sin = math.cos(mesh.skew), math.sin(mesh.skew)
        between = np.abs(mesh.centres[:, 1:]) < grid.y[-1]
        for row in grid.x[diaphragm_rows(model.bridge, grid)]:
            yield np.array([cos, -sin]), np.where(between, (x - row) * cos, np.inf), diaphragms.b / 2


def to_design_sections(model: Model, mesh: DeckMesh) -> Array:
    """(cell, 8, 8): where a support's face lies between it and the centre of a cell on it, moves the moment there."""
    moved = np.tile(np.eye(8), (len(mesh.cells), 1, 1))
    for normal, distances, face in _supports(model, mesh):
        centre = distances.mean(axis=1)
        cells = (np.abs(distances).min(axis=1) < ON_LINE) & (np.abs(centre) > face)
        shift = np.sign(centre[cells]) * face - centre[cells]
        tensor = np.array([normal[0] ** 2, normal[1] ** 2, normal[0] * normal[1]])
        moved[cells, BENDING, SHEAR] += shift[:, None, None] * np.outer(tensor, normal)
    return moved


def on_support(model: Model, mesh: DeckMesh, beyond: float) -> np.ndarray:
    """A mask of the cells that lie wholly within this distance of a support's face."""
    return np.any(
        [np.abs(distances).max(axis=1) < face + beyond for _, distances, face in _supports(model, mesh)], axis=0
    )
