"""Columns, against hand calculations and a stress-block solution of the test's own."""

import math

import numpy as np
import pytest
from building import section_of
from flexural import MATERIALS, bars, checks, details, one, rectangle, tendon, working
from pytest import approx
from scipy.optimize import brentq
from shearing import beam, layer, round_column, square_column, stirrups

BAR = math.pi * 256
PO = 0.85 * 28 * (250_000 - 4 * BAR) + 400 * 4 * BAR
EC, IG = 0.0017 * 2320**2 * 28**0.33, 500**4 / 12
EI = max(EC * IG / 5 + 200_000 * 4 * BAR * 190**2, EC * IG / 2.5)


def factored(c):
    """φPn and φMn of the square column with its neutral axis at depth c."""
    a = min(0.85 * c, 500)
    P, M = 23.8 * 500 * a, 23.8 * 500 * a * (250 - a / 2)
    for d in (60, 440):
        force = 2 * BAR * (np.clip(600 * (c - d) / c, -400, 400) - 23.8 * (d < a))
        P, M = P + force, M + force * (250 - d)
    phi = np.clip(0.75 + 0.15 * (0.003 * (440 - c) / c - 0.002) / 0.003, 0.75, 0.9)
    return phi * P, phi * M


def moment_at(P):
    return factored(brentq(lambda c: factored(c)[0] - P, 5, 2000))[1]


def test_axial_resistance():
    assert one(square_column(), "compression", N=-1e6).resistance == approx(0.75 * 0.80 * PO / 1e3)
    Ast = 20 * math.pi * 25**2 / 4
    Po = 0.85 * 34 * (math.pi * 500**2 - Ast) + 400 * Ast
    assert one(round_column(), "compression", N=-1e6).resistance == approx(0.75 * 0.85 * Po / 1e3)
    assert [r.row for r in checks(square_column(), "compression", N=np.array([1e3, 0, -1e3]))] == [2]
    assert one(rectangle(), "compression", N=-1e3).status == "outside-scope"


def test_prestress_lowers_po_and_high_strength_lowers_kc():
    section = rectangle(400, 400, "c90", tendons=[tendon(800, 200, bond="pretensioned")])
    Po = (0.85 - 0.02 * 20 / 7) * 90 * (160_000 - 800) - 800 * (1100 - 591)
    assert one(section, "compression", N=-1e6).resistance == approx(0.6 * Po / 1e3)


def test_tension():
    assert one(square_column(), "tension", N=1e6).resistance == approx(0.9 * 400 * 4 * BAR / 1e3)
    section = rectangle(concrete="c45", bars=[bars(200, 300)], tendons=[tendon(800, 300)])
    assert one(section, "tension", N=1e6).resistance == approx((80_000 + 800 * 1500) / 1e3)
    assert one(rectangle(), "tension", N=1e3).status == "fail"


@pytest.mark.parametrize("sign", [1, -1])
def test_the_magnifier_reaches_flexure(sign):
    delta = 1 / (1 - 1e6 / (0.75 * math.pi**2 * EI / 1.4 / 10_000**2))
    record = one(square_column(clear_height=5000), "flexure", options={"K": 2, "beta_d": 0.4}, N=-1e6, M=sign * 1e8)
    assert (record.demand, record.resistance) == approx((100 * delta, moment_at(1e6) / 1e6), rel=1e-3)
    assert "P28" in record.errata


def test_a_braced_column_takes_its_end_moments():
    # K·lu/r = 41.6: over 34 − 12·0.5, and under 34 + 12.
    forces = {"N": -4e6, "M": np.array([1e8, 1e8, 5e7]), "M_far": np.array([5e7, -1e8, 1e8])}
    records = checks(square_column(clear_height=6000), "flexure", options={"braced": True, "beta_d": 0.5}, **forces)
    delta = 0.8 / (1 - 4e6 / (0.75 * math.pi**2 * EI / 1.5 / 6000**2))
    assert [r.demand for r in records] == approx([100 * delta, 100, 100 * delta])


