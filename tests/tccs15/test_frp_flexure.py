"""Clauses 5.1 and 7. Expected values are the standard's equations, worked here."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from strengthened import EF_TF, MATERIALS, bars, beam, checked, named, one, plain, strip, table

from opsbridge.materials import InputError
from opsbridge.postproc.given import check_sections

EPS_0 = 1.71 * 34 / 29_000
LD = 3 * EF_TF * 0.005 / (0.171 * math.sqrt(34))


def block(eps_c):
    """β2 and k2 of 7.4.1.1."""
    r = eps_c / EPS_0
    beta2 = math.log(1 + r**2) / r
    return beta2, 1 - 2 * (r - math.atan(r)) / (beta2 * r**2)


def equation_6(b=350, plies=3, strain=0.005, bonded=0.0005, top=0.0, N=0.0):
    """kN·m, with the FRP at `strain`, the tension bars yielded and `top` mm² of elastic bars at d' = 60."""
    T = plies * EF_TF * 300 * strain

    def forces(c):
        eps_c = (strain + bonded) * c / (800 - c)
        return 0.9 * 34 * block(eps_c)[0] * b * c, top * 200_000 * eps_c * (c - 60) / c, block(eps_c)[1] * c

    c = brentq(lambda c: sum(forces(c)[:2]) - 2450 * 400 - T + N / 0.9, 20, 400)
    _, Cs, k2c = forces(c)
    return (0.9 * (2450 * 400 * (730 - k2c) + Cs * (k2c - 60)) + 0.85 * T * (800 - k2c) - N * (400 - k2c)) / 1e6


def test_a_rectangle_follows_equation_6_and_supersedes_the_bare_section():
    found = checked(beam(strip()), M=650e6)
    flexure = one(found, "flexure")
    assert (flexure.resistance, flexure.status) == (approx(equation_6(), rel=5e-4), "pass")
    assert "equation (6)" in flexure.note and {"F6", "PF1"} <= set(flexure.errata.split())
    assert plain(found, "flexure").status == "not-required"
    assert one(checked(beam(strip()), M=700e6), "flexure").status == "fail"


def test_compression_bars_take_their_elastic_stress():
    found = checked(beam(strip(), bars=[bars(), bars(900, 740)]), M=650e6)
    assert one(found, "flexure").resistance == approx(equation_6(top=900), rel=5e-4)


def test_hogging_mirrors_sagging():
    found = checked(beam(strip(z=800), bars=[bars(z=730)]), M=-650e6)
    assert one(found, "flexure").resistance == approx(equation_6(), rel=5e-4)


def test_frp_on_the_compression_side_and_a_zero_moment_get_no_verdict():
    found = checked(beam(strip(), bars=[bars(), bars(500, 740)]), M=[-650e6, 0])
    assert not named(found, "flexure") and not named(found, "ductility") and not named(found, "prior-flexure")
    assert named(found, "flexure", "tcvn11823-5")[0].status == "fail"
    both = checked(beam(strip(), strip(z=800, plies=20, strain_at_bonding=-0.0002)), M=650e6)
    assert one(both, "flexure").resistance == approx(equation_6(), rel=5e-4)


@pytest.mark.parametrize("N", [200e3, -300e3])
def test_axial_force_enters_the_equilibrium(N):
    assert one(checked(beam(strip()), M=500e6, N=N), "flexure").resistance == approx(equation_6(N=N), rel=1e-3)


def test_an_axial_force_beyond_capacity_fails():
    assert one(checked(beam(strip()), M=100e6, N=-20e6), "flexure").status == "fail"
    assert one(checked(beam(strip()), M=100e6, N=3e6), "flexure").status == "fail"


def test_rupture_comes_before_the_strain_limit():
    flexure = one(checked(beam(strip(material="brittle")), M=600e6), "flexure")
    assert flexure.resistance == approx(equation_6(strain=0.003), rel=5e-4) and "rupture" in flexure.note


