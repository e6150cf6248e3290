import math

import numpy as np
import pytest
from bridges import I33, changed, model_of
from pytest import approx
from shapely import Point, box

from opsbridge.models.bridge.friction import seated_stress
from opsbridge.models.bridge.shares import band_shares, girder_shares
from opsbridge.models.torsion import torsion_constant

X = np.linspace(0, 30_000, 3001)


@pytest.mark.parametrize(
    ("shape", "expected", "tolerance"),  # Timoshenko and Goodier; Bredt's formula leaves out the walls' own stiffness
    [
        (box(0, 0, 100, 100), 0.1406 * 100**4, 0.002),
        (box(0, 0, 1000, 100), 0.312 * 1000 * 100**3, 0.005),
        (box(0, 0, 2000, 60) | box(970, 0, 1030, 2000), (2000 + 1940) * 60**3 / 3, 0.01),
        (Point(0, 0).buffer(50, 64), math.pi * 100**4 / 32, 0.02),
        (Point(0, 0).buffer(50, 64) - Point(0, 0).buffer(30, 64), math.pi * (100**4 - 60**4) / 32, 0.02),
        (box(0, 0, 2000, 1000) - box(50, 50, 1950, 950), 4 * (1950 * 950) ** 2 * 50 / 5800, 0.05),
    ],
)
def test_torsion_constants(shape, expected, tolerance):
    assert torsion_constant(shape) == approx(expected, rel=tolerance)


def test_friction_follows_equation_123():
    found = seated_stress(X, X * 1e-5, 1400, 0.2, 6.6e-7, 0, 197_000, "end")
    assert found[[0, -1]] == approx([1400 * math.exp(-6.6e-7 * 30_000 - 0.2 * 0.3), 1400])


def test_anchor_set_reaches_as_far_as_its_closed_form():
    """For f = fj·exp(-kx), the area between f and its mirror image is (fj/k)(1 - exp(-kl))²."""
    k = 6.6e-7 + 0.2e-5
    reach = -math.log(1 - math.sqrt(6 * 197_000 * k / 1400)) / k
    found = seated_stress(X, X * 1e-5, 1400, 0.2, 6.6e-7, 6, 197_000, "start")
    assert X[found.argmax()] == approx(reach, abs=10)
    assert found[0] == approx(1400 * math.exp(-2 * k * reach))


def test_with_no_friction_the_set_of_both_jacks_spreads_evenly():
    assert seated_stress(X, 0 * X, 1400, 0, 0, 6, 197_000, "both") == approx(1400 - 12 * 197_000 / 30_000)


def test_the_i33_tendons():
    tendons = model_of(changed(I33, girders__prestress__anchor_set=0)).tendons.laid[0]
    assert tendons.z[[0, -1], [0, -1]] == approx(1340)
    assert tendons.slope[0, 0] == approx(-4 * 970 / 32_200)
    assert tendons.stress.min() == approx(1340 * math.exp(-6.6e-7 * 16_100 - 0.2 * math.atan(4 * 970 / 32_200)))


def test_shares_keep_the_force_and_its_moment_and_match_a_clamped_strip():
    girders, y = np.array([-2000.0, 0, 2000]), np.array([-2700, -2000, -300, 1000, 2500.0])
    shares = girder_shares(girders, y)
    assert shares[..., 0].sum(axis=1) == approx(1)
    assert shares[..., 0] @ girders + shares[..., 1].sum(axis=1) == approx(y)
    assert shares[3, 1] == approx([0.5, 2000 / 8])
    assert band_shares(girders, 0, 2000)[1] == approx([0.5, 2000 / 12])
