"""Interface shear (8.4), against hand calculations. The girder is 400 wide, and its steel is 1040 from mid-slab."""

import numpy as np
import pytest
from building import section_of
from flexural import MATERIALS, bars, checks, composite, details, one, working
from pytest import approx
from shearing import AV_S, beam, stirrups

ROUGH = {"interface_surface": "slab-on-rough-girder"}


def girder(links=None):
    return composite(bars=[bars(4000, 60), bars(4000, 1100)], stirrups=links)


@pytest.mark.parametrize("V", [6e5, -6e5])
def test_a_rough_joint_with_stirrups(V):
    record = one(girder(stirrups(into_deck=True)), "interface-shear", options=ROUGH, M=1e8, V=V)
    assert (record.demand, record.resistance) == approx((6e5 / 1040, 0.9 * (1.9 * 400 + AV_S * 400)))
    assert (record.unit, record.status, record.note) == ("kN/m", "pass", "surface: slab-on-rough-girder")


def test_hogging_takes_the_depth_for_shear():
    section = girder(stirrups(into_deck=True))
    dv = working(one(section, "shear", M=-5e8, V=6e5))["dv"]
    assert one(section, "interface-shear", M=-5e8, V=6e5).demand == approx(6e5 / dv)


def test_the_weaker_concrete_caps_the_resistance():
    record = one(girder(stirrups(25, 50, into_deck=True)), "interface-shear", options=ROUGH, V=6e5)
    assert record.resistance == approx(0.9 * 0.3 * 30 * 400)


def test_what_is_not_said_is_named_and_never_assumed_to_help():
    # Smooth and bare it holds 0.9·0.52·400 = 187 N/mm; rough and crossed by the stirrups, 967.
    light, heavy, hopeless = checks(girder(stirrups()), "interface-shear", V=np.array([180, 900, 1000]) * 1040.0)
    assert (light.status, light.resistance) == ("pass", approx(187.2)) and "smooth, assumed" in light.note
    assert heavy.status == "not-checked" and "interface_surface, stirrups.into_deck" in heavy.note
    assert hopeless.status == "fail"
    assert one(girder(), "interface-shear", options=ROUGH, V=900 * 1040.0).status == "fail"


def test_minimum_steel():
    forces = {"V": np.array([400, 600, 900]) * 1040.0}
    assert [r.demand for r in checks(girder(), "interface-steel", options=ROUGH, **forces)] == approx(
        [0, 1.33 * 600 / 0.9 - 760, 0.35 * 400]
    )
    printed = checks(girder(), "interface-steel", options={**ROUGH, "interface_minimum": "as-printed"}, **forces)
    assert [r.demand for r in printed] == approx([140, 140, 1.33 * 1000 - 760])
    crossed = checks(girder(stirrups(into_deck=True)), "interface-steel", options=ROUGH, **forces)
    assert [r.status for r in crossed] == ["not-required", "pass", "pass"]


def test_dowels_and_a_given_width():
    options = {**ROUGH, "interface_width": 300, "interface_dowels": {"area": 400, "spacing": 800, "fy": 500}}
    assert one(girder(), "interface-shear", options=options, V=1e5).resistance == approx(0.9 * (570 + 0.5 * 420))
    assert one(girder(), "interface-spacing", options=options, V=1e5).status == "fail"


def test_one_pour_has_no_joint():
    assert not checks(beam(), "interface-shear", V=1e5)


@pytest.mark.parametrize(
    ("table", "kN"),
    [
        ({"surface": "monolithic"}, 0.9 * (280 + 1.4 * 200)),
        ({"surface": "rough", "N": -100}, 0.9 * (170 + 300)),
        ({"surface": "smooth", "N": 90}, 0.9 * (52 + 0.6 * 100)),
        ({"surface": "steel", "corbel": True}, 0.9 * 0.7 * 200),
        ({"surface": "monolithic", "against": "c25", "N": -900}, 0.9 * 0.25 * 25 * 100),
    ],
)
def test_a_given_plane(table, kN):
    strength, steel = details("interface", material="c35", V=100, area=1e5, steel="s400", As=500, **table)
    assert (strength.resistance, steel.demand) == approx((kN, 0.35 * 1e5 / 400))


def test_tension_beyond_the_bars_fails_whatever_the_cohesion():
    assert details("interface", material="c35", V=1, area=1e5, surface="rough", N=10)[0].status == "fail"


def test_a_pour_under_the_girder_gets_no_relief_from_the_minimum():
    parts = [{"material": "c30", "b": 400, "h": 900, "z": 100}, {"material": "c30", "b": 400, "h": 100, "stage": 1}]
    jacketed = section_of(MATERIALS, parts=parts, bars=[bars(2000, 50)])
    record = one(jacketed, "interface-steel", options={"interface_surface": "rough"}, V=1e4)
    assert (record.demand, record.status) == (approx(140), "fail")