def test_crushing_takes_the_block_and_a_lower_phi():
    beta1, As = 0.85 - 0.05 * 6 / 7, 6000

    def T(c):
        return 3 * EF_TF * 300 * (0.003 * (800 - c) / c - 0.0005)

    c = brentq(lambda c: 0.85 * 34 * beta1 * c * 350 - As * 400 - T(c), 100, 500)
    phi = 0.75 + 0.15 * (0.003 * (730 - c) / c - 0.002) / 0.003
    expected = phi * As * 400 * (730 - beta1 * c / 2) + 0.85 * T(c) * (800 - beta1 * c / 2)
    flexure = one(checked(beam(strip(), bars=[bars(As)]), M=1e9), "flexure")
    assert phi < 0.9 and flexure.resistance == approx(expected / 1e6, rel=5e-4) and "crushing" in flexure.note


def integrated(width, steel, plies, bonded):
    """kN·m by thin slices, with the FRP at 0.005. `steel` gives (force, depth) from the strain at a depth."""
    depths = np.linspace(0.05, 799.95, 8000)

    def state(c):
        def strain(d):
            return (0.005 + bonded) * (d - c) / (800 - c)

        r = np.maximum(-strain(depths), 0) / EPS_0
        return 1.8 * 34 * r / (1 + r**2) * width(depths) * 0.1, *steel(strain)

    T = plies * EF_TF * 300 * 0.005
    slices, force, d = state(brentq(lambda c: state(c)[0].sum() - state(c)[1] - T, 20, 300))
    resultant = np.average(depths, weights=slices)
    return force * (d - resultant) / 1e6, T * (800 - resultant) / 1e6


@pytest.mark.parametrize(("hf", "method"), [(200, "equation (6)"), (40, "strain compatibility")])
def test_a_tee_is_integrated_once_its_web_is_compressed(hf, method):
    parts = [{"material": "c34", "b": 350, "h": 800 - hf}, {"material": "c34", "b": 900, "h": hf, "z": 800 - hf}]
    Ms, Mf = integrated(lambda d: np.where(d < hf, 900, 350), lambda _: (2450 * 400, 730), 3, 0.0005)
    flexure = one(checked(beam(strip(), parts=parts), M=650e6), "flexure")
    assert flexure.resistance == approx(0.9 * Ms + 0.85 * Mf, rel=5e-4) and method in flexure.note


def prestressed(plies, **keys):
    tendons = [{"material": "strand", "area": 700, "z": 100, "prestrain": 1200, **keys}]
    return table(strip(plies=plies, strain_at_bonding=0.0), bars=[], tendons=tendons)


def given(section, details=(), codes=None, **demand):
    demands = [{"state": "strength", **demand}] if demand else []
    file = {"materials": MATERIALS, "sections": {"s": section}, "demands": demands, "details": list(details)}
    return check_sections({**file, "codes": {"tccs15": codes or {}}})


def test_a_prestressed_section_adds_its_prestrain():
    def strand(strain):  # Mattock's power formula
        elastic = 1200 + 197_000 * strain(700)
        return 700 * elastic * (0.031 + 0.969 / (1 + (elastic / (1.043 * 1674)) ** 7.36) ** (1 / 7.36)), 700

    Mp, Mf = integrated(lambda d: 350, strand, 5, 0.0)
    assert one(given(prestressed(5), M=900), "flexure").resistance == approx(1.0 * Mp + 0.85 * Mf, rel=1.5e-3)


def test_too_little_frp_leaves_the_unstrengthened_resistance():
    found = given(prestressed(1) | {"frp": [strip(plies=1, width=50, strain_at_bonding=0.0)]}, M=700)
    flexure = one(found, "flexure")
    assert flexure.resistance == approx(plain(found, "flexure").resistance)
    assert "adds nothing" in flexure.note and "PF2" in flexure.errata


def test_a_strand_near_its_end_is_held_at_what_bond_gives():
    section = prestressed(5, bond="pretensioned", diameter=12.7)
    Mp, Mf = integrated(lambda d: 350, lambda _: (700 * 500, 700), 5, 0.0)
    near = one(
        given(section | {"tendons": [{**section["tendons"][0], "prestrain": None, "fpe": 1000}]}, M=300, to_end=381),
        "flexure",
    )
    assert near.resistance == approx(Mp + 0.85 * Mf, rel=1e-3)  # half the transfer length of 60 diameters


def test_a_prestressed_section_misses_the_ductility_ratio_unless_it_is_relaxed():
    assert one(given(prestressed(5), M=950), "ductility").status == "fail"
    relaxed = one(given(prestressed(5), codes={"prestressed_ductility": 1}, M=950), "ductility")
    assert relaxed.utilisation == approx(one(given(prestressed(5), M=950), "ductility").utilisation / 2.5)


