"""Section 7, Annex Q, fatigue and prestress, against closed forms and the layered analysis in conftest.py."""

import math

import pytest
from pytest import approx

W, A = 200 * 450**2 / 6, 90000
PLAIN = {"bars": []}
BARS = {"bars": [{"material": "s", "count": 3, "diameter": 20, "z": 50}]}
AS = 3 * math.pi * 100
EARLY = {"fci": 100, "fctk_el_i": 6.0}


def tendon(**keys):
    return {"bars": [], "tendons": [{"material": "p", "area": 700, "z": 75, "fpe": 1000, "duct": 50, **keys}]}


def cracked(layers, M, steel=(), fe=8.0, fp=8.5):
    """The strain at each height, with unfactored laws."""
    bars = [(area, z, layers.steel(1e5)) for area, z in steel]
    by_hand = layers([(200, 0, 450, layers.uhpc(450, 0.1, 1.0, fe, fp))], bars, 225)
    curvature = by_hand.curvature_under(M, 2e-5 if steel else 4e-6)
    centre = by_hand.at(curvature)[0]
    return lambda z: centre - curvature * (z - 225)


@pytest.mark.parametrize(("M", "N"), [(40, 0), (-40, 0), (40, -900), (20, 90)])
def test_uncracked_stresses(check, M, N):
    found = check(PLAIN, state="service", M=M, N=N)
    assert found["concrete-compression"].demand == approx(abs(M) * 1e6 / W - N * 1e3 / A)
    assert found["concrete-compression"].resistance == approx(96)
    assert found["crack-width"].demand == 0
    assert all("characteristic and frequent" in r.note for r in found.values() if r.status == "pass")


def test_cracked_stresses_count_the_fibres(check, layers):
    strain, found = cracked(layers, 200, [(AS, 50)]), check(BARS, state="service-i", M=200)
    assert (found["steel-stress"].demand, found["steel-stress"].resistance) == approx((2e5 * strain(50), 320), rel=1e-4)
    assert found["concrete-compression"].demand == approx(-52000 * strain(450), rel=1e-4)
    assert found["fatigue-bar-stress"].resistance == 300


def test_no_equilibrium_fails(check):
    found = check(PLAIN, state="service", M=200)
    assert found["concrete-compression"].status == found["crack-width"].status == "fail"


def test_nonlinear_creep_is_outside_scope(check):
    assert check(PLAIN, state="permanent", N=-6400)["concrete-compression"].resistance == approx(72)
    assert check(PLAIN, state="permanent", N=-6600)["concrete-compression"].status == "outside-scope"


def test_the_mapping_is_an_option(check):
    assert "fatigue-tension" not in check(state="service-i", M=30)
    assert "fatigue-tension" in check(options={"combinations": {"frequent": "service-i"}}, state="service-i", M=30)
    assert "flexure" in check(
        options={"combinations": {"uls": ["strength", "construction"]}}, state="construction", M=30
    )


def test_crack_width_of_plain_uhpc(check, layers):
    expected = (cracked(layers, 110, fe=9, fp=10)(0) - 9 / 1.25 / 52000) * 300
    found = check(PLAIN, options={"exposure": "XC3"}, state="service-i", M=110)["crack-width"]
    assert (found.demand, found.resistance) == approx((expected, 0.2), rel=1e-3)
    hogging = check(PLAIN, options={"exposure": "XC3"}, state="service-iii", M=-110)["crack-width"]
    assert (hogging.demand, hogging.resistance) == approx((expected, 0.1), rel=1e-3)


@pytest.mark.parametrize(("factor", "count", "phi"), [(2, 3, 20), (1, 3, 20), (2, 1, 32)])
def test_crack_width_with_bars(check, layers, factor, count, phi):
    z = 50 if count > 1 else 30
    area = count * math.pi * phi**2 / 4
    strain, rho, delta, r = cracked(layers, 210, [(area, z)], 9, 10), area / (200 * 2.5 * z), 1 + 0.4 * 8 / 9, 8 / 9
    slip = strain(z) - 8 / 52000 - 0.4 * (9 - 8) * (1 / rho + 200 / 52) / 2e5
    lt = max(factor * 0.3 * 0.5 * (1 - r) * phi / (delta * 2.25 * rho), 7)
    w = 2.55 * (1.33 * (z - phi / 2) / delta + lt) * slip * (strain(0) - 9 / 52000) / (strain(z) - 9 / 52000)
    if count == 1:  # 200 mm apart, which is over 5·(c + φ/2)
        w *= 1 + 0.015 * (1 - r / 2) * 100 * rho / (100 * rho + r) * (200 / 30) ** 2
    bars = {"bars": [{"material": "s", "count": count, "diameter": phi, "z": z}]}
    found = check(bars, options={"exposure": "XC4", "crack_transfer_factor": factor}, state="permanent", M=210)
    assert (found["crack-width"].demand, found["crack-width"].resistance) == approx((w, 0.2), rel=1e-3)