def test_moments_are_not_magnified_twice_or_in_tension():
    section, options = square_column(clear_height=5000), {"K": 2}
    assert one(section, "flexure", options=options, N=-1e6, M=1e8, second_order=True).demand == 100
    assert one(section, "flexure", options=options, N=1e5, M=1e8).demand == 100


@pytest.mark.parametrize("check", ["flexure", "compression", "biaxial"])
@pytest.mark.parametrize(
    ("table", "options", "status", "words"),
    [
        ({"clear_height": 7500}, {"K": 2}, "not-checked", "second-order"),
        ({"clear_height": 4000, "tendons": [tendon(200, 250)]}, {"K": 1}, "not-checked", "second-order"),
        ({"clear_height": None, "kind": "column"}, {}, "not-checked", "clear_height"),
        ({"clear_height": 6800}, {"K": 2, "beta_d": 1}, "fail", "buckles"),
        ({"clear_height": 6500}, {"beta_d": 1}, "not-checked", "missing: K"),
        ({"clear_height": 6800}, {"K": 2}, "not-checked", "missing: beta_d"),
    ],
)
def test_unknown_second_order_effects_never_pass(check, table, options, status, words):
    record = one(square_column(**table), check, options=options, N=-1.2e6, M=1e6, Mz=1e6)
    assert record.status == status and words in record.note


def test_a_first_order_failure_stands_whatever_is_unknown():
    for section in (square_column(clear_height=7500), square_column(clear_height=None, kind="column")):
        assert one(section, "flexure", N=-1e6, M=9e8).status == "fail"


def test_the_weak_axis_buckles_with_no_moment_about_it():
    wall = rectangle(200, 2000, bars=[bars(2000, 100), bars(2000, 1900)], clear_height=5000)
    assert one(wall, "flexure", options={"K": 1, "beta_d": 1}, N=-2.5e6, M=1e7).status == "fail"


def test_biaxial_equations():
    def load_at(e):
        return factored(brentq(lambda c: factored(c)[1] - e * factored(c)[0], 80, 900))[0]

    heavy, light = checks(square_column(), "biaxial", N=np.array([-1.5e6, -2e5]), M=-1.5e8, Mz=3e8)
    assert heavy.resistance == approx(1e-3 / (1 / load_at(100) + 1 / load_at(200) - 1 / (0.75 * PO)), rel=1e-3)
    assert light.utilisation == approx(4.5e8 / moment_at(2e5), rel=1e-3)
    assert (heavy.note, light.note) == ("equation (46)", "equation (48)")
    assert not checks(square_column(), "biaxial", N=-1e6, M=1e8)


@pytest.mark.parametrize("P", [-3e5, 0, 1.2e6, 3e6])
def test_biaxial_by_strain_compatibility_about_z_alone(P):
    record = one(square_column(), "biaxial", options={"biaxial_method": "strain-compatibility"}, N=-P, Mz=-1e8)
    assert record.resistance == approx(moment_at(P) / 1e6, rel=2e-3)


def test_a_circle_resists_the_resultant_moment():
    turn = math.radians(36)  # two bar spacings
    record = one(round_column(), "biaxial", N=-4e6, M=1e9 * math.cos(turn), Mz=1e9 * math.sin(turn))
    assert record.utilisation == approx(one(round_column(), "flexure", N=-4e6, M=1e9).utilisation, rel=1e-3)
    assert one(round_column(), "biaxial", N=-4e7, Mz=1e6).status == "fail"


def test_the_magnifier_reaches_biaxial():
    delta = 1 / (1 - 2e5 / (0.75 * math.pi**2 * EI / 10_000**2))
    record = one(square_column(clear_height=5000), "biaxial", options={"K": 1, "Kz": 2, "beta_d": 0}, N=-2e5, Mz=1e8)
    assert record.demand == approx(100 * delta)


