"""Expected values are worked by hand in each test, or recomputed from the two papers."""

from dataclasses import replace

import numpy as np
import pytest
from building import demands_of, section_of
from flexural import CODE, MATERIALS, bars, checks, composite, one, rectangle, tendon, working
from pytest import approx
from scipy.optimize import brentq

from opsbridge.postproc.codes.registry import read_options
from opsbridge.postproc.codes.standard import Case
from opsbridge.postproc.codes.tcvn11823_5.flexure import solve

STRAIN = {"flexure_method": "strain-compatibility"}
BEAM = rectangle(bars=[bars(1500, 50)])
COLUMN = rectangle(400, 400, bars=[bars(1500, 50), bars(1500, 350)])


def rib():
    parts = [{"material": "c70", "b": 82, "h": 130}, {"material": "c70", "b": 440, "h": 70, "z": 130}]
    layers = [{"material": "s400", "count": 1, "diameter": 20, "z": z} for z in (30, 170)]
    return section_of(MATERIALS, parts=parts, bars=layers)


@pytest.mark.parametrize("options", [None, STRAIN])
@pytest.mark.parametrize(("M", "Mn"), [(18e6, 23.93), (-15e6, 19.62)])
def test_waffle_rib_of_bui_et_al(M, Mn, options):
    record = one(rib(), "flexure", M=M, options=options)
    assert record.resistance == approx(0.9 * Mn, rel=3e-4)
    assert (record.status, record.demand) == ("pass", abs(M) / 1e6)
    assert record.note.startswith("strain" if options else "equation")


@pytest.mark.parametrize("options", [None, STRAIN])
def test_singly_reinforced_rectangle(options):
    a = 1500 * 400 / (0.85 * 28 * 300)
    assert one(BEAM, "flexure", M=1e8, options=options).resistance == approx(0.9 * 0.6 * (550 - a / 2), rel=1e-4)


@pytest.mark.parametrize("options", [None, STRAIN])
def test_tee_with_its_block_in_the_web(options):
    parts = [{"material": "c28", "b": 300, "h": 720}, {"material": "c28", "b": 800, "h": 80, "z": 720}]
    Cf = 0.85 * 28 * 500 * 80
    a = (2.4e6 - Cf) / (0.85 * 28 * 300)
    Mn = 2.4e6 * (720 - a / 2) + Cf * (a - 80) / 2
    record = one(section_of(MATERIALS, parts=parts, bars=[bars(6000, 80)]), "flexure", M=1e8, options=options)
    assert record.resistance == approx(0.9 * Mn / 1e6, rel=1e-4)


@pytest.mark.parametrize("options", [None, STRAIN])
def test_over_reinforced_beam_has_elastic_bars_and_the_lowest_phi(options):
    c = brentq(lambda c: 0.85 * 28 * 300 * 0.85 * c - 8000 * 600 * (550 - c) / c, 1, 550)
    Mn = 0.85 * 28 * 300 * 0.85 * c * (550 - 0.425 * c)
    section = rectangle(bars=[bars(8000, 50)])
    assert one(section, "flexure", M=1e8, options=options).resistance == approx(0.75 * Mn / 1e6, rel=1e-4)
    assert one(section, "minimum-steel", M=1e8).status == "not-required"


def test_phi_in_the_transition():
    c = 4000 * 400 / (0.85 * 28 * 300 * 0.85)
    phi = 0.75 + 0.15 * (0.003 * (550 - c) / c - 0.002) / 0.003
    assert 0.75 < phi < 0.9
    record = one(rectangle(bars=[bars(4000, 50)]), "flexure", M=1e8)
    assert record.resistance == approx(phi * 1.6 * (550 - 0.425 * c))


def test_compression_bars_that_yield():
    a = (4000 - 1000) * 400 / (0.85 * 28 * 300)
    Mn = 1.6e6 * (550 - a / 2) - 4e5 * (50 - a / 2)
    record = one(rectangle(bars=[bars(4000, 50), bars(1000, 550)]), "flexure", M=1e8)
    assert (record.resistance, record.note) == (approx(0.9 * Mn / 1e6), "equation (32)")
    assert "E12" in record.errata


BETA34 = 0.85 - 0.05 * 6 / 7
PUSH34 = 0.85 * 34 * BETA34 * 1000  # N for each mm of c


def slab(**others):
    return rectangle(1000, 250, "c34", tendons=[tendon(700, 40, 1086, **others)])


def test_bonded_slab_of_pham():
    c = 700 * 1860 / (PUSH34 + 0.28 * 700 * 1860 / 210)
    fps = 1860 * (1 - 0.28 * c / 210)
    record = one(slab(), "flexure", M=1e8)
    assert record.resistance == approx(700 * fps * (210 - BETA34 * c / 2) / 1e6)
    assert working(record)["fps"] == approx(fps)


