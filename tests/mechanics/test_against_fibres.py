"""The engine against a plain fibre model written here, which shares none of its integration or its solvers."""

import numpy as np
import pytest
import shapely
from building import section_of
from pytest import approx

from opsbridge.postproc import mechanics

UHPC = {"fck": 160, "fcm": 175, "Ecm": 52_000, "fctk_el": 8, "fctm_el": 9, "fctfk": 8.5, "fctfm": 10}
MATERIALS = {
    "c": {"type": "concrete", "fc": 40},
    "u": {"type": "uhpc", "Lf": 14, "H_prism": 100} | UHPC,
    "bar": {"type": "rebar", "fy": 400},
    "strand": {"type": "strand", "fpu": 1860},
}


def fibre_forces(section, laws, plane, cell=2.5):
    total = np.zeros(3)
    for part in section.parts:
        left, bottom, right, top = part.polygon.bounds
        y, z = np.meshgrid(np.arange(left + cell / 2, right, cell), np.arange(bottom + cell / 2, top, cell))
        inside = shapely.contains_xy(part.polygon, y, z)
        at = np.array([np.ones(inside.sum()), section.axis[1] - z[inside], y[inside] - section.axis[0]])
        total += at @ laws(part).stress((plane + part.strain) @ at) * cell**2
    for steel in (*section.bars, *section.tendons):
        at = np.array([1, section.axis[1] - steel.z, steel.y - section.axis[0]])
        total += at * steel.area * laws(steel).stress(plane @ at + steel.strain)
    return total


@pytest.mark.parametrize("girder", ["c", "u"])
def test_biaxial_states_of_a_staged_hollow_section_are_in_equilibrium(girder):
    hole = [(-60, 200), (60, 200), (60, 450), (-60, 450)]
    # The sloping side is out of step with the grid, so that the errors of its cells cancel.
    parts = [
        {"material": girder, "outline": [(-150, 0), (150, 0), (263, 600), (-150, 600)], "holes": [hole]},
        {"material": "c", "b": 800, "h": 150, "y": 150, "z": 600, "stage": 1},
    ]
    bars = [{"material": "bar", "count": 4, "diameter": 25, "z": z} for z in (50, 700)]
    tendons = [{"material": "strand", "area": 700, "y": 40, "z": 120, "fpe": 1100}]
    section = mechanics.lock_in(section_of(MATERIALS, parts=parts, bars=bars, tendons=tendons), M_noncomposite=80e6)
    laws, random = mechanics.material_laws(section), np.random.default_rng(1)
    N, angle = random.uniform(-4e6, 5e5, 12), np.linspace(0, 2 * np.pi, 12, endpoint=False)
    state = mechanics.biaxial_capacity(section, laws, N, np.cos(angle), np.sin(angle), peak=True)
    size = np.hypot(state.M, state.Mz)
    for k, plane in enumerate(state.plane):
        force, *moments = fibre_forces(section, laws, plane)
        assert force == approx(N[k], abs=8e3)  # 0.1 % of the squash load
        assert moments == approx(size[k] * np.array([np.cos(angle[k]), np.sin(angle[k])]), abs=2e-3 * size[k])
    again = mechanics.solve(section, laws, N, 0.8 * state.M, 0.8 * state.Mz)
    assert np.hypot(again.M, again.Mz) == approx(0.8 * size)


def peak_by_small_steps(section, laws, N):
    """Layers, 600 curvatures, and at each the most compressed root among 300 trial strains."""
    part, z = section.parts[0], (np.arange(150) + 0.5) * 3 - 225
    crushing, best = laws(part).ultimate[0], -np.inf

    def forces(top, curvature):
        strain = top[:, None] + curvature * (225 - z)
        stress = laws(part).stress(strain) * 200 * 3
        steel = section.bars[0].area * laws(section.bars[0]).stress(top + curvature * 410)
        return stress.sum(axis=1) + steel, -stress @ z + steel * 185

    tops = np.linspace(crushing, 0.003, 300)
    for curvature in np.geomspace(1e-7, 1e-4, 600):
        force = forces(tops, curvature)[0]
        if force[0] > N or not (force > N).any():
            break
        k = np.argmax(force > N)
        fine = np.linspace(tops[k - 1], tops[k], 10)
        best = max(best, np.interp(N, *forces(fine, curvature)))
    return best


@pytest.mark.parametrize(("area", "N"), [(20, 0), (942, 0), (300, 4e5), (942, -1e6)])
def test_the_uhpc_peak_is_that_of_small_steps(area, N):
    section = section_of(
        MATERIALS, parts=[{"material": "u", "b": 200, "h": 450}], bars=[{"material": "bar", "area": area, "z": 40}]
    )
    laws = mechanics.material_laws(section)
    state = mechanics.capacity(section, laws, N, 1, peak=True)
    assert state.M == approx([peak_by_small_steps(section, laws, N)], rel=1e-3)
    assert state.M >= mechanics.moment_curvature(section, laws, N, points=400).moment.max() * (1 - 1e-6)
