"""Bearing, punching, struts, anchor zones and curved tendons, against hand calculations."""

import math

import numpy as np
import pytest
from flexural import checks, composite, details, one, rectangle, tendon
from pytest import approx
from shearing import stirrups

from opsbridge.materials.errors import InputError


def by_check(kind, **table):
    return {record.check: record for record in details(kind, **table)}


@pytest.mark.parametrize(
    ("table", "m"),
    [
        ({"A1": 1e5}, 1),
        ({"A1": 1e5, "A2": 2.25e5}, 1.5),
        ({"A1": 1e5, "A2": 9e5}, 2),
        ({"A1": 1e5, "A2": 9e5, "uneven": True}, 1.5),
        ({"a": 400, "b": 250, "edge_a": 75, "edge_b": 300, "depth": 900}, math.sqrt(550 * 400 / 1e5)),
    ],
)
def test_bearing(table, m):
    assert details("bearing", material="c30", P=100, **table)[0].resistance == approx(0.7 * 0.85 * 30 * 100 * m)


def test_a_section_gives_its_weakest_concrete_and_scope_holds():
    assert details("bearing", {"s": composite()}, section="s", P=0, A1=1e5)[0].resistance == approx(0.595 * 3000)
    assert details("bearing", material="c90", P=1, A1=1e5)[0].status == "outside-scope"


@pytest.mark.parametrize(
    ("table", "factor", "bo"),
    [
        ({"a": 400, "b": 400}, 0.33, 2400),
        ({"a": 900, "b": 300}, 0.28, 3200),
        ({"diameter": 400}, 0.33, 600 * math.pi),
        ({"a": 400, "b": 400, "edge_a": 0}, 0.33, 600 + 2 * 500),
        ({"a": 400, "b": 400, "edge_a": 900}, 0.33, 2400),
        ({"a": 400, "b": 400, "edge_a": 100, "edge_b": 50}, 0.33, 600 + 550),
        ({"a": 400, "b": 400, "stirrups": {"area": 1200, "spacing": 100, "fy": 400}}, 0.166 + 0.4, 2400),
        ({"a": 400, "b": 400, "stirrups": {"area": 600, "spacing": 100, "fy": 400}}, 0.166 + 0.2, 2400),
        ({"a": 400, "b": 400, "stirrups": {"area": 9000, "spacing": 300, "fy": 400}}, 0.33, 2400),
    ],
)
def test_punching(table, factor, bo):
    (record,) = details("punching", material="c25", V=500, dv=200, **table)
    assert record.resistance == approx(0.9 * min(factor, 0.504) * 5 * bo * 200 / 1e3)


def test_strut():
    grid = {"area": 402, "spacing": 250, "fy": 400}
    table = {"material": "c30", "P": 900, "area": 1e5, "steel": "s400"}
    found = by_check("strut", angle=45, As=500, width=500, depth=900, vertical=grid, **table)
    assert found["strut"].resistance == approx(0.7 * (30 / (0.8 + 170 * 0.006) * 100 + 200))
    assert (found["vertical-grid"].resistance, found["vertical-grid-spacing"].resistance) == approx((0.3216, 225))
    assert found["horizontal-grid"].note == "missing: horizontal"
    (capped,) = details("strut", angle=90, tie_strain=0.0, slab=True, **table)
    assert capped.resistance == approx(0.7 * 0.85 * 3000)


def test_tie_and_node():
    table = {"material": "c30", "P": 500}
    assert details("tie", steel="s400", As=1000, **table)[0].resistance == approx(360)
    assert details("tie", steel="s400", As=100, strand="strand", Aps=500, fpe=1000, **table)[0].resistance == approx(
        740
    )
    limits = [details("node", area=5e4, node=kind, **table)[0].resistance for kind in ("CCC", "CCT", "CTT")]
    assert limits == approx([17.85, 15.75, 13.65])


ANCHOR = {"material": "c45", "P": 2000, "h": 1500, "t": 500, "a": 250, "b": 250, "duct": 80}
AB = 62_500 - math.pi * 1600


def test_one_anchor():
    found = by_check("anchor-zone", confined_length=400, steel="s400", bursting_steel=1200, **ANCHOR)
    assert found["anchor-bearing"].resistance == approx(0.8 * 0.7 * 36 * 2 * AB / 1e3)
    compression = found["anchor-compression"]
    assert (compression.demand, compression.resistance) == approx((1.2e6 / (AB * (1 + 287.5 / 500)), 0.7 * 0.8 * 36))
    assert (found["bursting"].demand, found["bursting"].resistance) == approx((500 * (1 - 250 / 1500), 480))
    assert "750 mm" in found["bursting"].note
    assert (found["bursting-across"].demand, found["spalling"].demand) == approx((250, 40))
    assert found["spalling"].note == "missing: spalling_steel" and "edge-tension" not in found


def test_a_group_of_anchors():
    found = by_check("anchor-zone", count=2, spacing=300, angle=10, **ANCHOR)
    assert found["anchor-bearing"].resistance == approx(0.8 * 0.7 * 36 * 1.2 * AB / 1e3)
    assert found["anchor-compression"].demand == approx(1.2e6 * (1 + 0.8 * (0.3 + 2 / 15)) / AB)
    assert found["bursting"].demand == approx(1000 * (1 - 550 / 1500) + 2000 * math.sin(math.radians(10)))


