"""5.8, against Euler's load and a model column worked with the layered analysis in conftest.py."""

import math

import numpy as np
import pytest
from pytest import approx

FCD = 0.85 * 160 / 1.5
PIER = {"parts": [{"material": "u", "b": 400, "h": 400}], "bars": [], "clear_height": 9000}
OPTIONS = {"effective_length_factor": 2, "creep_coefficient": 0}
EI, EI_OVER = 52000 * 400**4 / 12, 9000 * 2 / 2 / 200 * 2 / 3  # the second is ei, in mm


def design_curve(layers, phi):
    """(3.201) to (3.207) with fcd and Ecm/1.2, written out up to the peak, which is as far as these columns get."""
    E, r, tension = 52000 / 1.2, 10 / 1.25 / 175, layers.uhpc(400)
    k0 = E / FCD ** (1 / 3)
    peak = (1 + 4 * r) * (1 + 0.16 * k0 / (FCD**2 + 800)) * FCD ** (2 / 3) / k0
    eta = 1 / (1 - FCD / (E * peak))

    def law(strain):
        x = np.clip(-strain / (1 + phi) / peak, 0, 1)
        return np.where(strain < 0, -FCD * eta * x / (eta - 1 + x**eta), tension(strain / (1 + phi)))

    return layers([(400, 0, 400, law)], [], 200)


@pytest.mark.parametrize(("M", "phi"), [(60, 0.0), (-60, 0.5)])
def test_model_column(check, layers, M, phi):
    by_hand = design_curve(layers, phi)
    expected = max(by_hand.at(k, -800e3)[1] - 0.8 * 18000**2 / math.pi**2 * k for k in np.linspace(1e-6, 6e-6, 40))
    found = check(PIER, options=OPTIONS | {"creep_coefficient": phi}, N=-800, M=M)
    assert found["second-order"].demand == approx(60 + 0.8 * EI_OVER)
    assert found["second-order"].resistance == approx(expected, rel=2e-3)
    assert found["second-order-z"].demand == approx(0.8 * EI_OVER)
    assert found["second-order"].resistance < found["flexure"].resistance


def test_it_buckles_at_eulers_load(check):
    euler = math.pi**2 * EI / 1.2 / 18000**2 / 1e3
    assert check(PIER, options=OPTIONS, N=-1.01 * euler)["second-order"].resistance == approx(0, abs=1e-3)
    assert check(PIER, options=OPTIONS, N=-0.9 * euler)["second-order"].resistance > 1


def test_nominal_stiffness(check):
    options = OPTIONS | {"stiffness_ratio": 1.0}
    found = check(PIER, options=options, N=-800, M=20)["second-order"]
    assert found.status == "pass" and "elastic" in found.note
    assert check(PIER, options=options, N=-800, M=100)["second-order"].status == "fail"
    assert check(PIER, options=options, N=-3500)["second-order"].status == "fail"


def test_end_moments_of_a_braced_member(check):
    options = {"effective_length_factor": 1, "braced": True}
    assert check(PIER, options=options, N=-800, M=100, M_far=50)["second-order"].demand == approx(80 + 16)
    assert check(PIER, options=options, N=-800, M=100, M_far=-100)["second-order"].demand == approx(40 + 16)


def test_both_planes(check):
    options = {"effective_length_factor": 1, "creep_coefficient": 0}
    assert check(PIER, options=options, N=-800, M=150)["second-order-biaxial"].status == "not-required"
    both = check(PIER, options=options, N=-800, M=130, Mz=130)
    assert both["second-order"].status == both["second-order-z"].status == "pass"
    assert both["second-order-biaxial"].status == "fail"
    assert check(PIER, options=options, N=-800, M=20, T=60)["second-order-biaxial"].status == "outside-scope"


def test_what_it_lacks_and_where_it_does_not_apply(check):
    assert "effective_length_factor" in check(PIER, N=-800)["second-order"].note
    assert "clear_height" in check({"kind": "column"}, options=OPTIONS, N=-800)["second-order"].note
    assert "second-order" not in check(PIER, N=100)
    assert "second-order" not in check(PIER, N=-800, second_order=True)


def test_the_general_method_bends_a_blade_both_ways_at_once(check):
    blade = PIER | {"parts": [{"material": "u", "b": 300, "h": 900}]}
    options = {"effective_length_factor": 1, "creep_coefficient": 0}
    # It stays nearly elastic, so each moment is amplified by its own Euler load; ei is 20 mm.
    amplified = [
        M0 / (1 - 2e6 / (math.pi**2 * 52000 / 1.2 * inertia / 9000**2))
        for M0, inertia in ((100 + 40, 300 * 900**3 / 12), (40, 900 * 300**3 / 12))
    ]
    found = check(blade, options=options, N=-2000, M=100)["second-order-biaxial"]
    assert (found.demand, found.status) == (approx(math.hypot(*amplified), rel=2e-3), "pass")
    both = check(blade, options=options, N=-2000, M=900, Mz=130)
    assert both["second-order"].status == both["second-order-z"].status == "pass"
    assert both["second-order-biaxial"].status == "fail"