@pytest.mark.parametrize("options", [None, STRAIN])
@pytest.mark.parametrize(("length", "hinges"), [(10_000, 0), (30_000, 2), (1000, 0)])
def test_unbonded_slab_of_pham(length, hinges, options):
    rise = 6300 * (2 + hinges) / (2 * length)
    fps = min((1086 + rise * 210) / (1 + rise * 700 / PUSH34), 1674)
    record = one(slab(bond="unbonded", length=length, hinges=hinges), "flexure", M=1e8, options=options)
    assert record.resistance == approx(700 * fps * (210 - BETA34 * 700 * fps / PUSH34 / 2) / 1e6, rel=1e-4)


def test_unbonded_tendon_of_unknown_length_gains_nothing():
    record = one(slab(bond="unbonded"), "flexure", M=1e8)
    assert record.resistance == approx(700 * 1086 * (210 - BETA34 * 700 * 1086 / PUSH34 / 2) / 1e6)
    assert "held at fpe" in record.note


def test_mixed_tendons_hold_the_unbonded_at_fpe():
    tendons = [tendon(700, 40), tendon(300, 60, bond="unbonded", length=10_000)]
    c = (700 * 1860 + 300 * 1100) / (PUSH34 + 0.28 * 700 * 1860 / 210)
    a, fps = BETA34 * c, 1860 * (1 - 0.28 * c / 210)
    Mn = 700 * fps * (210 - a / 2) + 300 * 1100 * (190 - a / 2)
    assert one(rectangle(1000, 250, "c34", tendons=tendons), "flexure", M=1e8).resistance == approx(Mn / 1e6)


def test_composite_girder_counts_at_the_decks_strength():
    beta, Cf = 0.85 - 0.05 * 2 / 7, 0.85 * 30 * 400 * 200
    c = (3000 * 1860 - Cf) / (0.85 * 30 * beta * 400 + 0.28 * 3000 * 1860 / 1100)
    a, fps = beta * c, 1860 * (1 - 0.28 * c / 1100)
    section = composite(800, tendons=[tendon(3000, 100)])
    record = one(section, "flexure", M=1e9)
    assert record.resistance == approx((3000 * fps * (1100 - a / 2) + Cf * (a - 200) / 2) / 1e6)
    assert record.resistance < one(section, "flexure", M=1e9, options=STRAIN).resistance < 1.1 * record.resistance


def test_hogging_of_a_composite_girder_on_its_deck_bars_is_reinforced_concrete():
    section = composite(tendons=[tendon(500, 100)], bars=[bars(4000, 1100)])
    record = one(section, "flexure", M=-1e9)
    assert record.note.startswith("strain compatibility")
    assert working(record)["φ"] == 0.9
    assert 1.6 * 1000 < record.resistance / 0.9 < 1.6 * 1100  # the bars' force times nearly their depth


def column_point(c):
    """Pn (compression) and Mn of COLUMN, with the concrete that its compression bars displace taken off."""
    a = min(0.85 * c, 400)
    forces = [(0.85 * 28 * 400 * a, a / 2)]
    forces += [(1500 * (np.clip(600 * (c - d) / c, -400, 400) - 0.85 * 28 * (d < a)), d) for d in (50, 350)]
    phi = np.clip(0.75 + 0.15 * (0.003 * (350 - c) / c - 0.002) / 0.003, 0.75, 0.9)
    return phi * sum(f for f, _ in forces), phi * sum(f * (200 - d) for f, d in forces)


@pytest.mark.parametrize("sign", [1, -1])
def test_resistance_follows_the_factored_interaction_curve(sign):
    """From tension, through the transition of φ, to a neutral axis outside the section."""
    Pr, Mr = np.array([column_point(c) for c in (30, 45, 100, 140, 170, 200, 250, 380, 450)]).T
    assert Pr[0] < 0
    found = checks(COLUMN, "flexure", M=sign * 1e7, N=-Pr)
    assert [record.resistance for record in found] == approx(Mr / 1e6, rel=5e-4)


@pytest.mark.parametrize("N", [-3.8e6, 1.09e6])
def test_axial_force_beyond_the_factored_limit_fails(N):
    """0.75·Po is 3.70 MN and 0.9·As·fy is 1.08 MN."""
    record = one(COLUMN, "flexure", M=1e5, N=N)
    assert (record.status, record.note) == ("fail", "the section cannot carry this axial force")


@pytest.mark.parametrize("M", [0.0, 1e6, -1e6])
def test_tension_far_from_the_only_bars_fails_under_a_small_moment(M):
    """400 kN at mid-depth, with the bars 250 below it, needs about 90 kN·m of sagging to go with it."""
    assert one(BEAM, "flexure", M=M, N=4e5).status == "fail"
    assert one(BEAM, "flexure", M=1.2e8, N=4e5).status == "pass"


