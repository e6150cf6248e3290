"""6.2 and 6.3, against the draft's formulas worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

FT, FYD, FV, ROOT = 8.5 / 1.25 / 1.3, 400 / 1.15, 2.3 * 0.85 * 160 ** (2 / 3) / 1.5, math.sqrt(160)
D, Z, COT30 = 410, 369, math.sqrt(3)
VC, VF = 0.14 * ROOT * 200 * D, 200 * Z * FT
LINKS = {"material": "s", "diameter": 10, "spacing": 150}
LEG = math.pi * 25 / 150 * FYD
TEE = {
    "parts": [{"material": "u", "b": 120, "h": 700}, {"material": "u", "b": 1000, "h": 100, "z": 700}],
    "bars": [{"material": "s", "area": 2000, "z": 50}],
}


def prestressed(**keys):
    return {"bars": [], "tendons": [{"material": "p", "area": 1000, "z": 225, "fpe": 1080, "duct": 60, **keys}]}


@pytest.mark.parametrize("V", [250, -250])
def test_a_reinforced_beam(check, V):
    found = check(M=100, V=V)
    assert (found["shear"].demand, found["shear"].resistance) == approx((250, (VC + VF) / 1e3))
    assert {name: record.status for name, record in found.items()} == {"flexure": "pass", "shear": "pass"}
    assert check(M=100, V=540)["shear"].status == "fail"


def test_no_shear_no_row(check):
    assert "shear" not in check(M=170)


def test_hogging_leaves_the_section_plain(check):
    expected = 0.12 * ROOT * 200 * 450 + 200 * 0.9 * 7 / 8 * 450 * FT
    assert check(M=-30, V=100)["shear"].resistance == approx(expected / 1e3)


@pytest.mark.parametrize("N", [-900, -200, 90])
def test_axial_force_turns_the_struts(check, N):
    sigma, tau = -N / 90, 1.5 * 300 / 90
    theta = max(math.radians(30), math.atan2(2 * tau, sigma) / 2)
    k = 1 + 3 * max(sigma, 0) / 160
    expected = 0.12 * k * ROOT * 200 * 450 + 200 * 0.9 * 7 / 8 * 450 * FT / math.tan(theta)
    assert check({"bars": []}, V=300, N=N)["shear"].resistance == approx(expected / 1e3)


@pytest.mark.parametrize("angle", [90, 45])
def test_links(check, angle):
    alpha = math.radians(angle)
    Vs = 2 * LEG * Z * (1 + 1 / math.tan(alpha)) * math.sin(alpha)
    found = check({"stirrups": LINKS | {"angle": angle}}, M=100, V=250)
    assert found["shear"].resistance == approx((VC + VF + Vs) / 1e3)
    if angle == 90:
        assert found["longitudinal-steel"].demand == approx(100 + 0.5 * 250 * Vs / (Vs + VF) * Z / 1e3)


def test_the_shifted_moment_is_capped_by_the_peak(check):
    assert check({"stirrups": LINKS}, M=195, V=300, M_peak=196)["longitudinal-steel"].demand == approx(196)
    uncapped = check({"stirrups": LINKS}, M=195, V=300)["longitudinal-steel"]
    assert uncapped.status == "not-checked" and "M_peak" in uncapped.note
    assert check({"stirrups": LINKS}, M=195, V=300, M_peak=260)["longitudinal-steel"].status == "fail"


def test_a_wide_crack_lowers_the_fibre_term(check, layers):
    by_hand = layers([(200, 0, 450, layers.uhpc(450))], [(942, 40, layers.steel(FYD))], 225)
    curvature = by_hand.curvature_under(180, 6e-6)
    w = (by_hand.at(curvature)[0] + 225 * curvature - 8 / 1.3 / 52000) * 300
    assert 0.3 < w < 1
    mean = (8.5 * w - 1.7 / 0.7 * (w - 0.3) ** 2 / 2) / w
    assert check(M=180, V=100)["shear"].resistance == approx((VC + VF * mean / 8.5) / 1e3, rel=1e-4)
    assert "MRd" in check(M=300, V=100)["shear"].note


def test_a_hardening_uhpc(check):
    found = check(uhpc={"fctfk": 11, "fctfm": 12.5, "strain_limit": 0.004}, M=50, V=100)["shear"]
    assert found.resistance == approx((VC + 200 * Z * (8 + 11) / 2 / 1.625) / 1e3)


def test_a_very_small_member_takes_K_local(check):
    found = check({"parts": [{"material": "u", "b": 60, "h": 64}], "bars": []}, V=1)["shear"]
    assert found.resistance == approx((0.12 * ROOT * 60 * 64 + 60 * 0.9 * 56 * 8.5 / 1.75 / 1.3) / 1e3)


def test_prestress_and_its_slope(check):
    z = 0.9 * 7 / 8 * 450
    VRd = 0.16 * (1 + 3 * 12 / 160) * ROOT * 200 * z + 200 * z * FT * COT30
    Vp = 1080 * math.sin(math.radians(5))
    assert check(prestressed(), V=200)["shear"].resistance == approx(VRd / 1e3)
    assert check(prestressed(slope=-5), V=200)["shear"].resistance == approx(VRd / 1e3 + Vp)
    assert check(prestressed(slope=-5), V=-200)["shear"].resistance == approx(VRd / 1e3 - Vp)


def test_ducts_weaken_the_struts(check):
    found = check(prestressed(duct=130), V=200)["shear"]
    assert found.resistance == approx(FV * 70 * 0.9 * 7 / 8 * 450 / COT30 / 1e3)
    unknown = check({"bars": [], "tendons": [{"material": "p", "area": 1000, "z": 225, "fpe": 1080}]}, V=200)["shear"]
    assert unknown.status == "not-checked" and "duct" in unknown.note


def test_a_circle(check):
    pier = {"parts": [{"material": "u", "diameter": 600}], "bars": [], "stirrups": LINKS | {"spiral": True}}
    VRd = (0.12 * ROOT * 330 * 600 + 0.58 * 600**2 * FT + 0.7 * 2 * LEG * 0.9 * 525) / 1e3
    found = check(pier, V=300, Vy=400)
    assert found["shear"].resistance == approx(VRd, rel=1e-3)
    assert found["shear-biaxial"].utilisation == approx(500 / VRd, rel=1e-3)


@pytest.mark.parametrize("a", [0.25, 0.8, 1.5])
def test_a_load_near_the_support(check, a):
    cot, length = min(1, a), D * (0.6 + 0.15 * a if a > 0.5 else 1 - 0.65 * a)
    Fl = 100 / 150 * length * FYD
    Vs = ((a - 0.5) * cot * 2 * LEG * length + (2 - a) * Fl) / 1.5 if a > 0.5 else Fl
    Vf = 200 * length * FT * (cot if a > 0.5 else 0.8 * (1 - 0.75 * a))
    options = {"web_bars": {"area": 100, "spacing": 150, "fy": 400}, "loading": "concentrated"}
    found = check({"stirrups": LINKS}, options=options, M=20, V=100, shear_span=a * D)
    assert found["shear-near-support"].resistance == approx(((3 - a) * VC + Vs + Vf) / 1e3)
    assert found["shear"].status == "not-required"


def test_struts_near_the_support(check):
    options = {"web_bars": {"area": 1000, "spacing": 50, "fy": 400}}
    found = check(options=options, V=100, to_support=200)
    assert found["shear-near-support"].resistance == approx(1.14 / 2.3 * FV * 200 * Z / 1e3)
    assert found["shear"].status == "pass"
    assert "shear-near-support" not in check(V=100, to_support=900)


def test_uniform_load_spares_the_section_by_the_support(check):
    found = check(options={"loading": "uniform"}, V=700, to_support=300)
    assert found["shear"].resistance == approx(FV * 200 * Z / 1e3)


@pytest.mark.parametrize("M", [100, -20])
def test_flange(check, M):
    z = 0.9 * (750 if M > 0 else 700)
    found = check(TEE, M=M, V=300)["flange-shear"]
    assert (found.demand, found.resistance) == approx((300e3 / z * 0.44 / 100, FT), rel=1e-3)
    options = {"flange_share": 0.5, "flange_bars": {"area": 78.5, "spacing": 200, "fy": 400}}
    assert check(TEE, options=options, M=M, V=300)["flange-shear"].resistance == approx(FT / 2 + 78.5 * FYD / 20000)


def test_torsion_of_a_rectangle(check):
    t = 200 / 6
    Ak, uk = (200 - t) * (450 - t), 2 * (650 - 2 * t)
    found = check({"stirrups": LINKS | {"closed": True}}, T=-20, V=100)
    assert found["torsion"].resistance == approx(2 * Ak * (t * FT + LEG) / 1e6, rel=2e-3)
    assert found["torsion-longitudinal"].demand == approx(20e6 * uk / (2 * Ak) / 1e3, rel=2e-3)
    assert found["torsion-longitudinal"].resistance == approx(t * uk * FT / 1e3, rel=2e-3)  # its top has no bars
    Vs = 2 * LEG * Z
    B = (Vs / 2 + VF) / (Vs + VF)
    assert found["torsion-strut"].utilisation == approx((20e6 / (2 * Ak * t) + 100e3 / (200 * Z)) / (FV * B), rel=2e-3)
    wall = t * VC / (200 * Z) + t * FT + LEG
    assert found["torsion-shear"].utilisation == approx(100e3 / (VC + VF + Vs) + 20e6 / (2 * Ak) / wall, rel=2e-3)
    assert check({"stirrups": LINKS}, T=20)["torsion"].resistance == approx(2 * Ak * t * FT / 1e6, rel=2e-3)


def test_bending_uses_up_the_steel_for_torsion(check):
    assert check(T=5, M=199.9)["torsion-longitudinal"].status == "fail"
    assert check(T=5, M=100)["torsion-longitudinal"].status == "pass"


def test_the_void_of_a_box_holds_no_fibres(check):
    hole = [[-420, 80], [420, 80], [420, 920], [-420, 920]]
    wings = {"material": "u", "b": 3000, "h": 80, "z": 920}
    u = [[-500, 0], [500, 0], [500, 920], [420, 920], [420, 80], [-420, 80], [-420, 920], [-500, 920]]
    for parts in ([{"material": "u", "b": 1000, "h": 1000, "holes": [hole]}], [{"material": "u", "outline": u}, wings]):
        box = {"parts": parts, "bars": []}
        found = check(box, T=300)
        assert found["torsion"].resistance == approx(2 * 920**2 * 80 * FT / 1e6)
        assert found["torsion-longitudinal"].resistance == approx(4 * 920 * 80 * FT / 1e3)
    printed = check(box, options={"torsion_fibre_area": "printed"}, T=300)
    assert printed["torsion-longitudinal"].resistance == approx(920**2 * FT / 1e3)


def test_torsion_of_a_tee(check):
    t, b = np.array([120, 100]), np.array([700, 1000])
    J = b * t**3 * (1 / 3 - 0.21 * t / b)
    each = 2 * (b - t / 6) * (5 * t / 6) * t / 6 * FT / (J / J.sum())
    found = check(TEE, T=5, V=100)
    assert found["torsion"].resistance == approx(each.min() / 1e6, rel=1e-3)
    assert found["shear"].resistance == approx((0.14 * ROOT * 120 * 750 + 100 * 675 * FT) / 1e3)
    assert check(TEE, options={"torsion": "compatibility"}, T=500)["torsion"].status == "not-required"
