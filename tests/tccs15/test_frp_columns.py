"""Clauses 6 and 9. Expected values are the standard's equations, worked here."""

import math

import pytest
from building import section_of
from pytest import approx
from scipy.optimize import brentq
from strengthened import EF_TF, MATERIALS, STIRRUPS, bars, beam, checked, named, one, plain, strip, table

from opsbridge.materials import InputError
from opsbridge.postproc.codes.registry import standards
from opsbridge.postproc.given import check_sections

AST = 20 * math.pi * 25**2 / 4


def wrap(**keys):
    return {"material": "carbon", "use": "confinement", "plies": 24, **keys}


def pier(*frp, spiral=True, **keys):
    circle = {
        "parts": [{"material": "c34", "diameter": 1000}],
        "bars": [{"material": "steel", "count": 20, "diameter": 25, "ring": 850}],
        "stirrups": {**STIRRUPS, "spiral": spiral},
        "clear_height": 6000,
    }
    return section_of(MATERIALS, **{**circle, "frp": list(frp or [wrap()]), **keys})


def square(*frp, h=600, **keys):
    parts, steel = [{"material": "c34", "b": 600, "h": h}], [bars(3000, 60), bars(3000, h - 60)]
    frp = frp or [wrap(plies=14, corner_radius=30)]
    return pier(*frp, spiral=False, parts=parts, bars=steel, **{"clear_height": 1500, **keys})


@pytest.mark.parametrize(
    ("plies", "spiral", "fl"), [(24, True, None), (24, False, None), (60, True, 17 * (1 / 0.85 - 0.75))]
)
def test_equations_17_to_20(plies, spiral, fl):
    pressure = 0.65 * 2 * plies * EF_TF * 0.004 / 1000
    Po = 0.85 * (34 + 2 * (fl or pressure)) * (math.pi * 500**2 - AST) + 400 * AST
    found = checked(pier(wrap(plies=plies), spiral=spiral), N=-18e6)
    assert one(found, "compression").resistance == approx((0.85 if spiral else 0.8) * 0.75 * Po / 1e3)
    assert one(found, "compression").status == "pass" and plain(found, "compression").status == "not-required"
    assert (one(found, "confinement").demand, one(found, "confinement").resistance) == approx((4.14, pressure))


FCC = 34 + 2 * 0.65 * 2 * 14 * EF_TF * 0.004 / 600


def test_a_rectangle_takes_its_short_side():
    record = one(checked(square(h=800), N=-10e6), "compression")
    assert record.resistance == approx(0.6 * (0.85 * FCC * (480_000 - 6000) + 400 * 6000) / 1e3)


def test_no_verdict_in_tension_or_at_no_force():
    assert not named(checked(pier(), N=[0, 1e6]), "compression")


@pytest.mark.parametrize(
    ("section", "word"),
    [
        (lambda: pier(wrap(plies=20)), "4.14"),
        (lambda: pier(clear_height=8000), "second-order"),
        (lambda: pier(wrap(width=200, spacing=300)), "whole length"),
        (lambda: pier(wrap(scheme="U")), "all sides"),
        (lambda: pier(parts=[{"material": "c34", "diameter": 1000, "inner_diameter": 300}]), "solid"),
        (lambda: square(h=900), "h/b"),
        (lambda: square(wrap(corner_radius=20)), "corner"),
        (lambda: square(clear_height=5401), "second-order"),
    ],
)
def test_limits_leave_the_bare_verdict_standing(section, word):
    found = checked(section(), N=-18e6)
    assert one(found, "compression").status == "outside-scope" and word in one(found, "compression").note
    assert plain(found, "compression").status == "fail"


def test_slenderness_counts_k_and_yields_to_second_order_forces():
    assert one(checked(pier(), tcvn={"K": 2}, N=-18e6), "compression").status == "outside-scope"
    assert one(checked(pier(clear_height=9000), N=-18e6, second_order=True), "compression").status == "pass"
    assert one(checked(pier(wrap(plies=20)), N=-18e6), "confinement").status == "fail"


def test_missing_height_and_corner_radius_are_named():
    for section, key in ((pier(clear_height=None), "clear_height"), (square(wrap(plies=14)), "corner_radius")):
        record = one(checked(section, N=-5e6), "compression")
        assert record.status == "not-checked" and key in record.note


def squashed_moment(Nu):
    """kN·m of the confined square at φ = 0.75, with the block and displaced concrete."""
    beta1 = 0.85 - 0.05 * (FCC - 28) / 7

    def forces(c):
        def bar(d):
            return 3000 * (max(-400, min(400, 600 * (c - d) / c)) - 0.85 * FCC * (d < beta1 * c))

        return [(0.85 * FCC * 600 * beta1 * c, beta1 * c / 2), (bar(60), 60), (bar(540), 540)]

    c = brentq(lambda c: sum(force for force, _ in forces(c)) - Nu / 0.75, 330, 730)
    return 0.75 * sum(force * (300 - d) for force, d in forces(c)) / 1e6


def long_strips(**keys):
    return [wrap(plies=14, corner_radius=30), *(strip(plies=7, width=600, z=z, **keys) for z in (0, 600))]


@pytest.mark.parametrize("M", [700e6, -700e6])
def test_bending_takes_the_confined_strength(M):
    found = checked(square(*long_strips(to_end=700)), N=-7.5e6, M=M, M_far=-M)
    assert (one(found, "flexure").resistance, one(found, "flexure").status) == (
        approx(squashed_moment(7.5e6), rel=1e-3),
        "pass",
    )
    assert plain(found, "flexure").status == "not-required"
    assert (one(found, "longitudinal-frp").demand, one(found, "longitudinal-frp").utilisation) == approx(
        (7 * EF_TF * 0.004, 1)
    )
    assert (one(found, "frp-extension").demand, one(found, "frp-extension").status) == (600, "pass")


