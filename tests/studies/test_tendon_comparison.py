"""Expected values are the worked slab recomputed from its paper's equations, or are worked by hand here."""

import json
import math
import tomllib

import pytest
from pytest import approx
from scipy.integrate import quad

from opsbridge.materials.errors import InputError
from opsbridge.models.examples import example_path
from opsbridge.postproc.studies.tendon_study import compare_tendons

PSI = 0.00689476


def slab(tendon=(), section=(), **compare):
    file = tomllib.loads(example_path("slab-tendons").read_text(encoding="utf-8"))
    file["sections"]["slab"]["tendons"][0].update(tendon)
    file["sections"]["slab"].update(section)
    file["compare"][0].update(compare)
    return file


def rows(file, **overrides):
    return compare_tendons(file, **overrides).comparisons[0].rows


@pytest.fixture(scope="module")
def worked():
    return compare_tendons("slab-tendons")


@pytest.mark.parametrize(
    ("method", "bond", "fps", "M"),
    [
        ("ACI 318", "bonded", 1741.3, 230.3),
        ("ACI 318", "unbonded", 1190.0, 162.9),
        ("Eurocode 2", "bonded", 1617.4, 209.5),
        ("Eurocode 2 at z = 0.95d", "unbonded", 1077.4, 150.5),
        ("CSA A23.3", "bonded", 1734.7, 227.9),
        ("CSA A23.3 modified", "unbonded", 1222.0, 166.2),
        ("Naaman", "unbonded", 1256.8, 171.4),
    ],
)
def test_the_worked_slab_gives_each_recomputed_figure(worked, method, bond, fps, M):
    found = getattr(worked.comparisons[0].rows[method], bond)
    assert (found.fps, found.M / 1e6) == approx((fps, M), rel=0.002)


RHO, CY = 700 / 210e3, 700 * 1674 / (0.799 * 34 * 0.885 * 1000)
BETA = 0.85 - 0.05 * 6 / 7
K = 0.85 * 34 * BETA * 1000
# TCVN 5574 with Rb = 23.5 and Rsp = 1395: γs6 = 1.3 − 0.3 ξ/ξR is linear in the force.
XI_R = 0.662 / (1 + (1395 + 400 - 0.9 * 1086) / 400 * (1 - 0.662 / 1.1))


@pytest.mark.parametrize(
    ("method", "bond", "fps", "block", "phi"),
    [
        ("TCVN 11823", "bonded", 1860 * K / (K + 0.28 * 700 * 1860 / 210), 0.85 * 34, 1),
        ("TCVN 11823", "unbonded", (1086 + 0.63 * 210) / (1 + 0.63 * 700 / K), 0.85 * 34, 1),
        ("CSA A23.3", "unbonded", 1086 + 0.8 * (210 - CY), 0.799 * 34, 1),
        ("CSA A23.3 factored", "bonded", 1678.2, 0.6 * 0.799 * 34, 0.9),
        ("CSA A23.3 factored", "unbonded", 1086 + 0.8 * (210 - 1.5 * CY), 0.6 * 0.799 * 34, 0.9),
        ("Eurocode 2", "unbonded", 0.9 * 1086 + 100, 34 / 1.5, 1),
        ("EN 1992-1-1:2004", "bonded", 1674 / 1.15, 34 / 1.5, 1),
        ("EN 1992-1-1:2004", "unbonded", 1186, 34 / 1.5, 1),
        ("TCVN 5574", "bonded", 1.3 * 1395 / (1 + 0.3 * 1395 * RHO / 23.5 / XI_R), 23.5, 1),
        ("Warwaruk 1962", "unbonded", 1086 + (30_000 - 1e10 * RHO * PSI / 34) * PSI, 0.85 * 34, 1),
        ("ACI 318-63", "unbonded", 1086 + 103.42, 0.85 * 34, 1),
        ("Mattock 1971", "unbonded", 1086 + 68.95 + 1.4 * 102, 0.85 * 34, 1),
        ("ACI 318-71", "unbonded", 1086 + 68.95 + 102, 0.85 * 34, 1),
        ("ACI 318-83", "unbonded", 1086 + 68.95 + 34, 0.85 * 34, 1),
        ("CSA A23.3-M84", "unbonded", 1086 + 0.5 * (210 - 700 * 1674 / (0.85 * 34 * 800)), 0.85 * 34, 1),
    ],
)
def test_the_other_methods_match_their_closed_forms(worked, method, bond, fps, block, phi):
    found, force = getattr(worked.comparisons[0].rows[method], bond), phi * 700 * fps
    assert (found.fps, found.M) == approx((fps, force * (210 - force / (2000 * block))), rel=2e-4)


def t_beam(flip):
    """800 deep, with a 600 × 80 flange that the block overruns, and bars at both faces."""

    def z(height):
        return 800 - height if flip else height

    right = [(150, 0), (150, 720), (300, 720), (300, 800)]
    outline = [(y, z(h)) for y, h in [*right, *((-y, h) for y, h in reversed(right))]]
    materials = {"c": {"type": "concrete", "fc": 28}, "s": {"type": "rebar", "fy": 400}}
    beam = {
        "parts": [{"material": "c", "outline": outline}],
        "bars": [{"material": "s", "area": 1000, "z": z(50)}, {"material": "s", "area": 400, "z": z(760)}],
        "tendons": [{"material": "p", "area": 1000, "z": z(150), "fpe": 1100, "bond": "unbonded"}],
    }
    return {"materials": materials | {"p": {"type": "strand", "fpu": 1860}}, "sections": {"T": beam}}


