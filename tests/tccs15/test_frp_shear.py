"""Clause 8. Expected values are the standard's equations, worked here with β = 2 and θ = 45°."""

import math

import pytest
from pytest import approx
from strengthened import EF_TF, STIRRUPS, bars, beam, checked, jacket, named, one, plain, strip

DV = 730 - 980e3 / (0.85 * 34 * 350) / 2
VC, VS = 0.166 * math.sqrt(34) * 350 * DV, 2 * math.pi * 25 * 400 * DV / 250
SIMPLE = {"shear_method": "simplified"}


def sheared(*frp, options=None, section=None, **forces):
    section = beam(*frp, **{"stirrups": STIRRUPS, **(section or {})})
    return checked(section, options=options, tcvn=SIMPLE, **{"M": 100e6, "V": 390e3, "shear_span": 3000, **forces})


def resistance(Vfrp):
    return approx(0.9 * (VC + VS + 0.85 * Vfrp) / 1e3)


RIGIDITY = 2 * EF_TF / 350


@pytest.mark.parametrize(
    ("keys", "reading", "share", "strain"),
    [
        ({}, "printed", 1, 0.066 * 0.015),
        ({"scheme": "side", "width": 150, "spacing": 300}, "printed", 0.5, 0.066 * 0.015),
        ({"anchored": True}, "printed", 1, 0.088 * 0.015),
        ({"scheme": "side", "anchored": True}, "printed", 1, 0.066 * 0.015),
        ({"scheme": "wrap", "width": 30, "spacing": 300}, "printed", 0.1, 1.097 * (0.1 * RIGIDITY) ** -0.67 * 0.015),
        ({"width": 30, "spacing": 300}, "printed", 0.1, 0.823 * (0.1 * RIGIDITY) ** -0.67 * 0.015),
        ({"scheme": "wrap"}, "corrected", 1, 14.58 * RIGIDITY**-0.67 * 0.015),
        ({}, "corrected", 1, 0.004),
        ({"plies": 2}, "corrected", 2, 10.94 * (2 * RIGIDITY) ** -0.67 * 0.015),
    ],
)
def test_equations_9_to_12(keys, reading, share, strain):
    found = sheared(jacket(**keys), options={"shear_reading": reading})
    assert one(found, "shear").resistance == resistance(share * RIGIDITY * strain * 350 * 600)
    assert {"F1", "F2", "F3"} <= set(one(found, "shear").errata.split())
    assert plain(found, "shear").status == "not-required"


def test_either_sign_of_shear_and_moment_and_no_row_without_shear():
    found = sheared(jacket(), section={"bars": [bars(z=730)]}, M=-100e6, V=[-390e3, 500e3, 0])
    assert [record.status for record in named(found, "shear")] == ["pass", "fail"]
    assert named(found, "shear")[0].resistance == resistance(RIGIDITY * 0.00099 * 350 * 600)


def test_inclined_fibres_depth_and_several_entries():
    strips = sheared(jacket(angle=45, width=150, spacing=300))
    assert one(strips, "shear").resistance == resistance(0.5 * RIGIDITY * 0.00099 * 350 * 600 * math.sqrt(2))
    assert one(sheared(jacket(angle=45)), "shear").resistance == resistance(RIGIDITY * 0.00099 * 350 * 600)
    assert one(sheared(jacket(depth=800)), "shear").resistance == resistance(RIGIDITY * 0.00099 * 350 * 730)
    twice, double = (
        sheared(*frp, options={"shear_reading": "corrected"}) for frp in ([jacket()] * 2, [jacket(plies=2)])
    )
    assert one(twice, "shear").resistance == approx(one(double, "shear").resistance)


def test_the_web_crushes_before_much_frp_is_used():
    record = one(sheared(jacket(plies=60, scheme="wrap")), "shear")
    assert record.resistance == resistance(0.25 * 34 * 350 * DV - VC - VS) and "crushing" in record.note