def test_axial_force_alone_is_left_to_its_own_check():
    assert not checks(COLUMN, "flexure", M=0, N=[-3.8e6, -1e6, 5e5])
    assert one(COLUMN, "compression", M=0, N=-3.8e6).status == "fail"


def test_hogging_with_no_top_steel():
    record = one(BEAM, "flexure", M=-5e7)
    assert record.status == "fail"
    assert "no steel in the tension half" in record.note
    assert one(BEAM, "minimum-steel", M=-5e7).status == "fail"


def test_hogging_against_a_bottom_tendon_has_no_resistance():
    record = one(rectangle(concrete="c35", tendons=[tendon(2000, 60)]), "flexure", M=-1e6)
    assert (record.status, record.resistance) == ("fail", 0)


def test_plain_concrete():
    assert one(rectangle(), "flexure", M=1e6).status == "fail"
    assert one(rectangle(), "flexure", M=1e6, N=-1e6).status == "outside-scope"


def test_zero_moment_passes():
    assert one(BEAM, "flexure", M=0).utilisation == 0
    assert not checks(BEAM, "minimum-steel", M=0)


def test_tendons_fanned_into_the_compression_zone_go_by_strain():
    section = rectangle(300, 1000, "c45", tendons=[tendon(700, z) for z in (100, 500, 900)])
    record = one(section, "flexure", M=1e8)
    beta = 0.85 - 0.05 * 17 / 7
    c = 2100 * 1860 / (0.85 * 45 * beta * 300 + 0.28 * 2100 * 1860 / 500)
    assert record.note == "strain compatibility"
    assert working(record)["Mn"] != approx(2100 * 1860 * (1 - 0.28 * c / 500) * (500 - beta * c / 2), rel=0.02)
    assert one(section, "flexure", M=1e8, options={"flexure_method": "equations"}).status == "outside-scope"


@pytest.mark.parametrize(
    "section",
    [
        rectangle(concrete="c35", tendons=[tendon(500, 60, fpe=800)]),
        section_of(MATERIALS, parts=[{"material": "c28", "diameter": 600}], bars=[bars(900, 80)]),
        section_of(
            MATERIALS,
            parts=[
                {"material": "c28", "b": 300, "h": 500},
                {"material": "c28", "b": 900, "h": 100, "y": 300, "z": 500},
            ],
            bars=[bars(1500, 50, y=0)],
        ),
    ],
    ids=["low prestress", "circle", "L beam"],
)
def test_sections_that_the_equations_do_not_fit(section):
    assert one(section, "flexure", M=1e7).note == "strain compatibility"


@pytest.mark.parametrize(("to_end", "debond", "kappa"), [(400, 0, 1.0), (1400, 0, 1.0), (2400, 1000, 2.0)])
def test_strands_near_the_end_reach_only_what_bond_gives(to_end, debond, kappa):
    section = slab(bond="pretensioned", diameter=12.7, debond=debond)
    fps = 1750  # within 1 % of the stress of the developed strand, which only sets the slope of (189)
    x, length = to_end - debond, kappa * (0.15 * fps - 0.097 * 1086) * 12.7
    fpx = 1086 * x / 762 if x < 762 else 1086 + (fps - 1086) * (x - 762) / (length - 762)
    record = one(section, "flexure", M=1e7, to_end=to_end)
    assert record.resistance == approx(700 * fpx * (210 - BETA34 * 700 * fpx / PUSH34 / 2) / 1e6, rel=3e-3)
    assert "not fully developed" in record.note


def test_a_prestress_that_the_analysis_has_tapered_is_not_tapered_again():
    def resistance(fpe, analysis):
        section = rectangle(1000, 250, "c34", tendons=[tendon(700, 40, fpe, bond="pretensioned", diameter=12.7)])
        demands = replace(demands_of(M=1e7, to_end=381), analysis=analysis)
        return solve(Case(section, demands, read_options("", {})[CODE]), np.ones(1)).Mn.value

    assert resistance(543, "linear") == approx(resistance(1086, "given"))


def test_uhpc_deck_counts_in_compression_only():
    """Its design strength is 0.85 × 160/1.5, and the block of 7.2.2 gives way to the materials' curves."""
    uhpc = {"type": "uhpc", "fck": 160, "fcm": 175, "Ecm": 52_000, "Lf": 14, "H_prism": 100}
    uhpc |= {"fctk_el": 8, "fctm_el": 9, "fctfk": 12, "fctfm": 14}
    parts = [{"material": "c45", "b": 400, "h": 1000}, {"material": "u", "b": 1000, "h": 100, "z": 1000, "stage": 1}]
    section = section_of({**MATERIALS, "u": uhpc}, parts=parts, bars=[bars(6000, 100)])
    sagging, hogging = checks(section, "flexure", M=[1e9, -1e9])
    a = 2.4e6 / (0.85 * 160 / 1.5 * 1000)
    assert sagging.resistance == approx(0.9 * 2.4 * (1000 - a / 2), rel=2e-3)
    assert (hogging.status, hogging.resistance < 100) == ("fail", True)


