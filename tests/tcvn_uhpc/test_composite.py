"""Members of UHPC and ordinary concrete together, and the standard as a user meets it."""

import json
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx

from opsbridge.materials.errors import InputError
from opsbridge.postproc.codes.registry import read_options, standards

FT, FYD, FCTD = 8.5 / 1.25 / 1.3, 400 / 1.15, 0.7 * 0.3 * 35 ** (2 / 3) / 1.5
LINKS = {"material": "s", "diameter": 10, "spacing": 150, "into_deck": True}
UNDER_DECK = {
    "parts": [{"material": "u", "b": 200, "h": 800}, {"material": "c", "b": 1500, "h": 200, "z": 800, "stage": 1}],
    "bars": [{"material": "s", "area": 3000, "z": 60}, {"material": "s", "area": 2000, "z": 950}],
}
OVERLAY = {
    "parts": [{"material": "c", "b": 400, "h": 800}, {"material": "u", "b": 1500, "h": 60, "z": 800, "stage": 1}],
    "bars": [{"material": "s", "area": 3000, "z": 60, "diameter": 25}],
    "stirrups": LINKS,
}


def codes_of(found, name):
    return [record.code for record in found.all if record.check == name]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_uhpc_girder_under_an_ordinary_deck(check, layers, sign):
    def deck(strain):
        return -0.85 * 35 / 1.5 * (1 - (1 - np.clip(-strain / 0.002, 0, 1)) ** 2)

    steel = [(3000, 60, layers.steel(FYD)), (2000, 950, layers.steel(FYD))]
    by_hand = layers([(200, 0, 800, layers.uhpc(1000)), (1500, 800, 1000, deck)], steel, 500)
    found = check(UNDER_DECK, M=sign * 300, V=200)
    assert found["flexure"].resistance == approx(by_hand.peak(sign * 6e-6), rel=1e-3)
    assert "P3" in found["flexure"].errata
    for name in ("flexure", "shear", "interface-shear"):
        assert codes_of(found, name) == ["tcvn-uhpc"]


def test_only_the_uhpc_carries_the_shear(check):
    # z runs from the bars at 60 mm to 906 mm, of which 740 mm is UHPC.
    expected = 0.14 * 160**0.5 * 200 * 740 / 0.9 + 200 * 740 * FT
    assert check(UNDER_DECK, M=0, V=200)["shear"].resistance == approx(expected / 1e3)


def test_the_joint_under_the_deck(check):
    options = {"joint": {"surface": "rough"}}
    steel = 0.7 * 157.08 / (150 * 200) * FYD
    found = check(UNDER_DECK | {"stirrups": LINKS}, options=options, M=300, V=200)["interface-shear"]
    assert (found.demand, found.resistance) == approx((200e3 / (846 * 200), 0.4 * FCTD + steel), rel=1e-4)
    cyclic = check(
        UNDER_DECK | {"stirrups": LINKS}, options=options, state="fatigue", M=30, M_min=1, V=50, M_noncomposite=0
    )
    assert cyclic["interface-shear"].resistance == approx(steel, rel=1e-4)
    assert check(UNDER_DECK, M=300, V=200)["interface-shear"].status == "fail"


def test_each_part_has_its_own_service_checks(check):
    found = check(UNDER_DECK | {"bars": []}, state="service-i", M=150, M_noncomposite=100)
    deck = 300000 * 30 / 52
    z = (160000 * 400 + deck * 900) / (160000 + deck)
    inertia = 200 * 800**3 / 12 + 160000 * (z - 400) ** 2 + deck * (200**2 / 12 + (900 - z) ** 2)
    assert found["concrete-compression"].demand == approx(100e6 / (200 * 800**2 / 6) + 50e6 * (800 - z) / inertia)
    hogging = check(UNDER_DECK, state="service-i", M=-400, M_noncomposite=0)
    assert codes_of(hogging, "crack-control") == ["tcvn11823-5"]