@pytest.mark.parametrize(
    ("forces", "status"),
    [
        ({"shear_span": 2.5 * DV + 1}, "pass"),
        ({"shear_span": 2.5 * DV - 1, "M": 2e9}, "outside-scope"),
        ({"M": 390e3 * 2.51 * DV}, "pass"),
        ({"M": 390e3 * 2.49 * DV}, "not-checked"),
        ({"span": 10.1 * DV}, "pass"),
        ({"span": 9.9 * DV}, "outside-scope"),
        ({"V": 200e3}, "not-required"),
    ],
)
def test_the_shear_span_must_be_shown_to_be_long(forces, status):
    found = sheared(jacket(), **{"shear_span": math.nan, **forces})
    assert one(found, "shear").status == status
    assert (plain(found, "shear").status == "not-required") == (status == "pass")


@pytest.mark.parametrize(("V", "greatest", "status"), [(400e3, 0.8 * DV, "pass"), (1000e3, 0.4 * DV, "fail")])
def test_strip_spacing(V, greatest, status):
    record = one(sheared(jacket(width=150, spacing=300), V=V), "strip-spacing")
    assert (record.demand, record.resistance, record.status) == (300, approx(greatest), status)
    assert not named(sheared(jacket(), V=V), "strip-spacing")


def test_the_tie_takes_frp_in_the_web_and_in_the_chord():
    found = sheared(jacket(), strip(), M=500e6)
    tie, gain = one(found, "longitudinal-steel"), one(found, "flexure").resistance - plain(found, "flexure").resistance
    Vfrp = RIGIDITY * 0.00099 * 350 * 600
    assert tie.demand == approx((500e6 / (0.9 * DV) + 390e3 / 0.9 - 0.5 * (VS + 0.85 * Vfrp)) / 1e3)
    assert tie.resistance == approx(980 + gain * 1e3 / (0.9 * DV))


def test_flexural_frp_alone_leaves_shear_to_the_concrete_standard():
    found = sheared(strip())
    assert not named(found, "shear") and plain(found, "shear").status == "fail"


def test_the_bare_section_must_carry_the_unfactored_shear():
    record = one(sheared(jacket(), V_unfactored=380e3), "prior-shear")
    assert (record.demand, record.resistance, record.status) == (380, resistance(0), "fail")
    assert one(sheared(jacket()), "prior-shear").note == "missing: V_unfactored"


TFRP = EF_TF * (0.004 + (0.0075 - 0.004) / 2) * (0.66 + 0.33 * 800 / 350) * 350 * 800 / 1e6


def test_torsion_of_a_wrap_with_and_without_closed_stirrups():
    alone = sheared(jacket(scheme="wrap", width=150, spacing=300), V=0, T=-60e6)
    assert (one(alone, "torsion").resistance, one(alone, "torsion").status) == (approx(0.65 * TFRP / 2), "fail")
    Tn = 2 * 0.85 * 260 * 710 * math.pi * 25 * 400 / 250 / 1e6
    closed = sheared(
        jacket(scheme="wrap"), section={"stirrups": {**STIRRUPS, "closed": True, "cover": 40}}, V=0, T=60e6
    )
    assert (one(closed, "torsion").resistance, one(closed, "torsion").status) == (
        approx(0.9 * Tn + 0.65 * TFRP),
        "pass",
    )
    assert plain(closed, "torsion").status == "not-required" and "T_unfactored" in one(closed, "prior-torsion").note


def test_shear_and_torsion_do_not_count_one_wrap_twice():
    half = 0.9 * (VC + VS + 0.5 * 0.85 * RIGIDITY * 0.088 * 0.015 * 350 * 600)
    assert one(sheared(jacket(scheme="wrap"), V=half, T=60e6), "torsion").resistance == approx(0.65 * TFRP / 2)


def test_torsion_needs_a_wrapped_rectangle_and_a_torque_that_counts():
    assert not named(sheared(jacket(), T=60e6), "torsion")
    assert not named(sheared(jacket(scheme="wrap"), T=[0, 1e6]), "torsion")
    parts = [{"material": "c34", "b": 350, "h": 650}, {"material": "c34", "b": 900, "h": 150, "z": 650}]
    assert one(sheared(jacket(scheme="wrap"), section={"parts": parts}, T=90e6), "torsion").status == "outside-scope"