def hollow(side, **table):
    inner = side / 2 - 200
    hole = [(-inner, 200), (inner, 200), (inner, side - 200), (-inner, side - 200)]
    parts = [{"material": "c35", "b": side, "h": side, "holes": [hole]}]
    return section_of(
        MATERIALS, parts=parts, **{"bars": [bars(2e4, 100), bars(2e4, side - 100)], "clear_height": 3000, **table}
    )


@pytest.mark.parametrize(("side", "phi_w"), [(3000, 1.0), (4400, 0.875), (6400, 0.75)])
def test_slender_walls_lower_phi(side, phi_w):
    Po = 0.85 * 35 * (side**2 - (side - 400) ** 2 - 4e4) + 400 * 4e4
    assert one(hollow(side), "compression", N=-1e6).resistance == approx(phi_w * 0.6 * Po / 1e3)


def test_hollow_piers():
    assert one(hollow(7600), "compression", N=-1e6).status == "outside-scope"
    assert one(hollow(6400), "hollow-pier-steel", N=-1e6).resistance == approx(100 * 4e4 / 4.96e6)
    assert one(hollow(3000, stirrups=stirrups(spacing=260)), "hollow-pier-hoop-spacing").resistance == approx(250)
    outer = [layer(5, 25, z, spacing=225) for z in (50, 950)] + [layer(2, 25, z, spacing=900) for z in (275, 500, 725)]
    inner = [layer(4, 25, z, spacing=230) for z in (155, 845)] + [layer(2, 25, z, spacing=690) for z in (385, 615)]
    assert one(hollow(1000, bars=outer + inner), "hollow-pier-bar-spacing").demand == approx(230)
    assert one(hollow(1000, bars=outer), "hollow-pier-bar-spacing").status == "fail"


def test_steel_limits():
    least = one(square_column(), "column-minimum-steel")
    assert (least.demand, least.resistance) == approx((100 * 0.135 * 28 / 400, 100 * 4 * BAR / 250_000))
    assert one(square_column(concrete="c70"), "column-minimum-steel").demand == approx(1.5)
    stressed = square_column(tendons=[tendon(4000, 250)])
    assert one(stressed, "column-maximum-steel").demand == approx(100 * (4 * BAR + 4000 * 1860 / 400) / 250_000)
    assert one(stressed, "column-prestress").demand == approx(4000 * 1100 / (250_000 * 28))
    thin = square_column(bars=[layer(3, 12, 60)])
    assert [one(thin, f"column-bar-{name}").status for name in ("count", "diameter")] == ["fail", "fail"]
    assert not checks(beam(), "column-minimum-steel", N=-1e5)


def test_reduced_area():
    options = {"reduced_area": 2e5}
    least = one(square_column(), "column-minimum-steel", options=options)
    assert (least.demand, least.resistance) == approx((1, 100 * 4 * BAR / 2e5))
    assert one(square_column(), "reduced-area", options=options, N=-1e6).resistance == approx(
        0.6 * (PO - 23.8 * 5e4) / 1e3
    )
    # At 0.8 of its size, it is a 400 mm column with its bars 48 mm from the faces.
    smaller = rectangle(400, 400, bars=[layer(2, 32, 48), layer(2, 32, 352)])
    _, bent = checks(square_column(), "reduced-area", options={"reduced_area": 16e4}, N=-1e6, M=3.3e8)
    assert (bent.resistance, bent.status) == (approx(one(smaller, "flexure", N=-1e6, M=1).resistance), "fail")
    assert moment_at(1e6) > 3.3e8