def test_developed_strands_go_by_the_equations():
    section = slab(bond="pretensioned", diameter=12.7)
    assert one(section, "flexure", M=1e7, to_end=3000).resistance == one(slab(), "flexure", M=1e7).resistance
    assert "no to_end" in one(section, "flexure", M=1e7).note


def test_strain_compatibility_stops_at_strand_rupture():
    record = one(composite(3000, tendons=[tendon(500, 50)]), "flexure", M=1e8, options=STRAIN)
    assert "first limit" in record.note
    assert 0.97 * 0.93 * 1150 < record.resistance < 0.93 * 1150


def test_slab_strip_reports_per_metre():
    record = one(rectangle(500, 200, kind="slab", bars=[bars(500, 30)]), "flexure", M=2e7)
    a = 500 * 400 / (0.85 * 28 * 500)
    assert (record.unit, record.demand, record.resistance) == ("kN·m/m", approx(40), approx(2 * 0.18 * (170 - a / 2)))


@pytest.mark.parametrize(
    ("options", "bond", "phi"),
    [
        ({"segmental": True}, "grouted", 0.95),
        ({"segmental": True}, "unbonded", 0.90),
        ({"joint": "plain"}, "grouted", 0.95),
    ],
)
def test_table_3(options, bond, phi):
    assert working(one(slab(bond=bond), "flexure", M=1e8, options=options))["φ"] == approx(phi)


def test_high_strength_block_and_bars():
    section = rectangle(concrete="c90", bars=[bars(3800, 50, material="s690")])
    c = 3800 * 690 / ((0.85 - 0.02 * 20 / 7) * 90 * 0.65 * 300)
    phi = 0.75 + 0.15 * (0.003 * (550 - c) / c - 0.004) / 0.004
    record = one(section, "flexure", M=1e8, options={"high_strength_bars": True})
    assert record.resistance == approx(phi * 3800 * 690 * (550 - 0.325 * c) / 1e6)
    assert one(section, "flexure", M=1e8).status == "outside-scope"


@pytest.mark.parametrize(
    "section",
    [
        rectangle(concrete="c14", bars=[bars(900, 50)]),
        rectangle(concrete="c110", bars=[bars(900, 50)]),
        rectangle(concrete="c25", tendons=[tendon(500, 100)]),
        rectangle(bars=[bars(900, 50, material="s800")]),
    ],
)
def test_materials_outside_the_standard(section):
    assert one(section, "flexure", M=1e7, options={"high_strength_bars": True}).status == "outside-scope"


@pytest.mark.parametrize("options", [{}, STRAIN])
def test_what_shear_takes_from_flexure(options):
    section = rectangle(bars=[bars(1500, 50), bars(900, 540)])
    found = solve(Case(section, demands_of(M=[0, 0]), read_options("", {CODE: options})[CODE]), np.array([1, -1]))
    assert found.de.value == approx([550, 540])
    assert found.tension.value == approx([6e5, 3.6e5])
    assert found.lever_arm.value == approx(found.Mn.value / found.tension.value, rel=1e-4)


def test_minimum_steel_of_a_reinforced_beam():
    Mcr = 0.75 * 1.6 * 0.63 * 28**0.5 * 300 * 600**2 / 6 / 1e6
    light = rectangle(bars=[bars(300, 50), bars(300, 550)])
    small, sagging, hogging = checks(light, "minimum-steel", M=[3e7, 6e7, -6e7])
    assert (small.demand, small.status) == (approx(1.33 * 30), "pass")
    assert [(r.demand, r.status) for r in (sagging, hogging)] == [(approx(Mcr), "fail")] * 2


def test_minimum_steel_of_a_composite_girder():
    section = composite(tendons=[tendon(2000, 150)])
    n = section.parts[1].material.Ec / section.parts[0].material.Ec
    deck, Snc = n * 1500 * 200, 400 * 1000**2 / 6
    z = (4e5 * 500 + deck * 1100) / (4e5 + deck)
    Sc = (400 * 1000**3 / 12 + 4e5 * (z - 500) ** 2 + deck * (200**2 / 12 + (1100 - z) ** 2)) / z
    fcpe = 2.2e6 * (1 / 4e5 + 350 / Snc)
    Mcr = (1.6 * 0.63 * 45**0.5 + 1.1 * fcpe) * Sc - 8e8 * (Sc / Snc - 1)
    assert one(section, "minimum-steel", M=3e9, M_noncomposite=8e8).demand == approx(Mcr / 1e6)
    assert one(section, "minimum-steel", M=3e9).demand > Mcr / 1e6