def test_a_uhpc_deck_on_an_ordinary_girder(check):
    found = check(OVERLAY, M=600, V=200)
    assert codes_of(found, "flexure") == codes_of(found, "shear") == ["tcvn11823-5"]
    assert codes_of(found, "interface-shear") == ["tcvn-uhpc"]
    assert found["interface-shear"].demand == approx(200e3 / (720 * 400))
    assert found["flange-shear"].demand == approx(200e3 / 720 * 550 / 1500 / 60, rel=1e-3)
    # The bars yield, and their lever arm cannot exceed d.
    flexure = next(record for record in found.all if record.check == "flexure")
    assert 0.85 * 3000 * 400 * 760 / 1e6 < flexure.resistance < 3000 * 400 * 800 / 1e6


def test_an_overlay_in_hogging(check):
    found = check(OVERLAY, options={"exposure": "XC4"}, state="service", M=-520, M_noncomposite=0)
    assert found["crack-width"].demand > 0
    assert found["fatigue-tension"].status == "fail"


def test_the_example_file(cli):
    ran = cli("section", files("opsbridge.models.examples") / "sections.toml", "--json")
    rows = {row["check"]: row["status"] for row in json.loads(ran.out) if row["code"] == "tcvn-uhpc"}
    assert {"flexure", "shear"} <= set(rows) and set(rows.values()) == {"pass"}


def test_the_report_is_told_of_the_draft_and_the_mapping():
    standard = standards()["tcvn-uhpc"]
    options = read_options("", {"tcvn-uhpc": {"combinations": {"frequent": "service-i"}}})["tcvn-uhpc"]
    text = " ".join(standard.statements(options))
    assert "is a draft" in text and "frequent, Service I;" in text
    with pytest.raises(InputError, match=r"combinations\.uls"):
        read_options("", {"tcvn-uhpc": {"combinations": {"uls": "transfer"}}})


def test_every_clause_is_accounted_for():
    standard = standards()["tcvn-uhpc"]
    registered = {clause for check in (*standard.checks, *standard.local_checks.values()) for clause in check.clauses}
    assert registered <= {clause.number for clause in standard.clauses}
    assert all(clause.number in registered or clause.used_in or clause.reason for clause in standard.clauses)


def test_the_bars_of_a_hogging_deck_are_checked_for_fatigue_with_the_deck_cracked(check):
    n = 200 / 52
    areas, heights = np.array([160000, 3000 * n, 2000 * n]), np.array([400, 60, 950])
    z = areas @ heights / areas.sum()
    inertia = 200 * 800**3 / 12 + areas @ (heights - z) ** 2
    found = check(UNDER_DECK, state="fatigue", M=-150, M_min=-50, M_noncomposite=0)["fatigue-steel"]
    assert found.demand == approx(n * 100e6 * (950 - z) / inertia, rel=1e-4)


@pytest.mark.parametrize(("girder", "deck", "code"), [("u160", "c45", "tcvn-uhpc"), ("c45", "u160", "tcvn11823-5")])
def test_both_arrangements_through_the_command(cli, tmp_path, girder, deck, code):
    example = (files("opsbridge.models.examples") / "sections.toml").read_text(encoding="utf-8")
    path = tmp_path / "composite.toml"
    path.write_text(
        f"""{example}
[sections.mixed]
parts = [
    {{ material = "{girder}", b = 400, h = 800 }},
    {{ material = "{deck}", b = 1500, h = 120, z = 800, stage = 1 }},
]
bars = [{{ material = "cb400", area = 3000, z = 60 }}]
stirrups = {{ material = "cb400", diameter = 12, spacing = 150, into_deck = true }}
codes.tcvn-uhpc.joint.surface = "rough"

[[demands]]
section = "mixed"
state = "strength"
M = 600
V = 200
""",
        encoding="utf-8",
    )
    ran = cli("section", path, "--json")
    assert ran.code == 0, ran.err
    rows = [row for row in json.loads(ran.out) if row["member"] == "mixed"]
    found = {(row["check"], row["code"], row["status"]) for row in rows if row["check"].endswith(("flexure", "shear"))}
    expected = {("flexure", code, "pass"), ("shear", code, "pass"), ("interface-shear", "tcvn-uhpc", "pass")}
    assert found == expected | ({("flange-shear", "tcvn-uhpc", "pass")} if deck == "u160" else set())