def test_spirals_and_ties():
    ratio = one(round_column(), "spiral-ratio")
    provided = math.pi * 64 * math.pi * 904 / (math.pi * 460**2 * 75)
    assert (ratio.demand, ratio.resistance) == approx((45 * ((1000 / 920) ** 2 - 1) * 34 / 400, 100 * provided))
    against_bars = working(one(round_column(stirrups=stirrups(12, 75, spiral=True)), "spiral-ratio"))
    assert against_bars["Dc"] == approx(850 + 25 + 24, abs=1)
    tight = round_column(stirrups=stirrups(8, 30, spiral=True))
    assert [one(tight, f"spiral-{name}").status for name in ("diameter", "gap", "pitch")] == ["fail", "fail", "pass"]
    assert one(square_column(bars=[layer(4, 36, 60)]), "tie-diameter").demand == 15
    assert one(square_column(stirrups=stirrups(spacing=320)), "tie-spacing").status == "fail"
    assert not checks(beam(), "tie-spacing")
    assert one(beam(b=180), "tie-spacing", options={"compression_bars": True}).resistance == 180


def quake(section, check, zone=3, **forces):
    return checks(section, check, "extreme", {"seismic_zone": zone}, **forces)


def test_seismic_phi_and_zones():
    assert quake(square_column(), "compression", 2, N=-1e6)[0].resistance == approx(0.9 * 0.8 * PO / 1e3)
    assert quake(square_column(), "compression", 1, N=-1e6)[0].resistance == approx(0.75 * 0.8 * PO / 1e3)
    assert not quake(square_column(), "confinement", 1) and not quake(square_column(), "seismic-minimum-steel", 2)
    assert one(square_column(), "confinement", "extreme").note == "missing: seismic_zone"
    assert quake(square_column(bars=[layer(4, 20, 60)]), "seismic-minimum-steel")[0].status == "fail"


def test_confinement():
    assert quake(round_column(), "confinement", 2)[0].demand == approx(12 * 34 / 400)
    hoops = square_column(stirrups=stirrups(16, 100, legs=3, closed=True, cover=28))
    (along,), (across,) = quake(hoops, "confinement"), quake(hoops, "confinement-across")
    needed = 100 * 444 * 28 / 400 * max(0.3 * ((500 / 444) ** 2 - 1), 0.12)
    assert (along.demand, along.resistance, across.resistance) == approx((needed, 192 * math.pi, 128 * math.pi))
    assert quake(square_column(), "confinement-spacing")[0].resistance == 100
    assert quake(square_column(stirrups=None), "confinement")[0].status == "fail"


def test_vc_fades_with_the_least_compression():
    forces = {"N": -1e6, "M": 1e8, "V": 2.8e5}
    found = working(quake(square_column(), "shear", N_least=-3.5e5, **forces)[0])
    assert found["Vc,hinge"] == approx(found["Vc"] * 3.5e5 / (0.1 * 28 * 250_000))
    assert "N_least" in quake(square_column(), "shear", **forces)[0].note
    assert quake(square_column(), "shear", N_least=1e5, **forces)[0].status == "fail"
    joint = quake(square_column(), "construction-joint", N_least=-3.5e5, **forces)[0]
    assert joint.resistance == approx(0.9 * (4 * BAR * 400 + 0.75 * 3.5e5) / 1e3)


def test_wall_piers_and_frame_joints():
    wall = rectangle(400, 3000, bars=[bars(3000, 100), bars(3000, 2900)], stirrups=stirrups(14), clear_height=4000)
    rho = 2 * math.pi * 49 / (400 * 200)
    Vr = 0.9 * (0.165 * math.sqrt(28) + rho * 400) * 400 * 2900
    assert quake(wall, "wall-shear", V=1e6)[0].resistance == approx(Vr / 1e3)
    assert quake(wall, "wall-vertical-steel")[0].utilisation == approx(rho / 0.005)
    assert "bars.spacing" in quake(wall, "wall-spacing")[0].note and not quake(wall, "confinement")
    (joint,) = details("seismic-joint", material="c25", V=100, b=1000, d=800)
    assert joint.resistance == approx(0.9 * 5 * 800)
