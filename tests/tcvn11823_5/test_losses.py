"""Clause 9.5 against hand calculations and the test cases of WSDOT's bridge library, WBFL."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from flexural import MATERIALS, composite, details, rectangle, tendon, working
from pytest import approx

from opsbridge.materials import Concrete, InputError, Strand
from opsbridge.postproc.codes.tcvn11823_5.losses import (
    Deck,
    Girder,
    approximate_loss,
    elastic_shortening,
    refined_losses,
)

KSI, INCH = 6.894757, 25.4
PRETENSIONED = composite(tendons=[tendon(2000, 200, bond="pretensioned")])
TABLE = {"section": "s", "fpj": 1395, "humidity": 80, "M_self": 400, "transfer_age": 7, "deck_age": 60}


@pytest.fixture
def reference(shared):
    return json.loads(shared("data/lrfd_reference_cases.json").read_text(encoding="utf-8"))


class Concrete2005(Concrete):
    """The creep and shrinkage of AASHTO's 2005 interims, in US units, with drying from first loading."""

    def _factors(self, days, size):
        fci = self.fci / KSI
        return max(1.45 - 0.13 * size / INCH, 1.0) * 5 / (1 + fci) * days / (61 - 4 * fci + days)

    def creep(self, age, loaded_at, humidity, size):
        return 1.9 * (1.56 - 0.008 * humidity) * self._factors(age - loaded_at, size) * loaded_at**-0.118

    def shrinkage(self, age, humidity, size):
        return 0.48e-3 * (2 - 0.014 * humidity) * self._factors(np.subtract(age, 1), size)


def wbfl_girder(given, kind=Concrete):
    concrete = kind(fc=given["fc"] / 1e6, fci=given["fci"] / 1e6, Ec=given["Ec"] / 1e6, Eci=given["Eci"] / 1e6)
    deck = None
    if "A_deck" in given:
        epc = given["e_permanent"] + given["yb_composite"] - given["yb"]
        deck = Deck(
            kind(fc=given["fc_deck"] / 1e6, Ec=given["Ec_deck"] / 1e6),
            *(given["A_deck"] * 1e6, given["A_composite"] * 1e6, given["I_composite"] * 1e12),
            *(epc * 1e3, -given["e_deck"] * 1e3, given["deck_volume"] / given["deck_surface"] * 1e3),
        )
    size = given["Ag"] / given.get("girder_surface", 1) * 1e3
    section = (given["Aps_permanent"] * 1e6, given["Ag"] * 1e6, given["Ig"] * 1e12, given["e_permanent"] * 1e3, size)
    return Girder(concrete, Strand(fpu=1861.6, Ep=196_500), *section, deck=deck)


def test_creep_against_wbfl(reference):
    """Only ktd differs: the 2015 form, which TCVN 11823-5 has, reaches half its final value sooner."""
    given, expected = reference["creep_2005"]["input"], reference["creep_2005"]["expected"]
    concrete = Concrete(fc=70, fci=given["fci"] * KSI)
    psi = concrete.creep(
        given["ti"] + given["t"], given["ti"], given["humidity_pct"], given["volume_to_surface"] * INCH
    )
    ktd = 120 / (12 * (100 - 4 * 8) / (8 + 20) + 120)
    assert psi == approx(expected["creep_coefficient"], rel=0.02)
    assert psi == approx(expected["creep_coefficient"] * ktd / expected["ktd"] * 35 / 62.158 / expected["kf"], rel=2e-3)


def test_elastic_shortening_against_wbfl(reference):
    """Its temporary top strands enter as a force and a moment, since (125) has one group."""
    given, expected = (reference["elastic_shortening"][key] for key in ("input", "expected"))
    concrete = Concrete(fc=60, Ec=40_000, Eci=given["Eci"] / 1e6)
    section = (given["Aps_permanent"] * 1e6, given["Ag"] * 1e6, given["Ig"] * 1e12, given["e_permanent"] * 1e3)
    girder = Girder(concrete, Strand(fpu=1860, Ep=given["Ep"] / 1e6), *section, 75)
    fp = (given["fpj"] - given["initial_relaxation"]) / 1e6
    force = given["Aps_temporary"] * (fp * 1e6 - expected["gross_iterative"]["temporary"])
    M = given["M_girder"] * 1e3 - force * (given["e_temporary"] * 1e3 + girder.Ig / girder.Ag / girder.epg)
    loss = elastic_shortening(girder, fp, M).value
    assert loss == approx(expected["gross_iterative"]["permanent"] / 1e6, rel=2e-3)