def test_longitudinal_frp_runs_over_the_length_of_high_moment():
    section = square(*long_strips(to_end=700))
    record = one(checked(section, N=-7.5e6, M=700e6, M_far=420e6), "frp-extension")
    assert (record.demand, record.status) == (approx(1500 * 0.25 / 0.4), "fail")
    assert "M_far" in one(checked(section, N=-7.5e6, M=700e6), "frp-extension").note


def test_an_eccentricity_over_a_twentieth_needs_longitudinal_frp():
    small, large = (checked(square(), N=-8e6, M=8e6 * e) for e in (29, 31))
    assert one(small, "flexure").status == "pass" and not named(small, "longitudinal-frp")
    assert one(large, "longitudinal-frp").status == "fail"
    assert one(large, "flexure").status == one(large, "compression").status == "outside-scope"


def test_no_gain_beyond_the_balanced_eccentricity():
    a = (0.85 - 0.05 * (FCC - 28) / 7) * 0.6 * 540
    concrete, top, bottom = 0.85 * FCC * 600 * a, 3000 * (400 - 0.85 * FCC), 3000 * 400
    eb = (concrete * (300 - a / 2) + 240 * (top + bottom)) / (concrete + top - bottom)
    found = checked(square(*long_strips()), N=-4e6, M=[4e6 * eb * 0.99, 4e6 * eb * 1.01])
    within, beyond = named(found, "flexure")
    assert within.status in ("pass", "fail") and beyond.status == "outside-scope" and "balanced" in beyond.note
    assert one(checked(square(), N=-1e5, M=100e6), "flexure").status == "not-required"


def test_bending_about_both_axes_uses_the_wrap_too():
    found = checked(pier(), N=-17e6, M=300e6, Mz=300e6, second_order=True)
    assert one(found, "biaxial").resistance > plain(found, "biaxial").resistance
    assert one(found, "biaxial").status == "pass"


def test_longitudinal_frp_alone_does_not_strengthen_a_column():
    assert one(checked(square(strip()), N=-1e6, M=900e6), "flexure").status == "outside-scope"


def test_the_bare_column_must_carry_the_unfactored_force():
    record = one(checked(pier(), N=-20e6, N_unfactored=-17e6, second_order=True), "prior-compression")
    Pr = 0.85 * 0.75 * (0.85 * 34 * (math.pi * 500**2 - AST) + 400 * AST) / 1e3
    assert (record.demand, record.resistance, record.status) == (17_000, approx(Pr), "fail")


def tie(*others, **keys):
    return beam(strip(**keys), strip(z=800, **keys), *others, bars=[bars(1000), bars(1000, 730)])


@pytest.mark.parametrize(
    ("section", "strain"),
    [(tie, 0.005), (lambda: tie(wrap(plies=1)), 0.004), (lambda: tie(wrap(plies=1), material="brittle"), 0.75 * 0.003)],
)
def test_equation_21(section, strain):
    found = checked(section(), N=780e3, N_unfactored=600e3)
    assert one(found, "tension").resistance == approx((0.9 * 400 * 2000 + 0.5 * 3 * EF_TF * strain * 600) / 1e3)
    assert plain(found, "tension").status == "not-required" and one(found, "prior-tension").utilisation == approx(
        600 / 720
    )
    assert one(found, "bond-length").status == "not-checked"


def test_a_tie_needs_symmetric_and_developed_frp():
    assert one(checked(beam(strip()), N=900e3), "tension").status == "outside-scope"
    assert not named(checked(beam(strip()), N=[1e3, 0, -1e3]), "tension")
    found = checked(tie(to_end=100), N=780e3)
    assert one(found, "tension").status == one(found, "bond-length").status == "fail"


def test_material_limits():
    found = checked(beam(strip(material="tested")), options={"max_temperature": 47}, M=1e8)
    assert [
        (r.demand, r.resistance, r.status) for r in (one(found, "glass-transition"), one(found, "bond-strength"))
    ] == [
        (52, 50, "fail"),
        (1.38, 1.2, "fail"),
    ]
    assert "max_temperature" in one(checked(beam(strip(material="tested")), M=1e8), "glass-transition").note
    assert one(checked(beam(strip(material="brittle")), M=1e8), "rupture-strain").utilisation == approx(1 / 0.3)
    assert one(checked(beam(strip(material="preset")), M=1e8), "characteristic-values").status == "not-checked"


def test_laboratory_results():
    def results(**keys):
        details = [{"name": "lab", "kind": "frp-tests", "material": "tested", **keys}]
        file = {"materials": MATERIALS, "sections": {"s": table()}, "details": details}
        return {r.check: r.utilisation for r in check_sections({**file, "codes": {"tccs15": {"max_temperature": 45}}})}

    keys = {"conditioned_rupture_strain": 0.012, "conditioned_glass_transition": 45, "adhesive_glass_transition": 40}
    expected = {
        "conditioned-strain": 0.85 * 15 / 12,
        "conditioned-transition": 0.85 * 50 / 45,
        "adhesive-transition": 50 / 40,
    }
    assert results(specimens=8, moisture=0.015, **keys) == approx(
        {"specimens": 10 / 8, "moisture": 0.75, "moisture-variation": math.nan, **expected}, nan_ok=True
    )
    with pytest.raises(InputError, match="no test result"):
        results()


def test_every_clause_is_checked_used_or_excused():
    standard = standards()["tccs15"]
    registered = {n for check in (*standard.checks, *standard.local_checks.values()) for n in check.clauses}
    assert registered == {clause.number for clause in standard.clauses if not (clause.used_in or clause.reason)}
