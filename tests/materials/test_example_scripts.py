"""The two scripts that ship, against calculations worked here."""

import runpy

import numpy as np
import pytest
from scipy.optimize import brentq

from opsbridge.models.examples import example_path

pytestmark = pytest.mark.opensees


def test_the_uhpc_beam(ops):
    beam = runpy.run_path(str(example_path("uhpc_beam.py")))
    E, A, I, Ap, e, L = 52_000, 200 * 450, 200 * 450**3 / 12, 560, 100, 8000
    force = 1300 * Ap / (1 + 197_000 * Ap / E * (1 / A + e**2 / I))
    assert beam["camber"] == pytest.approx(force * e * L**2 / (8 * E * I), rel=0.005)

    # The section in strips of 0.5 mm, for a soffit strain and a depth c of the compression zone. Lc is 300 mm.
    def section(soffit, c):
        z = (np.arange(900) + 0.5) / 2
        strain = soffit * (1 - z / (450 - c))
        stress = np.interp(
            strain, [-0.01, 0, 8 / E, 0.3 / 300 + 9 / E, 1 / 300 + 9 / E, 3.5 / 300], [-520, 0, 8, 8, 6.4, 0]
        )
        elastic = 197_000 * (0.0067 + soffit * (1 - 125 / (450 - c)))
        strand = Ap * elastic * (0.031 + 0.969 / (1 + (elastic / (1.043 * 1674)) ** 7.36) ** (1 / 7.36))
        return 100 * stress.sum() + strand, -100 * stress @ z - 125 * strand

    moment = max(section(s, brentq(lambda c, s=s: section(s, c)[0], 20, 250))[1] for s in np.linspace(0.002, 0.01, 33))
    assert 1e3 * max(beam["loads"]) * L / 4 == pytest.approx(moment, rel=0.005)


def test_the_frp_column(ops):
    column = runpy.run_path(str(example_path("frp_column.py")))
    # Teng et al. (2009) by hand: ρK = 0.0657 and ρε = 4.5.
    fcu, ecu = 35 * (1 + 3.5 * 0.0557 * 4.5), 0.002 * (1.75 + 6.5 * 0.0657**0.8 * 4.5**1.45)
    E2 = (fcu - 35) / ecu
    y = np.linspace(-199.5, 199.5, 400)
    bars = 160 * np.cos(np.arange(12) * np.pi / 6)

    def section(mean, curvature):
        e, es = np.maximum(mean + curvature * y, 0), mean + curvature * bars
        stress = np.where(e < 70 / (28_000 - E2), 28_000 * e - ((28_000 - E2) * e) ** 2 / 140, 35 + E2 * e)
        concrete = stress * 2 * np.sqrt(200**2 - y**2)
        steel = 314.16 * np.interp(es, [-0.08, -0.002, 0.002, 0.08], [-570, -400, 400, 570])
        return concrete.sum() + steel.sum() - 800e3, concrete @ y + steel @ bars

    def mean_strain(curvature):
        return brentq(lambda mean: section(mean, curvature)[0], -0.03, 0.003)

    assert column["shortening"] == pytest.approx(2000 * mean_strain(0.0), rel=0.005)
    for drift, (load, curvature) in zip(np.repeat(column["DRIFTS"], 2), column["peaks"], strict=True):
        moment = section(mean_strain(abs(curvature)), abs(curvature))[1]
        # The monotonic envelope bounds the cycles closely; rounding of the bars' knee costs a few per cent.
        assert abs(load) * 2000 + 800e3 * drift * 2000 == pytest.approx(moment, rel=0.05)
    assert np.sign([load for load, _ in column["peaks"]]).tolist() == [1, -1] * 5
