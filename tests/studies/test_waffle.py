"""Expected values are the paper's, recomputed from its equations, or are textbook results for continuous beams."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx

from opsbridge.materials.errors import InputError
from opsbridge.models.examples import example_path
from opsbridge.postproc.studies.waffle import study_waffle
from opsbridge.postproc.studies.waffle_wheel import strip_effects

P = 1.33 * 72.5e3
BAR = 400 * math.pi * 100


def deck(table, **changes):
    file = tomllib.loads(example_path("waffle-deck").read_text(encoding="utf-8"))
    return file | {table: file.get(table, {}) | changes}


@pytest.fixture(scope="module")
def study():
    return study_waffle("waffle-deck")


@pytest.mark.parametrize(
    ("code", "direction", "c", "Mn"),
    [
        ("Eurocode 2", "sagging", 12.09, 23.99),
        ("Eurocode 2", "hogging", 31.01, 19.80),
        *((code, "sagging", 14.77, 23.93) for code in ("ACI 318-19", "TCVN 11823")),
        *((code, "hogging", 33.47, 19.62) for code in ("ACI 318-19", "TCVN 11823", "AASHTO 2017")),
        # The paper's 14.77 is with α1 = 0.85. Its own Table 3 gives 0.847 at 70 MPa.
        ("AASHTO 2017", "sagging", 2 * BAR / ((0.85 - 0.02 / 6.9) * 70 * 0.65 * 440), 23.93),
    ],
)
def test_each_recomputed_moment(study, code, direction, c, Mn):
    found = study.moments[code][direction]
    assert (found.c, found.M / 1e6) == approx((c, Mn), rel=0.002)


def test_the_widths_and_the_compression_bar(study):
    found = [study.widths[spacing][way] for way in ("sagging", "hogging") for spacing in (550, 600, 850, 900)]
    assert found == approx([440, 587, 587, 880, 430, 573, 573, 860], rel=0.002)
    (bar,) = (pair for pair in study.printed if pair.figure == "hogging, TCVN 11823, bottom bar")
    assert (bar.printed, bar.computed) == (24.86, approx(19.53, rel=0.002))


def by_hand(direction, fc=70, bf=440, top=1.0, bottom=1.0):
    """A rectangle with the tension bar at yield, and the other one elastic (a quadratic in c) or at yield."""
    b, far, near = (bf, bottom, top) if direction == "sagging" else (82, top, bottom)
    beta = max(0.85 - 0.05 * (fc - 28) / 7, 0.65)
    k = min(0.85, 0.85 - 0.02 * (fc - 70) / 7) * fc * beta * b
    c = min(max(np.roots([k, (1.5 * near - far) * BAR, -45 * near * BAR])), (far + near) * BAR / k)
    return far * BAR * (170 - beta * c / 2) + (k * c - far * BAR) * (30 - beta * c / 2)


@pytest.mark.parametrize("direction", ["sagging", "hogging"])
def test_the_parameter_study_by_hand(study, direction):
    ends = {
        "rib spacing": ({"bf": 440}, {"bf": 880}),
        "girder spacing": ({"bf": 1320 / 3}, {"bf": 2310 / 5}),
        "concrete strength": ({"fc": 55}, {"fc": 90}),
        "bottom steel": ({"bottom": 0.7}, {"bottom": 1.5}),
        "top steel": ({"top": 0.7}, {"top": 1.5}),
        "both steels": ({"top": 0.7, "bottom": 0.7}, {"top": 1.5, "bottom": 1.5}),
    }
    for name, series in study.series.items():
        moments = series.moments[direction]
        assert [moments[0], moments[-1]] == approx([by_hand(direction, **end) for end in ends[name]], rel=2e-4), name


def test_the_strip_against_the_closed_forms_of_two_equal_spans():
    S, found = 2000, strip_effects(2000, 3, 0)

    def over_support(centre):
        """The mean of a (S² − a²)/(4 S²) over a tyre."""
        a = np.linspace(centre - 255, centre + 255, 1001)
        return np.mean(a * (S**2 - a**2) / (4 * S**2))

    # One truck astride the middle girder; the second truck's wheels would be 1200 apart, without the 1.2.
    assert found["hogging"].wheels == approx(1.2 * P * 2 * over_support(S - 900), rel=0.003)
    assert found["hogging"].uniform == approx(S**2 / 8, rel=1e-4)
    assert found["shear"].uniform == approx(5 * S / 8, rel=1e-4)
    # One wheel at 0.42 S, and its mate off the strip: the free moment under a patch, less that of the support.
    x = 0.42 * S
    free = x * (S - x) / S - 510 / 8
    assert found["sagging"].wheels == approx(1.2 * P * (free - 0.42 * over_support(x)), rel=0.015)


def test_two_trucks_govern_a_wide_bay():
    S = 6000
    line = [a * (S**2 - a**2) / (4 * S**2) for a in (S - 1500, S - 3300)]  # a truck on each side of the girder
    assert strip_effects(S, 3, 0)["hogging"].wheels == approx(2 * P * sum(line), rel=0.01)


def test_the_rib_is_checked_in_both_materials(study):
    found = {(r.member, r.check, r.combination): r for r in study.records}
    effects = strip_effects(2000, 5, 150)
    dead = 1.25 * 24.5e-6 * (70 * 500 + 82 * 130 * (2 - 82 / 500)) + 1.5 * 1.7e-3 * 500
    V = [dead * effects["shear"].uniform + 1.75 * share * effects["shear"].wheels for share in (500 / 1720, 0.875)]
    shears = [found["hpc, hogging", "shear", name] for name in ("Strength I", "Strength I, wheel on one rib")]
    assert [1e3 * record.demand for record in shears] == approx(V)
    assert [record.status for record in shears] == ["fail", "fail"]
    assert found["hpc, sagging", "flexure", "Strength I"].resistance == approx(0.9 * 23.93, rel=0.002)
    punching = found["hpc, flange", "punching", "hpc, flange"]
    assert 1e3 * punching.demand == approx(1.75 * 1.2 * P)
    assert 1e3 * punching.resistance == approx(0.9 * 0.33 * 70**0.5 * 2 * (545 + 285) * 35)
    decided = {(r.code, r.check) for r in study.records if r.status in ("pass", "fail")}
    assert {("tcvn-uhpc", check) for check in ("flexure", "shear", "crack-width", "punching")} <= decided
    assert ("tcvn11823-5", "crack-control") in decided


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (deck("waffle", flange=200), "waffle.flange: is not less than `depth`"),
        (deck("waffle", girder_spacing=2), "waffle.girder_spacing: 2 mm is outside"),
        (deck("waffle", concrete="uhpc"), "waffle.concrete: 'uhpc' is not a concrete"),
        (deck("wheel", concretes=["uhcp"]), r"wheel.concretes\[1\].*did you mean 'uhpc'"),
        (deck("wheel", stirrups={"material": "cb400"}), "wheel.stirrups.diameter: is missing"),
        ({"materials": {}}, r"has no \[waffle\] table"),
    ],
)
def test_bad_input_names_its_key(file, message):
    with pytest.raises(InputError, match=message):
        study_waffle(file)
