"""5.9, hangers, sloping soffits and links in fatigue, against closed forms worked here."""

import math

import pytest
from building import demands_of, section_of
from pytest import approx

from opsbridge.materials import InputError
from opsbridge.postproc.codes.checking import check_section

LINKS = {"stirrups": {"material": "s", "diameter": 10, "spacing": 150, "closed": True}}
LIFT = 2 * math.pi * 25 * 400 / 1.15 / 150  # N/mm
BLADE = {"parts": [{"material": "u", "b": 100, "h": 600}], "bars": [{"material": "s", "area": 600, "z": 40}]}
UNBRACED = {"unbraced_length": 12000, "creep_coefficient": 0}


def test_a_beam_buckles_sideways_at_prandtls_moment_less_the_height_of_its_load(check):
    E, J = 52000 / 1.2, 0.299 * 600 * 100**3  # Timoshenko's coefficient for sides of 6 to 1
    Pz, GJ = math.pi**2 * E * 600 * 100**3 / 12 / 12000**2, E / 2.4 * J
    found = check(BLADE, options=UNBRACED, M=20)
    Mcr = found["lateral-buckling"].resistance * 1e6
    assert Mcr**2 == approx(Pz * (GJ - 2 * Mcr * 600), rel=0.01) and Mcr < math.sqrt(Pz * GJ)
    twist = 20e6 * 40 / (GJ - 2 * 20e6 * 600 - 20e6**2 / Pz)
    assert found["lateral-torque"].demand == approx(twist * GJ * math.pi / 12000 / 1e6, rel=0.01)
    assert {found[name].status for name in ("lateral-buckling", "lateral-bending", "lateral-torque")} == {"pass"}


def test_a_cracked_or_too_long_beam_does_not_pass_and_a_braced_one_is_not_asked(check):
    # By the formula above, Mcr is 610 kN·m over 12 m and 102 kN·m over 80 m.
    assert "lateral_stiffness" in check(BLADE, options=UNBRACED, M=100)["lateral-buckling"].note
    assert check(BLADE, options=UNBRACED | {"lateral_stiffness": 0.1}, M=100)["lateral-buckling"].status == "fail"
    assert check(BLADE, options=UNBRACED | {"unbraced_length": 80000}, M=120)["lateral-buckling"].status == "fail"
    assert "lateral-buckling" not in check(BLADE, M=100)


def test_a_hung_load_takes_its_share_of_the_links(check):
    free, bare = (check(section, M=50, V=300)["shear"].resistance for section in (LINKS, None))
    hung = check(LINKS, options={"hung_load": LIFT / 4}, M=50, V=300)
    assert (hung["hangers"].resistance, hung["hangers"].utilisation) == approx((LIFT, 0.25))
    assert hung["shear"].resistance == approx(bare + 0.75 * (free - bare))
    assert check(options={"hung_load": 5}, M=50)["hangers"].status == "fail"
    with pytest.raises(InputError, match="loading"):
        check(options={"hung_load": 5, "loading": "uniform"}, M=50)


def test_a_soffit_that_rises_with_the_moment_adds_to_the_shear(uhpc_beam):
    demands = demands_of("strength", M=[100e6, 100e6], V=[200e3, -200e3], soffit_slope=math.atan(0.1))
    materials, table = uhpc_beam
    records = check_section(section_of(materials, **table), demands)
    assert [r.demand for r in records if r.check == "shear"] == approx([200 + 100 / (0.9 * 0.41) * 0.1, 200])


def test_links_in_fatigue_take_what_the_fibres_leave(check):
    def links(V):
        return check(LINKS, state="service-iii", M=10, V=V)["fatigue-links"]

    assert links(100).status == "not-required"
    assert (links(520).demand, links(520).status) == (
        approx((520e3 / 369 - 6.8 * 200) * 150 / 157.08, rel=1e-4),
        "pass",
    )
    assert links(600).status == "not-checked"


def test_a_sideways_moment_cycles_the_bars_and_must_not_be_brittle(check):
    bars = {"bars": [{"material": "s", "area": 100, "y": y, "z": 225} for y in (-60, 60)]}
    inertia = 450 * 200**3 / 12 + 200 / 52 * 200 * 60**2
    found = check(bars, state="fatigue", M=0, M_min=0, Mz=10)["fatigue-steel"]
    assert found.demand == approx(200 / 52 * 10e6 * 60 / inertia, rel=3e-3)
    assert check(bars, state="service-i", Mz=10)["non-brittleness-z"].demand == approx(12)


def test_torsion_shares_the_struts_with_a_sideways_shear(check):
    square = {"parts": [{"material": "u", "b": 400, "h": 400}], "bars": []}
    upright, sideways = (check(square, T=20, **{key: 400})["torsion-strut"].demand for key in ("V", "Vy"))
    assert sideways == approx(upright)  # by symmetry