def test_without_exposure_only_the_strictest_limit_passes(check):
    assert check(BARS, state="permanent", M=150)["crack-width"].status == "pass"
    found = check(BARS, state="permanent", M=230)["crack-width"]
    assert (found.status, 0.1 < found.demand < 0.3, "exposure" in found.note) == ("not-checked", True, True)
    assert check(BARS, options={"exposure": "XS1"}, state="permanent", M=230)["crack-width"].status == "fail"
    assert "permanent" in check(BARS, options={"exposure": "XS1"}, state="service", M=230)["crack-width"].note


def test_crack_width_names_what_it_lacks(check):
    found = check(state="permanent", M=170)["crack-width"]
    assert found.status == "not-checked" and "diameter" in found.note


def test_class_T3_has_no_crack_width(check):
    uhpc = {"fctfk": 11, "fctfm": 12.5, "strain_limit": 0.004}
    assert check(uhpc=uhpc, state="permanent", M=150)["crack-width"].status == "not-required"


def test_the_other_reading_of_E20(check):
    assert "crack-width" not in check(BARS, state="service-iii", M=150)
    assert "crack-width" in check(BARS, options={"crack_combination": "frequent"}, state="service-iii", M=150)


def test_bonded_tendons_among_chlorides_limit_the_tension(check):
    expected = 150e6 / W - 0.9 * 700e3 * (1 / A + 150 / W)
    found = check(tendon(), options={"exposure": "XS3"}, state="service-iii", M=150, M_permanent=150)
    assert (found["concrete-tension"].demand, found["concrete-tension"].resistance) == approx((expected, 16 / 3))
    assert found["fatigue-tension"].resistance == approx(0.95 * 6.8)
    assert check(tendon(), state="service-iii", M=200, M_permanent=200)["crack-width"].status == "not-checked"


def test_transfer(check):
    found = check(tendon(fpt=1300, fpj=1500), EARLY, state="transfer", M=10)
    P = 700 * 1300
    assert found["concrete-compression"].demand == approx(P / A + (P * 150 - 10e6) / W)
    assert found["concrete-compression"].resistance == approx(60)
    assert found["concrete-tension"].demand == approx(1.1 * P * (150 / W - 1 / A) - 10e6 / W)
    assert found["concrete-tension"].status == "fail"
    assert (found["jacking-stress"].resistance, found["jacking-stress"].status) == (approx(1488), "fail")
    assert found["tendon-stress"].utilisation == approx(1300 / 1395)
    lacking = check(tendon(fpt=1300), state="transfer", M=10)
    for name, key in (("concrete-compression", "fci"), ("concrete-tension", "fctk_el_i"), ("jacking-stress", "fpj")):
        assert lacking[name].status == "not-checked" and key in lacking[name].note


@pytest.mark.parametrize("N", [0, -900, 180, -7200])
def test_web_cracking(check, N):
    sigma = -N / 90
    allowed = min(0.35 * 8, 2 * 8 / 160 * (96 - sigma)) * (8 + 2 / 3 * sigma)
    found = check(PLAIN, state="service-i", V=-200, N=N)["web-cracking"]
    assert (found.demand, found.resistance) == approx((1.5 * 200 / 90, math.sqrt(allowed)))


def test_shear_and_torsion_in_service(check):
    t = 200 / 6
    twist = 10e6 / (2 * (200 - t) * (450 - t) * t)
    found = check(PLAIN, state="service", V=120, T=10)
    assert found["web-cracking"].demand == approx(math.hypot(2, twist), rel=2e-3)
    assert found["fatigue-shear"].demand == approx(2 + twist, rel=2e-3)


