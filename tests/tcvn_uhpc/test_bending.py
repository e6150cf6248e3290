"""6.1. Expected values come from the layered analysis in conftest.py, or from closed forms worked here."""

import pytest
from pytest import approx

FCD, FT, FYD = 0.85 * 160 / 1.5, 8.5 / 1.25 / 1.3, 400 / 1.15
EC0 = FCD / 52000
ECU = (1 + 14 * 10 / (1.25 * 175)) * EC0
PLAIN = {"bars": []}
HARDENING = {"fctfk": 11, "fctfm": 12.5}
PLATE = {"parts": [{"material": "u", "b": 1000, "h": 40}], "bars": []}
STRANDS = {"bars": [], "tendons": [{"material": "p", "area": 560, "z": 60, "prestrain": 1100, "bond": "pretensioned"}]}


def beam(layers, steel=((942, 40),), fyd=FYD, **gammas):
    bars = [(area, z, layers.steel(fyd)) for area, z in steel]
    return layers([(200, 0, 450, layers.uhpc(450, **gammas))], bars, 225)


def test_the_resistance_is_the_peak_and_not_the_moment_at_the_strain_limit(check, layers):
    by_hand = beam(layers)
    crushing = by_hand.crushing(450, -ECU, 3e-4)
    found = check(M=170)["flexure"]
    assert found.resistance == approx(by_hand.peak(crushing), rel=5e-4)
    assert by_hand.at(crushing)[1] < 0.75 * found.resistance
    assert (found.status, found.demand) == ("pass", 170)
    assert "peak" in found.note
    assert check(M=201)["flexure"].status == "fail"


def test_hogging_has_only_the_fibres(check, layers):
    found = check(M=-100)["flexure"]
    assert found.resistance == approx(beam(layers).peak(-3e-5), rel=5e-4)
    assert found.status == "fail"


@pytest.mark.parametrize("N", [300, -2000, -6000])
def test_with_axial_force(check, layers, N):
    by_hand = beam(layers)
    last = 1e-5 if N > 0 else by_hand.crushing(450, -ECU, 5e-5, N * 1e3)
    if N == -6000:  # pivot C
        last = min(last, by_hand.crushing(450 * EC0 / ECU, -EC0, 2e-4, N * 1e3))
    assert check(M=130, N=N)["flexure"].resistance == approx(by_hand.peak(last, N * 1e3), rel=1e-3)


def test_uniform_strain(check):
    assert check(N=-1000)["compression"].resistance == approx((90000 * FCD + 942 * FYD) / 1e3, rel=1e-4)
    assert check(PLAIN, N=100)["tension"].resistance == approx(90000 * FT / 1e3, rel=1e-4)
    assert "tension" not in check(N=-1000)


def test_too_much_axial_force_fails(check):
    found = check(N=-9000, V=10)
    assert {found[name].status for name in ("flexure", "compression", "shear")} == {"fail"}


def test_an_eccentric_bar_cannot_balance_a_central_pull(check):
    # Under uniform strain it carries 790 kN, but then its bars make 60 kN·m.
    assert check(N=760)["flexure"].status == "fail"


@pytest.mark.parametrize(("options", "e0"), [({}, 20), ({"tight_tolerances": True}, 10)])
def test_least_eccentricity(check, options, e0):
    assert check(options=options, N=-3000, M=1)["flexure"].demand == approx(3 * e0)


@pytest.mark.parametrize(
    ("state", "options", "gammas"),
    [
        ("extreme", {}, (1.3, 1.2, 1.0)),
        ("extreme", {"extreme": "accidental"}, (1.2, 1.05, 1.0)),
        ("strength", {"premix": True}, (1.3, 1.3, 1.15)),
        ("strength", {"premix": True, "early_heat": True}, (1.5, 1.4, 1.15)),
        ("strength", {"gamma_s": 1.3, "gamma_cf": 2.0}, (1.5, 2.0, 1.3)),
    ],
)
def test_partial_factors(check, layers, state, options, gammas):
    by_hand = beam(layers, fyd=400 / gammas[2], gamma_c=gammas[0], gamma_cf=gammas[1])
    assert check(options=options, state=state, M=100)["flexure"].resistance == approx(by_hand.peak(4e-5), rel=5e-4)


def test_prestrain(check, layers):
    by_hand = layers(
        [(200, 0, 450, layers.uhpc(450))], [(560, 60, layers.steel(1674 / 1.15, 195000, 1100 / 195000))], 225
    )
    expected = by_hand.peak(by_hand.crushing(450, -ECU, 1e-4))
    assert check(STRANDS, M=200)["flexure"].resistance == approx(expected, rel=5e-4)


def test_an_unbonded_tendon_gains_100_MPa(check, layers):
    tendons = [{"material": "p", "area": 560, "z": 60, "fpe": 1000, "bond": "unbonded"}]
    by_hand = layers([(200, 0, 450, layers.uhpc(450))], [(560, 60, lambda e: 1100 + 0 * e)], 225)
    found = check({"bars": [], "tendons": tendons}, M=200)["flexure"]
    assert found.resistance == approx(by_hand.peak(by_hand.crushing(450, -ECU, 1e-4)), rel=5e-4)


