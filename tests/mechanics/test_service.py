"""Geometry, elastic and cracked sections and staging, against closed forms."""

from dataclasses import replace

import numpy as np
from building import section_of
from pytest import approx

from opsbridge.postproc import mechanics

MATERIALS = {
    "c": {"type": "concrete", "fc": 40, "Ec": 30_000},
    "deck": {"type": "concrete", "fc": 25, "Ec": 24_000},
    "bar": {"type": "rebar", "fy": 400},
    "strand": {"type": "strand", "fpu": 1860, "Ep": 200_000},
    "frp": {"type": "frp", "fibre": "carbon", "E": 200_000, "rupture_strain": 0.015, "ply": 0.5},
}
WEB = {"material": "c", "b": 300, "h": 600}
DECK = {"material": "deck", "b": 1000, "h": 150, "z": 600, "stage": 1}
BARS = [{"material": "bar", "area": 1500, "z": 50}]
A, I = 180_000, 300 * 600**3 / 12


def section(parts=(WEB,), **more):
    return section_of(MATERIALS, parts=parts, **more)


def tendon(**stress):
    return [{"material": "strand", "area": 1000, "z": 100} | stress]


def test_geometry_of_a_hollow_tee():
    hole = [(-50, 200), (50, 200), (50, 400), (-50, 400)]
    tee = section([WEB | {"holes": [hole]}, DECK])
    assert mechanics.width_at(tee, [-1, 0, 300, 600, 700, 750]) == approx([0, 300, 200, 300, 1000, 1000])
    assert mechanics.least_width(tee, [0, 700, 600, 700], [200, 100, 900, 700]) == approx([300, 200, 1000, 1000])
    assert mechanics.area_between(tee, 300, [400, 900]) == approx([20_000, 80_000 + 150_000])
    centroid = (160_000 * 300 + 120_000 * 675) / 280_000
    assert mechanics.first_moment(tee, 600) == approx(120_000 * (675 - centroid))
    assert mechanics.properties(tee).z == approx(centroid)
    assert mechanics.outline(tee).area == approx(310_000)
    assert np.isnan([mechanics.width_at(tee, np.nan), mechanics.least_width(tee, np.nan, 5)]).all()


def test_properties_of_a_triangle_and_a_circle():
    triangle = mechanics.properties(section([{"material": "c", "outline": [(0, 0), (0, 600), (300, 0)]}]))
    assert (triangle.Iy, triangle.Iz, triangle.Iyz) == approx((300 * 600**3 / 36, 600 * 300**3 / 36, -(A**2) / 72))
    ring = mechanics.properties(section([{"material": "c", "diameter": 1000, "inner_diameter": 600}]))
    assert ring.Iy == approx(np.pi * (1000**4 - 600**4) / 64, rel=1e-5)


def test_net_and_transformed_areas():
    beam = section(tendons=tendon(fpe=1000, duct=80))
    assert mechanics.properties(beam, "net").area == approx(A - np.pi * 1600)
    assert mechanics.properties(beam, "transformed").area == approx(A + 1000 * 20 / 3)
    assert mechanics.properties(beam, "transformed", displace=True).area == approx(A + 1000 * 17 / 3)


def test_elastic_shortening():
    beam = mechanics.lock_in(section(tendons=tendon(prestrain=1000)), prestrained=[0])
    kept = 1000 / (1 + 20 / 3 * 1000 * (1 / A + 200**2 / I))
    assert kept == approx(920.5, abs=0.05)
    assert mechanics.elastic(beam, 0, 0).stress(beam.tendons[0]) == approx([kept])
    assert beam.tendons[0].fpe == approx(kept)


def test_fpe_holds_under_the_permanent_forces():
    M = np.array([np.nan, 150e6])
    beam = mechanics.lock_in(section(tendons=tendon(fpe=1000)), M_permanent=M)
    state = mechanics.elastic(beam, 0, np.nan_to_num(M))
    assert state.stress(beam.tendons[0]) == approx([1000, 1000])
    assert state.stress(beam.parts[0], z=0) == approx(-1e6 / A + (np.nan_to_num(M) - 200e6) * 300 / I)


def test_staged_stresses_add_up():
    beam = mechanics.lock_in(section([WEB, DECK], tendons=tendon(fpe=1000, bond="unbonded")), M_noncomposite=120e6)
    state = mechanics.elastic(beam, 0, 320e6)
    z = (A * 300 + 120_000 * 675) / 300_000
    composite = I + A * (z - 300) ** 2 + 800 * 150**3 / 12 + 120_000 * (675 - z) ** 2
    assert state.stress(beam.parts[0], z=0) == approx([-1e6 / A - 80e6 * 300 / I + 200e6 * z / composite])
    assert state.extreme_stresses(beam.parts[1])[0] == approx([-0.8 * 200e6 * (750 - z) / composite])