def test_fatigue_of_uhpc(check):
    assert check(PLAIN, state="service-iii", M=45)["fatigue-tension"].status == "fail"  # 6.67 > 6.46 MPa
    assert "fatigue-tension" not in check(PLAIN, options={"fatigue": False}, state="service-iii", M=45)
    assert check(PLAIN, state="service-iii", N=-5400)["fatigue-compression"].utilisation == approx(60 / 64)
    assert check(PLAIN, state="service-iii", N=-6300)["fatigue-compression"].status == "not-checked"
    assert check(PLAIN, state="service-iii", N=-9000)["fatigue-compression"].status == "fail"


def test_fatigue_in_compression_gains_from_the_least_stress(check):
    found = check(PLAIN, state="service-iii", N=-4500, M=135, M_min=0.1)["fatigue-compression"]
    assert (found.demand, found.resistance) == approx((70, 64 + 0.4 * 50), rel=1e-3)


@pytest.mark.parametrize(
    ("options", "allowed"),
    [
        ({}, 70),
        ({"bar_joints": "welded"}, 35),
        ({"fatigue_lambda": 1.2}, 162.5 / 1.15 / 1.2),
        ({"fatigue_cycles": 2e6}, 162.5 / 1.15 / 2 ** (1 / 9)),
    ],
)
def test_stress_range_in_bars(check, layers, options, allowed):
    high, low = (2e5 * cracked(layers, M, [(AS, 50)])(50) for M in (170, 120))
    found = check(BARS, options=options, state="fatigue", M=170, M_min=120)["fatigue-steel"]
    assert (found.demand, found.resistance) == approx((high - low, allowed), rel=1e-3)


def test_stress_range_in_tendons(check):
    n, e = 195 / 52 * 700, 150
    shift = n * e / (A + n)
    inertia = W * 225 + A * shift**2 + n * (e - shift) ** 2
    found = check(tendon(), state="fatigue", M=100, M_min=60)["fatigue-tendon"]
    assert found.demand == approx(195 / 52 * 40e6 * (e - shift) / inertia)
    assert found.resistance == approx(120 / 1.15 / 100 ** (1 / 7))
    assert "M_min" in check(tendon(), state="fatigue", M=100)["fatigue-tendon"].note


def test_miners_sum(detail):
    spectrum = [{"range": 160, "cycles": 1e5}, {"range": 100, "cycles": 1e7}]
    knee = 162.5 / 1.15
    found = detail("fatigue-damage", category="bar", spectrum=spectrum)["fatigue-damage"]
    assert found.utilisation == approx(0.1 * (160 / knee) ** 5 + 10 * (100 / knee) ** 9)


def test_traffic_deflection(check, layers):
    given = {"state": "service-i", "span": 8000, "deflection": 9}
    assert check(PLAIN, options={"deflection_limit": 800}, M=30, **given)["deflection"].utilisation == approx(0.9)
    assert "deflection_limit" in check(PLAIN, M=30, **given)["deflection"].note
    strain, EI = cracked(layers, 110, fe=9, fp=10), 52000 * W * 225
    added = ((strain(0) - strain(450)) / 450 - 110e6 / EI) / 3
    found = check(PLAIN, options={"deflection_limit": 800}, M=110, M_permanent=40, **given)["deflection"]
    assert found.demand == approx(9 * (1 + added * EI / 70e6), rel=1e-3)


def test_long_term_deflection(detail):
    EI = 52000 * W * 225
    keys = {"section": "a", "span": 8000, "sustained": 2, "P": 5, "creep_coefficient": 0.8, "limit": 500}
    found = detail("long-term-deflection", PLAIN, **keys)
    assert found["deflection"].demand == approx((1.8 * 5 * 2 * 8000**4 / 384 + 5e3 * 8000**3 / 48) / EI, rel=1e-3)
    tip = detail("long-term-deflection", PLAIN, **keys | {"span": 3000, "support": "cantilever"})
    assert tip["deflection-sustained"].demand == approx(1.8 * 2 * 3000**4 / 8 / EI, rel=1e-3)
    camber = detail("long-term-deflection", tendon(z=150), **keys)["deflection-sustained"]
    assert camber.demand == approx(1.8 * (700e3 * 75 * 8000**2 / 8 - 5 * 2 * 8000**4 / 384) / EI, rel=1e-3)
    assert "upwards" in camber.note


