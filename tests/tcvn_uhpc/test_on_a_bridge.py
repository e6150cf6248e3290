"""What a bridge feeds and a section file cannot: stresses that vary along a strand, and the nonlinear laws."""

from dataclasses import replace

import numpy as np
import pytest
from building import demands_of, section_of
from pytest import approx

from opsbridge.postproc import mechanics
from opsbridge.postproc.codes.checking import check_section
from opsbridge.postproc.codes.registry import read_options, standards

UHPC = {"type": "uhpc", "fck": 160, "fcm": 175, "Ecm": 52000, "fctk_el": 8, "fctm_el": 9, "fctfk": 8.5, "fctfm": 10}
MATERIALS = {
    "u": UHPC | {"Lf": 14, "H_prism": 100, "fci": 100, "fctk_el_i": 6},
    "s": {"type": "rebar", "grade": "CB300-T"},
    "p": {"type": "strand", "fpu": 1860},
}
PARTS = [{"material": "u", "b": 200, "h": 450}]
LPT = 1.25 * 0.19 * 15.2 * 1300 / (1.35 * (1 + 0.4 * 8 / 9) * 6 / 1.5)


def ramped(to_end, over):
    """A central strand whose 1300 MPa builds up over this length."""
    strand = {"material": "p", "area": 900, "z": 225, "fpe": 1300, "bond": "pretensioned", "diameter": 15.2}
    section = section_of(MATERIALS, parts=PARTS, tendons=[strand])
    stress = 1300 * np.minimum(to_end / over, 1)
    return mechanics.lock_in(replace(section, tendons=(replace(section.tendons[0], fpe=stress, fpt=stress),)))


def column(records, check, field="demand"):
    return [getattr(record, field) for record in records if record.check == check]


def test_release_is_checked_with_the_short_transfer_length():
    to_end = np.array([100.0, 400.0, 5000.0])
    found = check_section(ramped(to_end, 912), demands_of("transfer", to_end=to_end))
    assert column(found, "concrete-compression") == approx(13 * np.minimum(to_end / (0.4 * LPT), 1))


@pytest.mark.parametrize("over", [300, 912])
def test_the_web_gets_the_slower_of_the_two_build_ups_and_not_both(over):
    to_end = np.array([200.0, 5000.0])
    found = check_section(ramped(to_end, over), demands_of("service-i", V=1e5, to_end=to_end))
    sigma = 0.95 * 13 * np.minimum(to_end / max(over, 1.2 * LPT), 1)
    assert column(found, "web-cracking", "resistance") == approx(np.sqrt(0.35 * 8 * (8 + 2 / 3 * sigma)))


def test_detailing_is_reported_once_for_each_station():
    section = section_of(MATERIALS, parts=PARTS, bars=[{"material": "s", "count": 2, "diameter": 16, "z": 50}])
    found = check_section(section, demands_of(M=1e7, x=np.array([0.0, 0.0, 500.0, 500.0])))
    assert column(found, "cover", "x") == [0, 500]
    assert column(found, "bar-class", "status") == ["fail"] * 2  # it stretches 2 %, and class B needs 5 %


def test_a_nonlinear_run_takes_design_laws_that_end():
    standard, options = standards()["tcvn-uhpc"], read_options("", {})["tcvn-uhpc"]
    section = section_of(MATERIALS, parts=PARTS, bars=[{"material": "s", "area": 500, "z": 50}])
    laws = standard.nonlinear_laws(section, options)
    assert laws(section.bars[0]).stress(0.01) == approx(300 / 1.15)
    assert laws(section.bars[0]).ultimate[1] == approx(0.018)
    assert laws(section.parts[0]).tangent(-1e-7) == approx(52000 / 1.2, rel=1e-3)
    plain = replace(section, bars=())
    assert standard.nonlinear_laws(plain, options)(plain.parts[0]).ultimate[1] == approx(14 / 4 / 300)


def test_a_bar_over_300_mpa_leaves_the_verdict_to_the_fatigue_state():
    materials = MATERIALS | {"s": {"type": "rebar", "fy": 500}}
    section = section_of(materials, parts=PARTS, bars=[{"material": "s", "area": 942, "z": 40}])
    found = [check_section(section, demands_of("service-i", M=240e6, analysis=way)) for way in ("given", "linear")]
    assert [column(records, "fatigue-bar-stress", "status") for records in found] == [["not-checked"], ["not-required"]]