def test_a_flanged_section_with_bars_by_hand_and_the_same_upside_down():
    sagging, hogging = rows(t_beam(False), span="16 m"), rows(t_beam(True), span="16 m", hogging=True)
    index = (1000 * 1860 + 600 * 400) / (600 * 650 * 28)
    stresses = {"bonded": 1860 * (1 - 0.28 / 0.85 * index), "unbonded": 1170 + 28 * 600 * 650 / 100e3}
    for bond, fps in stresses.items():
        outstands = 0.85 * 28 * 300 * 80
        a = (1000 * fps + 600 * 400 - outstands) / (0.85 * 28 * 300)
        M = 1000 * fps * (650 - a / 2) + 400e3 * (750 - a / 2) + 160e3 * (a / 2 - 40) + outstands * (a / 2 - 40)
        found = getattr(sagging["ACI 318"], bond)
        assert a > 80
        assert (found.fps, found.M) == approx((fps, M), rel=2e-4)
    for name, row in sagging.items():
        for up, down in ((row.bonded, hogging[name].bonded), (row.unbonded, hogging[name].unbonded)):
            assert (up and (up.fps, up.M)) == (down and approx((down.fps, down.M), rel=1e-4, nan_ok=True)), name


def test_a_tendon_over_two_spans_gains_less():
    found = rows(slab({"length": 20_000, "hinges": 1}, loading="point"))
    assert found["Eurocode 2"].unbonded.fps == approx(0.9 * 1086)
    assert found["CSA A23.3"].unbonded.fps == approx(1086 + 0.8 * (210 - CY), rel=1e-4)  # ℓe is 20 m over two hinges
    naaman = found["Naaman"].unbonded
    c = 700 * naaman.fps / (0.85 * 34 * 800)
    assert naaman.fps == approx(1086 + 1.5 * 0.021 * 600 * (210 / c - 1) / 2, rel=1e-4)


def test_the_caps_hold_with_little_steel():
    found = rows(slab({"area": 50}))
    assert found["ACI 318"].unbonded.fps == approx(1086 + 200)
    assert found["Naaman"].unbonded.fps == approx(0.94 * 1674, rel=1e-4)
    assert found["Eurocode 2"].bonded.M == approx(50 * 1860 / 1.15 * 0.95 * 210)


@pytest.mark.parametrize(
    ("loading", "moment"),
    [
        ("uniform", lambda x: 4 * x * (1 - x)),
        ("point", lambda x: 2 * min(x, 1 - x)),
        ("third-point", lambda x: min(3 * x, 1, 3 - 3 * x)),
    ],
)
def test_the_rise_in_service_is_the_mean_along_the_tendon(loading, moment):
    file = slab(loading=loading)
    file["materials"]["c34"]["Ec"] = 25_000
    added = 8 * 700  # n Aps: steel displaces no concrete
    y = 85 * 250e3 / (250e3 + added)
    peak = 8 * 25e6 * y / (1000 * 250**3 / 12 + added * 85 * y)
    straight, parabolic = quad(moment, 0, 1)[0], quad(lambda x: moment(x) * 4 * x * (1 - x), 0, 1)[0]
    found = compare_tendons(file).comparisons[0].service
    assert list(found.values()) == approx([peak, straight * peak, parabolic * peak], rel=1e-4)


@pytest.mark.parametrize(
    ("file", "method", "bond", "why"),
    [
        (slab(span=None), "Naaman", "unbonded", "needs the span"),
        (slab(span=None), "TCVN 11823", "unbonded", "needs the tendon's `length`"),
        (slab({"fpe": 800}), "ACI 318", "bonded", "fpe ≥ 0.5 fpu"),
        (slab({"area": 3000}), "CSA A23.3", "bonded", "c ≤ 0.5 dp"),
        (slab({"area": 3000}), "TCVN 5574", "bonded", "x ≤ ξR h0"),
        (slab(direction="hogging"), "Eurocode 2", "bonded", "compression zone"),
        (slab(section={"parts": [{"material": "c34", "diameter": 500}]}), "ACI 318", "bonded", "flat compression face"),
    ],
)
def test_a_method_that_does_not_apply_says_why_and_gives_no_number(file, method, bond, why):
    found = getattr(rows(file)[method], bond)
    assert math.isnan(found.fps) and math.isnan(found.M)
    assert why in found.notes[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spam": 1}, r"compare\[1\].spam: unknown key; did you mean 'span'"),
        ({"span": 10}, r"compare\[1\].span: 10 mm is outside"),
        ({"section": None, "loading": "two"}, r"compare\[1\].loading"),
    ],
)
def test_bad_input_names_its_key(change, message):
    file = slab()
    file["compare"][0].update(change)
    with pytest.raises(InputError, match=message):
        compare_tendons(file)


def test_the_command_shows_each_printed_figure_beside_its_own(cli):
    line = next(line for line in cli("compare", "slab-tendons").out.splitlines() if "Naaman, unbonded, fps" in line)
    assert "1374" in line and "1256.8" in line
    found = json.loads(cli("compare", "sections", "--json").out)
    methods = {row["method"]: row for row in found["comparisons"][0]["methods"]}
    assert methods["TCVN 5574"]["unbonded"] is None
    assert methods["Naaman"]["unbonded"]["fps_MPa"] is None
    assert cli("compare", "sections", "--section", "pier").code == 2
