"""Actions that come together, or are slight, against hand calculations and symmetry."""

import math

import numpy as np
import pytest
from flexural import bars, checks, composite, one, rectangle, tendon, working
from pytest import approx
from shearing import AV_S, DV, beam, cot, layer, round_column, square_column, stirrups

EC45 = 0.0017 * (2240 + 2.29 * 45) ** 2 * 45**0.33


def shear_by_hand(M, V, web_force=AV_S * 400):
    """φ(Vc + Vs) of `beam`, kN."""
    eps = (M / DV + V) / 3e8
    return 0.9 * (0.083 * 4.8 / (1 + 750 * eps) * math.sqrt(28) * 300 + web_force * cot(29 + 3500 * eps)) * DV / 1e3


def test_a_circle_has_the_same_bar_stress_about_either_axis():
    upright = one(round_column(), "steel-stress", "service-i", M=8e8)
    sideways = checks(round_column(), "steel-stress", "service-i", Mz=8e8)
    assert upright.status == "fail" and sideways
    assert [record.demand for record in sideways] == approx([upright.demand] * len(sideways), rel=1e-3)


def test_mz_cracks_a_side_face_whose_bars_are_far_apart():
    section = square_column(bars=[layer(5, 25, z, spacing=95) for z in (60, 440)])
    found = checks(section, "crack-control", "service-i", Mz=1.5e8)
    assert [(r.demand, r.status) for r in found if r.note == "side"] == [(approx(380), "fail")]
    assert "side" not in [r.note for r in checks(section, "crack-control", "service-i", M=1.5e8, Mz=1e6)]


def test_torsion_needs_steel_in_the_compression_half():
    # The hoop's centre line is 210 × 510, and M is too small to matter in (80).
    Ao, ph = 0.85 * 210 * 510, 1440
    twist = 0.45 * ph * 2e7 / (2 * Ao * 0.9)
    theta = 29 + 3500 * 2 * (0.9 * ph * 2e7 / (2 * Ao)) / 3e8
    section = beam(stirrups(closed=True, cover=40))
    free, bent = checks(section, "torsion-longitudinal-steel", T=2e7, M=np.array([0, 1e7, 2e8]))
    assert (free.demand, free.status) == (approx(twist * cot(theta) / 1e3), "fail")
    assert bent.demand == approx(free.demand - 1e7 / DV / 1e3)


def test_a_sideways_moment_lowers_the_shear_resistance():
    record = one(beam(), "shear", M=120e6, Mz=45e6, V=1e5)
    assert record.resistance == approx(shear_by_hand(math.hypot(120e6, 2 * 45e6), 1e5)) and "P31" in record.errata


def test_the_stirrups_along_y_are_held_to_the_minimum():
    forces = {"Vy": 2.5e5, "Mz": 1e8}
    closed = one(square_column(stirrups=stirrups(6, 300, closed=True)), "minimum-stirrups-across", **forces)
    assert (closed.demand, closed.status) == (approx(83 * math.sqrt(28) * 500 / 400), "fail")
    unsaid = one(square_column(stirrups=stirrups(12, 100)), "biaxial-shear", **forces)
    assert unsaid.status == "not-checked" and "cross_legs" in unsaid.note


def test_a_slight_moment_on_a_face_with_no_steel_is_left_to_flexure():
    # 0.1 fr on the gross section is 0.063·√28·18e6 = 6.0 kN·m.
    slight, real = checks(beam(), "shear", M=np.array([-5.9e6, -6.1e6]), V=-8e3)
    assert slight.resistance == approx(shear_by_hand(5.9e6, 8e3)) and "P32" in slight.note
    assert real.status == "outside-scope"
    assert one(beam(), "torsion", M=-2e7, T=1e5).status == "not-required"
    assert one(beam(bars=[bars(1500, 540)]), "shear", M=1e6, V=8e3).status == "pass"


def test_a_moment_from_the_far_end_meets_the_resistance_of_its_own_sign():
    section = square_column(bars=[layer(4, 32, 60), layer(2, 16, 440)], clear_height=6000)
    options = {"braced": True, "beta_d": 0}
    record = one(section, "flexure", options=options, N=-3e5, M=0, M_far=-2.5e8)
    hogging = one(section, "flexure", options=options, N=-3e5, M=-2.5e8)
    assert (record.resistance, record.status) == (approx(hogging.resistance), "fail")


def test_a_range_of_axial_force_is_a_fatigue_range():
    tie = rectangle(300, 300, bars=[bars(1000, 50), bars(1000, 250)])
    record = one(tie, "fatigue-bar", "fatigue", N=6e5, N_permanent=3e5, M_min=0)
    assert (record.demand, record.status) == (approx(150, rel=1e-3), "fail")
    assert "N_permanent" in one(tie, "fatigue-bar", "fatigue", N=6e5, M_min=0).note


def test_an_unbonded_tendon_is_held_to_the_range_of_a_bonded_one():
    section = rectangle(400, 1000, "c45", tendons=[tendon(2000, 50, 1000, bond="unbonded")])
    small, large = checks(section, "fatigue-tendon", "fatigue", M=np.array([1.3e9, 1.75e9]), M_min=9e8, M_permanent=9e8)
    assert (small.demand, small.status) == (approx(197e3 / EC45 * 4e8 * 450 / (400e9 / 12), rel=1e-3), "pass")
    assert large.status == "not-checked"


@pytest.mark.parametrize(("slope", "added"), [(5, 150e6 / DV * math.tan(math.radians(5))), (-5, 0)])
def test_an_inclined_chord_counts_only_where_it_adds(slope, added):
    # A soffit that rises as the sagging moment grows: the lever arm shortens, so the chord force grows faster.
    record = one(beam(), "shear", options={"soffit_slope": slope}, M=150e6, V=2e5)
    assert (record.demand, record.resistance) == approx(((2e5 + added) / 1e3, shear_by_hand(150e6, 2e5 + added)))
    mirrored = one(beam(bars=[bars(1500, 540)]), "shear", options={"top_slope": -slope}, M=-150e6, V=-2e5)
    assert mirrored.demand == approx(record.demand)


@pytest.mark.parametrize(("fpe", "stress"), [(400, 820), (600, 880)])
def test_prestressed_stirrups_add_their_share(fpe, stress):
    options = {"web_tendons": {"area": 200, "spacing": 500, "fpe": fpe, "fpy": 880}}
    record = one(beam(), "shear", options=options, M=150e6, V=2e5)
    assert record.resistance == approx(shear_by_hand(150e6, 2e5, AV_S * 400 + 0.4 * stress))
    assert one(beam(), "stirrup-spacing", options=options, M=150e6, V=2e5).status == "fail"


def test_an_open_section_cracks_in_torsion_at_the_strength_of_its_web():
    record = one(composite(bars=[bars(3000, 80)]), "torsion", T=1e6)
    assert working(record)["Tcr"] == approx(0.328 * math.sqrt(45) * 700_000**2 / 5400)