def test_approximate_loss_against_wbfl(reference):
    """35/(7 + f'ci), 83 and 17 MPa are the rounded 5/(1 + f'ci), 12 and 2.4 ksi."""
    given, expected = (
        reference["approximate_losses"][key] for key in ("input", "expected_cumulative_permanent_strand")
    )
    before = expected["before_transfer"] / 1e6
    loss = approximate_loss(wbfl_girder(given), given["fpj_permanent"] / 1e6 - before, given["humidity_pct"]).value
    assert loss == approx(expected["final"] / 1e6 - before, rel=0.02)


@pytest.mark.parametrize(("kind", "tolerance"), [(Concrete, 0.03), (Concrete2005, 0.01)])
def test_refined_losses_against_wbfl(reference, kind, tolerance):
    """Its temporary strands act until the deck is cast, and its 2005 edition never lets ΔfpCD be a gain."""
    given, expected = (reference["refined_losses"][key] for key in ("input", "expected_cumulative_permanent_strand"))
    girder, before = wbfl_girder(given, kind), expected["before_transfer"] / 1e6
    fp = given["fpj_permanent"] / 1e6 - before
    Mg, Md, Ms = (given[key] * 1e3 for key in ("M_girder", "M_added_on_girder", "M_superimposed"))
    temporary = -given["Aps_temporary"] * 1e6 * fp * (given["e_temporary"] * 1e3 + girder.Ig / girder.Ag / girder.epg)
    fpt = fp - elastic_shortening(girder, fp, Mg + temporary)
    found = refined_losses(
        girder, fpt, Mg + temporary, Md - temporary, Ms, humidity=75, transfer=1, deck=120, final=2000
    )
    assert (found.SR + found.CR + found.R1).value == approx(expected["after_deck"] / 1e6 - before, rel=tolerance)
    assert (found.total - min(found.CD.value, 0)).value == approx(expected["final"] / 1e6 - before, rel=tolerance)


def test_refined_losses_by_hand():
    """400 × 1000 under 1500 × 200, with 2000 mm² at 300 below the girder's centroid."""
    girder, deck = (part.material for part in PRETENSIONED.parts)
    Ig, n, ni = 400 * 1000**3 / 12, 197_000 / girder.Ec, 197_000 / girder.Eci
    Ad = 3e5 * deck.Ec / girder.Ec
    Ac = 4e5 + Ad
    z = (4e5 * 500 + Ad * 1100) / Ac
    Ic = Ig + 4e5 * (z - 500) ** 2 + Ad * (200**2 / 12 + (1100 - z) ** 2)
    on_girder, on_composite = 2000 * (1 / 4e5 + 300**2 / Ig), 2000 * (1 / Ac + (z - 200) ** 2 / Ic)

    def factor(fci, days):  # ks is 1 for the girder and 1.45 - 0.0051 × 100, so 1, for the deck
        return 35 / (7 + fci) * days / (12 * (100 - 0.58 * fci) / (0.145 * fci + 20) + days)

    def psi(age, loaded, fci=36):
        return 1.9 * 0.92 * factor(fci, age - loaded) * loaded**-0.118

    def shrinkage(age, fci=36):
        return 0.48e-3 * 0.88 * factor(fci, age - 7)

    fpt = 1395.0
    for _ in range(30):
        fcgp = fpt * on_girder - 4e8 * 300 / Ig
        fpt = 1395 - ni * fcgp
    Kid, Kdf = (1 / (1 + ni * share * (1 + 0.7 * psi(36_500, 7))) for share in (on_girder, on_composite))
    R = fpt / 30 * (fpt / 1674 - 0.55)
    early = (197_000 * shrinkage(60) + ni * fcgp * psi(60, 7)) * Kid + R
    change = -early * on_girder - 3e8 * 300 / Ig - 1e8 * (z - 200) / Ic
    CD = (ni * fcgp * (psi(36_500, 7) - psi(60, 7)) + n * change * psi(36_500, 60)) * Kdf
    force = shrinkage(36_440, 24) * 3e5 * deck.Ec / (1 + 0.7 * psi(36_440, 1, 24))
    SS = -n * force * (1 / Ac - (z - 200) * (1100 - z) / Ic) * Kdf * (1 + 0.7 * psi(36_500, 60))
    left = fpt - early - 197_000 * (shrinkage(36_500) - shrinkage(60)) * Kdf - CD - R + SS

    jack, assumed, final = details("losses", {"s": PRETENSIONED}, **TABLE, M_deck=300, M_superimposed=100)
    assert (jack.demand, jack.resistance) == (1395, 1395)
    assert (assumed.demand, assumed.resistance, assumed.status) == (1100, approx(left), "pass")
    assert (final.demand, final.resistance) == (approx(left), approx(0.8 * 1674))
    assert working(assumed)["ΔfpSS"] == approx(SS)
    assert {"E7", "E8", "P12"} <= set(assumed.errata.split())


def test_an_assumed_prestress_that_the_losses_do_not_leave_fails():
    section = composite(tendons=[tendon(2000, 200, 1300, bond="pretensioned")])
    assert details("losses", {"s": section}, **TABLE)[1].status == "fail"