def test_a_staged_bonded_tendon_has_fpe_at_the_end():
    late = {"material": "strand", "area": 500, "z": 680, "fpe": 900, "stage": 1}
    beam = mechanics.lock_in(section([WEB, DECK], tendons=[*tendon(fpe=1000), late]), -1e5, 250e6, 120e6)
    state = mechanics.elastic(beam, -1e5, 250e6)
    assert [state.stress(t)[0] for t in beam.tendons] == approx([1000, 900])


def test_service_stresses_are_unknown_without_the_noncomposite_moment():
    beam = mechanics.lock_in(section([WEB, DECK], bars=BARS), M_noncomposite=[np.nan, 0])
    assert list(mechanics.elastic(beam, 0, 1e8).missing) == [True, False]
    assert list(mechanics.cracked(beam, 0, 1e8).missing) == [True, False]


def cracked_depth():
    ratio = 20 / 3 * 1500 / (300 * 550)
    return 550 * (np.sqrt(2 * ratio + ratio**2) - ratio)


def test_cracked_rectangle():
    beam, x = section(bars=BARS), cracked_depth()
    M = np.array([0, 1e5, 150e6])
    assert mechanics.cracked(beam, 0, M).stress(beam.bars[0]) == approx(M / (1500 * (550 - x / 3)), rel=1e-4)
    for displace in (False, True):
        found = mechanics.cracked_properties(beam, 1, displace=displace)
        assert found.z == approx([600 - x]) and found.Iy == approx([100 * x**3 + 10_000 * (550 - x) ** 2])


def test_plain_concrete_cannot_crack_and_stand():
    assert mechanics.cracked(section(), 0, 1e7).overloaded.all()
    assert np.isnan(mechanics.cracked_properties(section(), 1).Iy).all()
    # A triangle of pressure, three times as long as the load is from the edge.
    state = mechanics.cracked(section(), -1e6, 1e6 * 200)
    assert state.extreme_stresses(state.section.parts[0])[0] == approx([-2e6 / (300 * 300)])


def test_frp_takes_its_strain_at_bonding_from_the_permanent_moment():
    strip = [{"material": "frp", "use": "flexure", "plies": 1, "width": 200}]
    beam, x = mechanics.lock_in(section(bars=BARS, frp=strip), M_permanent=[100e6, np.nan]), cracked_depth()
    expected = 100e6 / (1500 * (550 - x / 3)) / 200_000 * (600 - x) / (550 - x)
    assert beam.frp[0].strain_at_bonding == approx([expected, np.nan], nan_ok=True)
    assert mechanics.cracked(beam, 0, 100e6).stress(beam.frp[0]) == approx([0, np.nan], abs=1e-3, nan_ok=True)
    assert mechanics.elastic(mechanics.unstrengthened(beam), 0, 1e7).converged.all()


def test_frp_on_a_staged_section_needs_the_noncomposite_moment():
    strip = [{"material": "frp", "use": "flexure", "plies": 1, "width": 200}]
    beam = mechanics.lock_in(section([WEB, DECK], bars=BARS, frp=strip), 0, 100e6, [np.nan, 60e6])
    assert list(np.isnan(beam.frp[0].strain_at_bonding)) == [True, False]


def test_a_reinforced_girder_that_cracks_under_the_wet_deck_carries_it_alone():
    beam = mechanics.lock_in(section([WEB, DECK], bars=BARS), M_noncomposite=150e6)
    state = mechanics.cracked(beam, 0, 150e6)
    assert state.stress(beam.bars[0]) == approx([150e6 / (1500 * (550 - cracked_depth() / 3))], rel=1e-6)
    assert state.extreme_stresses(beam.parts[1])[0] == approx([0], abs=1e-4)


def test_rows_of_a_section_are_independent_and_a_tendon_may_be_absent():
    beam = section(tendons=tendon(fpe=1000, bond="unbonded"))
    moved = replace(beam.tendons[0], z=np.array([250, 300, np.nan]), area=np.array([1000, 500, 0]))
    beam = mechanics.lock_in(replace(beam, tendons=(moved,)))
    soffit = [-1e6 / A - 1e6 * 50 * 300 / I, -5e5 / A, 0]
    for analysis in (mechanics.elastic, mechanics.cracked):
        assert analysis(beam, 0, 0).stress(beam.parts[0], z=0) == approx(soffit)


def test_a_triangle_bends_sideways_under_M_alone():
    # Unsymmetric bending: σ = -M (Iz z - Iyz y) / (Iy Iz - Iyz²), here at the apex.
    beam = section([{"material": "c", "outline": [(0, 0), (0, 600), (300, 0)]}])
    Iy, Iz, Iyz = 300 * 600**3 / 36, 600 * 300**3 / 36, -(A**2) / 72
    apex = -1e7 * (Iz * 400 + Iyz * 100) / (Iy * Iz - Iyz**2)
    for state in (mechanics.elastic(beam, 0, 1e7), mechanics.solve(beam, mechanics.uncracked_law, 0, 1e7, 0)):
        assert state.stress(beam.parts[0], 0, 600) == approx([apex], rel=1e-5)
