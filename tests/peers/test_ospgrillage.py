"""A deck of 18 m with 25° of skew, against figures from ospgrillage 0.6.0 on OpenSeesPy 3.7.1.

Its model was an oblique mesh of five girders at 2 m and 21 rows at 0.9 m, with edge beams of no stiffness, E = 30 GPa
and G = E/2.4. The properties were worked by hand from a 400 × 1050 web under 2000 × 200 of deck: A = 0.82 m²,
I = 0.119951 m⁴, and J = 0.019691 m⁴ (the rectangle's series, and b·t³/6). A strip of deck was 0.9·cos 25° wide, or
half of that at the ends, with I = b·t³/12 and J = b·t³/6.
"""

import pytest
from bridges import BEAM, bay_at, changed, finished, model_of
from pytest import approx

from opsbridge.models.bridge.loading import applied
from opsbridge.models.bridge.structure import M, T, V

pytestmark = pytest.mark.opensees

# 100 kN on one node: its x and y in mm. Then, for each girder, M in kN·m just after that x and the deflection there
# in mm, and V and T at the first bearing in kN and kN·m.
CASES = {
    (9000, -4000): (
        [320.597, 106.959, 25.021, -1.476, -7.673],
        [2.26403, 0.93907, 0.22216, -0.0179, -0.07148],
        [35.908, 15.455, 2.247, -1.645, -1.965],
        [3.534, 4.722, 2.246, 0.675, 0.145],
    ),
    (9000, 0): (
        [26.383, 89.625, 215.069, 87.668, 25.934],
        [0.22216, 0.79617, 1.29249, 0.79616, 0.22216],
        [0.376, 14.663, 16.192, 18.022, 0.747],
        [-1.811, -2.838, -0.362, 2.446, 1.724],
    ),
    (4500, 2000): (
        [-2.23, 12.21, 57.257, 198.325, 64.652],
        [-0.01195, 0.13581, 0.43331, 0.82575, 0.48052],
        [-1.462, 2.25, 15.043, 42.846, 16.323],
        [-0.592, -1.591, -2.9, -0.522, 1.384],
    ),
}
DECK = changed(
    BEAM,
    layout={"spans": [18_000], "skew": 25},
    sections__beam__parts=[{"material": "c", "b": 400, "h": 1050}],
    girders={"section": "beam", "count": 5, "spacing": 2000},
    deck={"material": "c", "width": 10_000, "thickness": 200, "monolithic": True},
    analysis__element_length=900,
)


def effects(force, x, y, at):
    """As in `CASES`, under this force at each x and y."""
    model = model_of(changed(DECK, loads=[{"name": "P", "kind": "DW", "force": force, "x": x, "y": y}]))
    response, grid, bay = finished(model).respond(applied(model, model.bridge.loads[0])), model.grid, bay_at(model, at)
    under, first = response.forces[grid.elements[:, bay], 0], response.forces[grid.elements[:, 0], 0]
    return under[:, M] / 1e6, -response.displacement[grid.nodes[bay], 2], first[:, V] / 1e3, first[:, T] / 1e6


@pytest.mark.parametrize(("x", "y"), CASES)
def test_a_force_on_a_node(x, y):
    for found, peer in zip(effects(100, [x], [y], x), CASES[x, y], strict=True):
        assert found == approx(peer, rel=0.02)