@pytest.mark.parametrize(("bonded", "status"), [(0.0005, "pass"), (0.0, "fail")])
def test_ductility_compares_with_first_yield(bonded, status):
    def frp_strain(c):
        return 0.002 * (800 - c) / (730 - c) - bonded

    def unbalanced(c):
        return 0.9 * 34 * block(0.002 * c / (730 - c))[0] * 350 * c - 2450 * 400 - 3 * EF_TF * 300 * frp_strain(c)

    ductility = one(checked(beam(strip(strain_at_bonding=bonded)), M=650e6), "ductility")
    assert ductility.demand == approx(2500 * frp_strain(brentq(unbalanced, 50, 400)), rel=1e-3)
    assert (ductility.resistance, ductility.status) == (approx(5), status)


def test_ductility_fails_where_the_steel_never_yields_and_rests_where_frp_is_not_needed():
    assert one(checked(beam(strip(), bars=[bars(14_000)]), M=3e9), "ductility").status == "fail"
    assert one(checked(beam(strip(strain_at_bonding=0.0)), M=500e6), "ductility").status == "not-required"


def test_frp_counts_from_a_bond_length_past_its_end():
    long, short = (checked(beam(strip(to_end=LD + spare)), M=650e6) for spare in (1, -1))
    assert (one(long, "bond-length").demand, one(long, "bond-length").status) == (approx(LD), "pass")
    assert one(short, "bond-length").status == plain(short, "flexure").status == "fail" and not named(short, "flexure")
    assert one(checked(beam(strip(to_end=10)), M=500e6), "bond-length").status == "not-required"
    unknown = one(checked(beam(strip()), M=650e6), "bond-length")
    assert unknown.status == "not-checked" and "to_end" in unknown.note


def test_stacked_strips_share_one_bond_and_strips_side_by_side_do_not():
    stacked = checked(beam(strip(to_end=5000), strip(to_end=5000)), M=650e6)
    beside = checked(beam(*(strip(to_end=5000, width=150, y=y) for y in (-80, 80))), M=650e6)
    assert (one(stacked, "bond-length").demand, one(beside, "bond-length").demand) == approx((2 * LD, LD))


def test_a_curtailed_strip_drops_out_alone():
    found = checked(beam(strip(to_end=5000), strip(to_end=100)), M=650e6)
    assert one(found, "flexure").resistance == approx(equation_6(), rel=5e-4)
    assert one(found, "bond-length").status == "pass"


def cracked(plies=3):
    """The neutral axis' depth, and I in units of concrete."""
    nAs, nAf = 2450 * 200 / 29, plies * 0.167 * 300 * 230 / 29
    c = brentq(lambda c: 350 * c**2 / 2 - nAs * (730 - c) - nAf * (800 - c), 50, 500)
    return c, 350 * c**3 / 3 + nAs * (730 - c) ** 2 + nAf * (800 - c) ** 2


def test_the_strain_at_bonding_comes_from_the_permanent_moment_or_is_asked_for():
    section, (c, inertia) = beam(strip(strain_at_bonding=None)), cracked(0)
    expected = equation_6(bonded=250e6 * (800 - c) / (29_000 * inertia))
    assert one(checked(section, M=650e6, M_permanent=250e6), "flexure").resistance == approx(expected, rel=5e-4)
    found = checked(section, M=650e6)
    for check in ("flexure", "ductility"):
        assert one(found, check).status == "not-checked" and "strain_at_bonding" in one(found, check).note
    assert plain(found, "flexure").status == "fail"


@pytest.mark.parametrize(("M", "status"), [(0, "pass"), (20, "pass"), (-20, "pass"), (150, "fail")])
def test_peeling_at_the_end_of_a_strip(M, status):
    (c, inertia), t = cracked(), 3 * 0.167
    tau = (200e3 + math.sqrt(1000 / (230_000 * t)) * abs(M) * 1e6) * t * (800 - c) / (inertia * 29 / 230)
    at_end = checked(beam(strip(material="glued", to_end=0)), M=M * 1e6, V=200e3)
    detail = given(table(strip(material="glued")), [{"name": "e", "kind": "frp-end", "section": "s", "M": M, "V": 200}])
    for found in (at_end, detail):
        peeling = one(found, "peeling")
        assert peeling.demand == approx(tau * (3 * 2700 / 230_000 * t) ** 0.25, rel=1e-4)
        assert (peeling.resistance, peeling.status) == (approx(0.171 * math.sqrt(34)), status)
        assert (one(found, "adhesive-shear").demand, one(found, "adhesive-shear").resistance) == approx(
            (tau, 34.4), rel=1e-4
        )