def test_edge_tension_and_the_limits_of_the_approximate_method():
    # At e = h/4 the stresses are 2.5 and −0.5 times P/A, and tension spans h/6: a force of P/24.
    assert by_check("anchor-zone", eccentricity=375, **ANCHOR)["edge-tension"].demand == approx(2000 / 24)
    for table in ({"eccentricity": 400}, {"angle": 21}, {"angle": -6}, {"count": 2, "spacing": 700}):
        assert by_check("anchor-zone", **ANCHOR, **table)["anchor-compression"].status == "outside-scope"


def test_pretensioned_ends():
    found = by_check(
        "pretensioned-end", material="c45", P=5000, splitting_steel=1500, hoop_diameter=8, hoop_spacing=150
    )
    assert (found["splitting"].demand, found["splitting"].resistance) == approx((200, 210))
    assert (found["hoop-diameter"].status, found["hoop-spacing"].status) == ("fail", "pass")
    strands = [tendon(1000, 200, bond="pretensioned", fpj=1400, fpt=1100)]
    section = rectangle(300, 800, "c45", tendons=strands, stirrups=stirrups(12, 100))
    (near,) = checks(section, "splitting", "transfer", to_end=np.array([0, 5000]))
    assert (near.demand, near.resistance) == approx((56, 0.14 * 72 * math.pi * 2))
    sparse = rectangle(300, 800, "c45", tendons=strands, stirrups=stirrups())
    assert "splitting_steel" in one(sparse, "splitting", "transfer", to_end=0).note
    assert one(sparse, "splitting", "transfer", {"splitting_steel": 300}, to_end=0).status == "fail"


CURVE = {"material": "c45", "P": 3000, "radius": "100 m", "duct": 100, "cover": 75, "count": 3, "web": 300}
PER_MM = 0.75 * 0.39 * 6


def test_a_stack_of_ducts_in_a_curved_web():
    found = by_check("curved-tendon", gap=25, web_height=1500, **CURVE)
    assert (found["tendon-in-plane"].demand, found["tendon-in-plane"].resistance) == approx((90, PER_MM * 100))
    assert found["tendon-out-of-plane"].demand == approx(30 / math.pi)
    stress = 6 * (0.7 * 90 * 1500 / 4) / 300**2 + 6 * (90 * 350 / 12) / 75**2
    assert (found["cover-cracking"].demand, found["cover-cracking"].resistance) == approx((stress, 0.85 * 0.63 * 6))
    assert found["cover-cracking"].status == "fail"
    assert by_check("curved-tendon", gap=100, **CURVE)["tendon-in-plane"].resistance == approx(PER_MM * 200)
    assert by_check("curved-tendon", gap=200, **CURVE)["tendon-in-plane"].resistance == approx(PER_MM * 250)
    tied = by_check("curved-tendon", web_height=1500, ties={"area": 157, "spacing": 300, "fy": 500}, **CURVE)
    assert tied["cover-cracking"].status == "not-required"
    assert (tied["tendon-ties"].demand, tied["tendon-ties"].resistance) == approx((75 * 300 / 157, 252))


def test_curved_tendons_of_a_section_are_checked_at_transfer():
    def section(radius, **others):
        tendons = [tendon(1000, 600, duct=80), tendon(1000, 200, y=50, duct=80, radius=radius, **others)]
        return rectangle(300, 1000, "c45", tendons=tendons)

    within, aside = (one(section("20 m", fpj=1400), f"tendon-{k}-plane", "transfer") for k in ("in", "out-of"))
    assert (within.demand, within.resistance) == approx((84, PER_MM * 180))
    assert (aside.demand, aside.resistance) == approx((84 / math.pi, PER_MM * 80))
    assert "curved-tendon" in one(section("4 m", fpj=1400), "tendon-in-plane", "transfer").note
    assert one(section("20 m"), "tendon-in-plane", "transfer").note == "missing: tendons.fpj"


@pytest.mark.parametrize(
    ("kind", "table", "key"),
    [
        ("bearing", {"P": 1, "A1": 1e5, "A2": 1e4}, "A2"),
        ("bearing", {"P": 1, "a": 100, "b": 100, "edge_a": 50}, "edge_b"),
        ("bearing", {"P": -1, "A1": 1e5}, "P"),
        ("punching", {"V": 1, "dv": 200, "a": 100}, "loaded area"),
        ("strut", {"P": 1, "area": 1e4, "angle": 45}, "steel"),
        ("tie", {"P": 1, "steel": "strand", "As": 100}, "steel"),
        ("tie", {"P": 1, "steel": "s400", "Aps": 100}, "fpe"),
        ("anchor-zone", {**ANCHOR, "count": 2}, "spacing"),
        ("anchor-zone", {**ANCHOR, "eccentricity": 700}, "do not fit"),
    ],
)
def test_bad_details_name_their_key(kind, table, key):
    with pytest.raises(InputError, match=key):
        details(kind, **{"material": "c30", **table})