def test_prestress_that_breaks_the_top_fails_a_small_sagging_moment(check):
    heavy = {"bars": [], "tendons": [{"material": "p", "area": 5000, "z": 30, "fpe": 1200, "bond": "unbonded"}]}
    assert check(heavy, M=5)["flexure"].status == "fail"
    assert check(heavy, M=1200)["flexure"].status == "pass"


def test_a_thin_plate_stops_at_pivot_F(check):
    # Elastic compression of depth x, and tension that is level up to 5 ‰.
    ratio = FT / 52000 / 0.005
    x = 40 / (1 + (52000 * 0.005 / (2 * FT * (1 - ratio / 2))) ** 0.5)
    t = 40 - x
    M = 1000 * (FT * t * (1 - ratio / 2) * 2 * x / 3 + FT * t**2 * (1 / 2 - ratio**2 / 6))
    found = check(PLATE, M=3)["flexure"]
    assert found.resistance == approx(M / 1e6, rel=1e-4)
    assert "E33" in found.errata


def test_a_thin_plate_in_tension_must_harden(check):
    assert check(PLATE, M=1, N=20)["flexure"].status == "outside-scope"
    found = check(PLATE, HARDENING, M=0.01, N=257)["flexure"]
    assert "mid-depth" in found.note


def test_class_T3_needs_its_tested_strain(check):
    found = check(uhpc=HARDENING, M=100, V=50)
    assert all(found[name].status == "not-checked" and "strain_limit" in found[name].note for name in found)
    assert check(uhpc=HARDENING | {"strain_limit": 0.004}, M=100)["flexure"].status == "pass"


@pytest.mark.parametrize(
    ("uhpc", "word"),
    [
        ({"fck": 130}, "fck"),
        ({"fctk_el": 6.0}, "fctk_el"),
        ({"unit_weight": 29}, "density"),
        ({"fctfk": 4.0}, "ductility"),  # 4.0/1.25 < 0.4·9
    ],
)
def test_scope(check, uhpc, word):
    found = check(uhpc=uhpc, M=10, V=10)
    assert all(record.status == "outside-scope" and word in record.note for record in found.values())


def test_frp_confinement_gives_nothing(check):
    pier = {"parts": [{"material": "u", "diameter": 500}], "bars": []}
    bare = check(pier, N=-5000)
    wrapped = check(pier | {"frp": [{"material": "f", "use": "confinement", "plies": 10}]}, N=-5000)
    assert wrapped["frp-confinement"].status == "outside-scope"
    assert wrapped["compression"].resistance == bare["compression"].resistance
    assert not [r for r in wrapped.all if r.code == "tccs15" and r.check == "compression" and r.status == "pass"]


def test_biaxial_bending_of_a_circle_is_that_of_the_resultant(check):
    pier = {"parts": [{"material": "u", "diameter": 500}], "bars": []}
    found = check(pier, N=-2000, M=-300, Mz=400)["biaxial"]
    assert found.demand == approx(500)
    assert found.resistance == approx(check(pier, N=-2000, M=500)["flexure"].resistance, rel=1e-3)


def test_a_behaviour_factor_needs_tests(check):
    assert check(options={"behaviour_factor": 1.5}, state="extreme", M=50)["flexure"].status == "outside-scope"
    tested = {"behaviour_factor": 1.5, "ductility_tests": {"cycles": 5, "strength_loss": 0.25}}
    assert check(options=tested, state="extreme", M=50)["seismic-ductility"].utilisation == approx(1.25)


def test_non_brittleness(check, layers):
    found = check(PLAIN, state="service-i", M=80)
    assert found["non-brittleness"].demand == approx(8 * 200 * 450**2 / 6 / 1e6)
    assert found["non-brittleness"].resistance == approx(beam(layers, ()).peak(3e-5), rel=5e-4)
    assert (found["ductility"].demand, found["ductility"].resistance) == approx((3.6, 6.8))
    assert check(PLAIN, state="service-i", M=-20)["non-brittleness"].demand == approx(24)
    assert "non-brittleness" not in check(PLAIN, state="service-i", M=10, N=-2000)
    pulled = check(PLAIN, state="service-i", N=420)["non-brittleness"]
    assert (pulled.demand, pulled.status) == (approx(504), "fail")
    assert check(uhpc={"fctfk": 4.0}, state="service-i", M=1)["ductility"].status == "fail"


def test_reduced_prestress(check, layers):
    tendons = [{"material": "p", "area": 560, "z": 60, "fpe": 1000, "bond": "unbonded"}]
    W = 200 * 450**2 / 6
    area = (120e6 / W - 9) / (1000 * (1 / 90000 + 165 / W))
    by_hand = layers([(200, 0, 450, layers.uhpc(450, 1.2, 1.05))], [(area, 60, lambda e: 1100 + 0 * e)], 225)
    found = check({"bars": [], "tendons": tendons}, state="service-iii", M=120)["reduced-prestress"]
    assert found.resistance == approx(by_hand.peak(3e-5), rel=5e-4)