def test_peeling_asks_for_the_adhesive_and_only_at_an_end():
    peeling = one(checked(beam(strip(to_end=0)), M=20e6, V=200e3), "peeling")
    assert peeling.status == "not-checked" and "adhesive_G" in peeling.note and "adhesive_thickness" in peeling.note
    assert not named(checked(beam(strip(to_end=900)), M=20e6, V=200e3), "peeling")
    with pytest.raises(InputError, match=r"details\[1\].section.*has no FRP"):
        given(table(), [{"name": "e", "kind": "frp-end", "section": "s", "code": "tccs15", "M": 1, "V": 2}])


@pytest.mark.parametrize(
    ("material", "options", "limit"), [("carbon", {}, 5), ("glass", {}, 3), ("carbon", {"eta": 0.1}, 1.5)]
)
def test_fatigue_strains_of_the_cracked_section(material, options, limit):
    (c, inertia), section = cracked(), beam(strip(material=material, strain_at_bonding=0.0))
    curvature = 1e3 * 400e6 / (29_000 * inertia)
    for M, M_min in ((400e6, 100e6), (100e6, 400e6)):
        found = checked(section, "fatigue", options, M=M, M_min=M_min)
        pairs = [
            (one(found, f"fatigue-{n}").demand, one(found, f"fatigue-{n}").resistance)
            for n in ("concrete", "steel", "frp")
        ]
        expected = [(curvature * c, 360 * 34 / 29_000), (curvature * (730 - c), 1.6), (curvature * (800 - c), limit)]
        assert np.array(pairs) == approx(np.array(expected), rel=1e-4)
    assert one(checked(section, "fatigue", M=600e6, M_min=0), "fatigue-steel").status == "fail"


def test_frp_relieves_the_bars_in_service():
    stresses = [200 / 29 * 450e6 * (730 - c) / inertia for c, inertia in (cracked(0), cracked(3))]
    section = beam(strip(strain_at_bonding=0.0), bars=[{**bars(), "count": 5}])
    found = checked(section, "service-i", M=450e6)
    record = one(found, "steel-stress")
    assert plain(found, "steel-stress").demand - record.demand == approx(stresses[0] - stresses[1], rel=1e-3)
    assert (record.resistance, record.status) == (approx(240), "fail")
    relaxed = one(checked(section, "service-i", {"service_steel_stress": 0.8}, M=450e6), "steel-stress")
    assert relaxed.resistance == approx(320) and "only by `service_steel_stress`" in relaxed.note


def test_the_bare_section_must_carry_the_unfactored_moment():
    Mr = 0.9 * 980e3 * (730 - 980e3 / (0.85 * 34 * 350) / 2) / 1e6
    found = named(checked(beam(strip()), M=650e6, M_unfactored=[450e6, 620e6, math.nan]), "prior-flexure")
    by_row = {record.row: record for record in found}
    assert [by_row[row].status for row in range(3)] == ["pass", "fail", "not-checked"] and len(found) == 3
    assert (by_row[0].demand, by_row[0].resistance) == approx((450, Mr)) and "M_unfactored" in by_row[2].note


@pytest.mark.parametrize(
    ("concrete", "inside"), [("c17", False), ("c18", True), ("c55", True), ("c56", False), ("uhpc", False)]
)
def test_scope_of_the_concrete(concrete, inside):
    found = checked(beam(strip(), concrete=concrete), M=300e6)
    assert one(found, "flexure").status == ("pass" if inside else "outside-scope")
    assert any("superseded" in record.note for record in found) == inside


def test_a_slab_is_reported_per_metre():
    flexure = one(checked(beam(strip(), kind="slab"), M=650e6), "flexure")
    assert (flexure.resistance, flexure.unit) == (approx(equation_6() / 0.35, rel=5e-4), "kN·m/m")