def test_approximate_method_and_its_scope():
    record = details("losses", {"s": PRETENSIONED}, **TABLE, method="approximate")[1]
    assert working(record)["ΔfpLT"] == approx((10 * 1395 * 2000 / 4e5 + 83) * 0.9 * 35 / 43 + 17)
    bare = rectangle(400, 1000, "c45", tendons=[tendon(2000, 200, bond="pretensioned")])
    assert details("losses", {"s": bare}, **TABLE, method="approximate")[1].status == "outside-scope"
    assert details("losses", {"s": bare}, {"segmental": True}, **TABLE)[1].status == "outside-scope"


POST = {**TABLE, "deck_age": 7, "length": "30 m", "angle_change": 12, "friction": 0.2, "anchor_set": 6, "tendons": 2}
DUCTED = rectangle(400, 1000, "c45", tendons=[tendon(1000, 150), tendon(1000, 250)])


def test_post_tensioned_losses():
    """Friction is even, so the set reaches the ℓ at which fpj(1 - e^-kℓ)²/k is the set times Ep."""
    k = 6.6e-7 + 0.2 * math.radians(12) / 30_000
    reach = -math.log(1 - math.sqrt(6 * 197_000 * k / 1395)) / k
    _, anchor, along, assumed, _ = details("losses", {"s": DUCTED}, **POST)
    values, peak = working(assumed), 1395 * math.exp(-k * reach)
    assert values["ΔfpF"] == approx(1395 * (1 - math.exp(-k * 15_000)))
    assert values["fp seated"] == approx(peak**2 / (1395 * math.exp(-k * 15_000)), rel=1e-5)
    assert along.demand == approx(peak, rel=1e-4)
    assert (anchor.demand, anchor.status) == (approx(1395 * math.exp(-k * 30_000)), "fail")  # the dead end
    assert values["ΔfpES"] == approx(0.25 * 197_000 / DUCTED.parts[0].material.Eci * values["fcgp"])
    assert (values["ΔfpLT,id"], "half of the relaxation" in assumed.note) == (0, True)


def test_a_late_deck_does_not_wipe_out_the_early_losses():
    soon, late = (details("losses", {"s": DUCTED}, **{**POST, "deck_age": age})[3] for age in (7, 200))
    assert late.resistance == approx(soon.resistance, rel=0.01)


def test_deviators():
    table = {**POST, "angle_change": 0, "wobble": 0, "anchor_set": 0, "deviators": [5, 3]}
    values = working(details("losses", {"s": DUCTED}, **table)[3])
    assert values["fp seated"] == approx(1395 * math.exp(-0.2 * (math.radians(8) + 0.08)))


def test_a_slab_shortens_a_quarter_as_much():
    girder = Girder.of(DUCTED)
    slab, beam = (elastic_shortening(replace(girder, slab=is_slab), 1300, 0).value for is_slab in (True, False))
    assert slab == approx(beam / 4, rel=0.02)


@pytest.mark.parametrize(
    ("section", "changes", "message"),
    [
        (DUCTED, {}, "length: is missing"),
        (rectangle(), {}, "section: needs tendons"),
        (PRETENSIONED, {"deck_age": None}, "deck_age: is missing"),
        (PRETENSIONED, {"deck_age": 3}, "deck_age: should lie between"),
        (PRETENSIONED, {"transfer_age": None}, "transfer_age: is missing"),
        (PRETENSIONED, {"fpj": 1900}, "fpj: is not below fpu"),
        (PRETENSIONED, {"humidity": 0.8}, "humidity: 0.8 is outside"),
    ],
)
def test_bad_input(section, changes, message):
    with pytest.raises(InputError, match=message):
        details("losses", {"s": section}, **{**TABLE, **changes})


@pytest.mark.parametrize("gradual", [True, False])
def test_restraint_relieved_by_creep(gradual):
    psi = Concrete(**MATERIALS["c45"]).creep(1000, 7, 80, 150)
    table = {"material": "c45", "humidity": 80, "volume_to_surface": 150, "loaded_at": 7, "gradual": gradual}
    (later,) = details("restraint", **table, force=-500, resistance=400, age=1000)
    assert later.demand == approx(500 * ((1 - math.exp(-psi)) / psi if gradual else math.exp(-psi)))
    (at_once,) = details("restraint", **table, force=500, resistance=400, age=7)
    assert (later.status, at_once.status, at_once.demand) == ("pass", "fail", 500)


def test_strand_law_against_wbfl(reference):
    strains, stresses = np.array(reference["strand_power_formula"]["expected_strain_stress"]).T
    assert Strand(fpu=1861.6, Ep=196_500).law().stress(strains) == approx(stresses / 1e6, rel=2e-4)