def test_strand_is_anchored_by_bond(check, layers):
    strands = {"material": "p", "area": 560, "z": 60, "prestrain": 1100, "bond": "pretensioned", "fpt": 1300}
    bond = 1.35 * (1 + 0.4 * 8 / 9) / 1.5
    lpt2 = 1.2 * 1.25 * 0.19 * 15.2 * 1300 / (bond * 6)
    section = {"bars": [], "tendons": [strands | {"diameter": 15.2}]}
    fpe = 1100 / (1 + 195 / 52 * 560 * (1 / A + 165**2 / (W * 225)))
    area = 560 * fpe * 400 / lpt2 / (1674 / 1.15)
    by_hand = layers(
        [(200, 0, 450, layers.uhpc(450))], [(area, 60, layers.steel(1674 / 1.15, 195e3, 1100 / 195e3))], 225
    )
    found = check(section, EARLY, M=250, to_end=400)
    assert found["strand-anchorage"].resistance == approx(by_hand.peak(3e-5), rel=1e-3)
    assert found["strand-anchorage"].status == found["flexure"].status == "fail"
    assert check(section, EARLY, M=20, to_end=400)["strand-anchorage"].status == "not-required"
    assert "strand-anchorage" not in check(section, EARLY, M=250, to_end=3000)
    assert "fctk_el_i" in check(section, M=250, to_end=400)["strand-anchorage"].note


MIXED = BARS | {
    "tendons": [{"material": "p", "area": 280, "z": 90, "prestrain": 900, "bond": "pretensioned", "diameter": 15}]
}


def mixed(layers, M, fe=8.0, fp=8.5):
    steel = [(AS, 50, layers.steel(1e5)), (280, 90, layers.steel(1e5, 195000, 900 / 195000))]
    by_hand = layers([(200, 0, 450, layers.uhpc(450, 0.1, 1.0, fe, fp))], steel, 225)
    curvature = by_hand.curvature_under(M, 2e-5)
    centre = by_hand.at(curvature)[0]
    return lambda z: centre - curvature * (z - 225)


def test_bars_take_more_than_their_share_beside_strands(check, layers):
    found = check(MIXED, options={"prestress_scatter": 0, "tendon_surface": "smooth"}, state="service-i", M=280)
    eta = (AS + 280) / (AS + 280 * math.sqrt(0.35 * 20 / 15))
    assert found["steel-stress"].demand == approx(eta * 2e5 * mixed(layers, 280)(50), rel=1e-3)
    assert found["tendon-stress"].demand == approx(900 + 195000 * mixed(layers, 280)(90), rel=1e-3)


def test_crack_width_with_bars_and_strands(check, layers):
    strain, Ac, phi_p, delta = mixed(layers, 300, 9, 10), 200 * 125, 15 * 1.75 / 3, 1 + 0.4 * 8 / 9
    rho = (AS + 0.6 * 20 / phi_p * 280) / Ac
    slip = strain(50) - 8 / 52000 - 0.4 * (1 / rho + 200 / 52) / 2e5
    lt = max(0.3 / delta / 9 / (2.25 * AS / Ac / 20 + 1.35 * 280 / Ac / phi_p), 7)
    w = 2.55 * (1.33 * 40 / delta + lt) * slip * (strain(0) - 9 / 52000) / (strain(50) - 9 / 52000)
    found = check(MIXED, options={"prestress_scatter": 0, "exposure": "XC2"}, state="service-iii", M=300)["crack-width"]
    assert (found.demand, found.resistance) == approx((w, 0.1), rel=1e-3)


def test_a_thin_member_in_tension(check):
    plate = {"parts": [{"material": "u", "b": 1000, "h": 40}], "bars": []}
    found = check(plate, {"fctfk": 11, "fctfm": 12.5}, state="service-i", N=344)["thin-member-strain"]
    cracking = 8 / 52000
    assert (found.demand, found.resistance) == approx((1e3 * (cracking + 0.6 / 0.8 * (0.005 - cracking)), 2.5))


def test_sideways_shear_counts_in_the_web(check):
    assert check(PLAIN, state="service-i", V=90, Vy=-120)["web-cracking"].demand == approx(2.5)
