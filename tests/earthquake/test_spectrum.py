"""Modes, the response spectrum and Extreme I, against closed forms."""

import math
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from bridges import I33, analysed, changed, finished, model_of
from pytest import approx
from shaking import COLUMN, DECK, FLAT, HOOPS, ONE_PIER, ROCKING, E, G, H, shaken

from opsbridge._analysis.earthquake_modes import cqc, find_modes
from opsbridge.materials import InputError
from opsbridge.models.bridge.earthquake_piers import columns_of, masses
from opsbridge.models.bridge.earthquake_tables import Spectrum, damping_ratio
from opsbridge.models.bridge.structure import MZ, M, N, V
from opsbridge.models.examples import example_path
from opsbridge.postproc.bridge.earthquake_extreme import design_ranges, extreme_feeds
from opsbridge.postproc.bridge.earthquake_findings import earthquake_findings, read_earthquake
from opsbridge.postproc.bridge.feeding import bridge_options
from opsbridge.postproc.store.bridge import read_bridge_results

pytestmark = pytest.mark.opensees

AREA, GIRDER = math.pi * 500**2, 300 * 600 * 25e-6 * 10_000
EI = E * math.pi * 1000**4 / 64 + 200_000 * 20 * math.pi * 14**2 * 430**2 / 2


def findings(tables, folder):
    path = analysed(tables, folder)
    results = read_bridge_results(path)[0]
    return earthquake_findings(path, results, bridge_options(results.model.bridge, "test"))


def test_the_seismic_coefficient_by_hand():
    """Site D: Fpga = 1.5, Fa = 1.52 and Fv = 2.32 by interpolation, so Ts = 0.2784/0.532."""
    spectrum, Ts = Spectrum(PGA=0.15, Ss=0.35, S1=0.12, site="D"), 0.2784 / 0.532
    assert spectrum.acceleration([0, 0.1 * Ts, 0.5 * Ts, 2]) == approx([0.225, 0.3785, 0.532, 0.1392])
    assert spectrum.acceleration(2, damping=0.02) == approx(0.1392 * math.sqrt(10 / 7))
    assert Spectrum(table=((0, 0.2), (1, 0.4))).acceleration([0.5, 9]) == approx([0.3, 0.4])


def test_cqc_by_hand():
    """At 5 % damping and a ratio of 0.9, ρ = 0.02·1.9·0.8538/(0.0361 + 0.03249) = 0.4730."""
    peaks = np.array([[3.0, 3.0], [4.0, -4.0]])
    assert cqc(peaks, np.array([1.0, 0.9]), 0.05) == approx(np.sqrt([25 + 24 * 0.4730, 25 - 24 * 0.4730]), rel=1e-4)
    assert cqc(peaks, np.array([1.0, 1.0]), 0.05) == approx([7, 1])
    assert cqc(peaks, np.array([1.0, 0.01]), 0.05) == approx([5, 5], rel=1e-4)


def test_a_cantilever_on_springs_has_its_period_and_its_spectral_response(tmp_path):
    """The closed form is Rayleigh's, with the static shape of a force at the top."""
    slide, rock = 5e5, 2e12
    found = shaken(changed(ONE_PIER, supports__0__pier__foundation={"along": slide, "pitch": rock / 1e6}), tmp_path)
    z = np.array([0, H / 2, H])
    shape = 1 / slide + z * H / rock + z**2 * (3 * H - z) / (6 * 0.5 * EI) + ROCKING * (z == H)
    mass = (AREA * H * 25e-6 * np.array([0.25, 0.5, 0.25]) + [0, 0, DECK + GIRDER]) / G
    mode, period = found.modes.dominant[0], 2 * math.pi * math.sqrt(mass @ shape**2 / shape[-1])
    assert found.modes.period[mode] == approx(period, rel=2e-3)
    assert found.modes.mass[0] == approx(mass.sum())
    factor = mass @ shape / (mass @ shape**2)
    assert found.modes.shares[mode, 0] == approx(factor * (mass @ shape) / mass.sum(), rel=2e-3)
    assert found.peaks.piers[0, 0, 0] == approx(
        factor * (shape[-1] - ROCKING) * 0.3 * G * (period / 2 / math.pi) ** 2, rel=4e-3
    )
    assert found.peaks.base_shear[0] == approx(factor * (mass @ shape) * 0.3 * G, rel=2e-3)


def test_a_simple_span_has_the_periods_of_a_beam():
    """T = 2L²/(n²π)·√(m/EI), and the first holds 8/π² of the mass. This model is large enough for Lanczos' method."""
    model = model_of(
        changed(ONE_PIER, supports=None, loads=None, sections__beam__bars=None, analysis__element_length=250)
    )
    modes, m = find_modes(finished(model), masses(model), 12), 300 * 600 * 25e-6 / G
    first = 2 * 10_000**2 / math.pi * math.sqrt(m / (E * 300 * 600**3 / 12))
    up = modes.shares[:, 2].argmax()
    sliding = 1 + 2 * (300 * math.pi / 10_000) ** 2  # it turns about the fixed bearing, 300 mm below its axis
    assert modes.period[up] == approx(first * math.sqrt(sliding), rel=2e-3)
    assert modes.participation[up, 2] ** 2 == approx(8 / math.pi**2 * m * 10_000 / sliding, rel=3e-3)
    assert modes.period[modes.dominant[1]] == approx(2 * first, rel=1e-3), "it is half as wide as it is deep"


@pytest.fixture(scope="module")
def one_pier(tmp_path_factory):
    path = analysed(changed(ONE_PIER, earthquake__R=2), tmp_path_factory.mktemp("pier"))
    results = read_bridge_results(path)[0]
    return results, read_earthquake(path).peaks, columns_of(results.model, 0)[0].elements[0]


def with_table(results, **keys):
    bridge = results.model.bridge
    bridge = bridge.model_copy(update={"earthquake": bridge.earthquake.model_copy(update=keys)})
    return replace(results, model=replace(results.model, bridge=bridge))


def test_extreme_i_divides_only_the_moments_and_takes_both_permanent_factors(one_pier):
    results, peaks, base = one_pier
    low, high = design_ranges(results, peaks, len(results.model.sequence.stages) - 1, False)
    weight, shear = DECK + GIRDER / 2 + AREA * H * 25e-6, peaks.forces[0, base, 0, V]
    assert shear == approx(0.3 * (DECK + GIRDER + AREA * H * 25e-6 / 2), rel=0.02)
    tipping = shear * 300 / 10_000  # the mass lies above the bearings
    assert low[0, base, 0, N] == approx(-1.25 * weight - tipping, rel=1e-3)
    assert high[0, base, 0, N] == approx(-0.9 * weight + tipping, rel=1e-3)
    assert high[:, base, 0, V] == approx([shear, 0.3 * shear], rel=1e-3)
    assert high[:, base, 0, M] == approx(np.array([1, 0.3]) * shear * H / 2, rel=0.01)
    assert high[0, base, 0, MZ] == approx(0.3 * high[1, base, 0, MZ], rel=1e-3)


def test_the_checks_get_every_pairing_of_signs(one_pier):
    results, peaks, _ = one_pier
    rows = next(rows for rows in extreme_feeds(results, peaks, "") if not rows.stations.is_girder).demands
    at_base = rows.take(rows.x == 0)
    corners = zip(at_base.N > at_base.N.mean(), at_base.M > 0, at_base.Mz > 0, strict=True)
    assert rows.state == "extreme" and len(set(corners)) == 8


def test_overstrength_limits_the_shear_to_what_the_hinge_delivers(one_pier):
    """Mn is about 2740 kN·m at 2.7 MN, by the stress block with the bars as a thin ring."""
    results, peaks, base = one_pier
    strong, stage = replace(peaks, forces=3 * peaks.forces), len(results.model.sequence.stages) - 1
    high = design_ranges(with_table(results, column_shear="overstrength"), strong, stage, False)[1]
    P, angle = 1.25 * (DECK + GIRDER / 2 + AREA * H * 25e-6), np.linspace(0, math.pi, 721)
    beta, moments, forces = 0.85 - 0.05 * 12 / 7, [], []
    for c in range(200, 500, 5):
        half = math.acos(1 - beta * c / 500)
        block = 0.85 * 40 * 500**2 * np.array([half - math.sin(half) * math.cos(half), 1000 / 3 * math.sin(half) ** 3])
        z = 430 * np.cos(angle)
        stress = np.clip(600 * (z - 500 + c) / c, -400, 400) - 34 * (z > 500 - beta * c)
        forces.append(block[0] + 20 * math.pi * 14**2 * stress.mean())
        moments.append(block[1] + 20 * math.pi * 14**2 * (stress * z).mean())
    own = np.ptp(strong.forces[0, base : base + 2, :, V])
    assert high[0, base, 0, V] == approx(1.3 * np.interp(P, forces, moments) / H + own, rel=0.02)
    assert high[0, base, 0, V] < 0.5 * strong.forces[0, base, 0, V]


def test_uhpc_piers_stay_elastic_uncracked_and_lightly_damped(tmp_path):
    materials = tomllib.loads(example_path("uhpc-girder").read_text(encoding="utf-8"))["materials"]
    uhpc = next(table for table in materials.values() if table["type"] == "uhpc")
    tables = changed(ONE_PIER, materials__u=uhpc, sections__column__parts__0__material="u", earthquake__R=3)
    tables["earthquake"]["pushover"] = {"directions": ["along"], "drift": 0.01}
    path = analysed(tables, tmp_path)
    results, found = read_bridge_results(path)[0], read_earthquake(path)
    base, modulus = columns_of(results.model, 0)[0].elements[0], results.model.bridge.material("u").modulus
    stiffness = 3 * (modulus * math.pi * 1000**4 / 64 + 200_000 * 20 * math.pi * 14**2 * 430**2 / 2) / H**3
    mass = (DECK + GIRDER + 0.3 * AREA * H * 25e-6) / G
    assert found.modes.period[found.modes.dominant[0]] == approx(
        2 * math.pi * math.sqrt(mass / stiffness + mass * ROCKING), rel=0.01
    )
    assert damping_ratio(results.model.bridge) == 0.02
    high = design_ranges(results, found.peaks, len(results.model.sequence.stages) - 1, False)[1]
    assert high[0, base, 0, M] == approx(0.3 * math.sqrt(10 / 7) * mass * G * H, rel=0.02)
    assert found.runs[0].converged and found.runs[0].force[1, 0] / found.runs[0].displacement[1, 0] == approx(
        stiffness - (DECK + GIRDER / 2 + AREA * H * 25e-6) / H, rel=0.03
    )


def test_too_few_modes_or_too_low_a_zone_never_pass(tmp_path):
    site = {"PGA": 0.3, "Ss": 0.7, "S1": 0.3, "site": "C"}
    records = findings(changed(ONE_PIER, earthquake={"spectrum": site, "max_modes": 1}), tmp_path).records
    assert "pass" not in {record.status for record in records}
    notes = {record.check: record.note for record in records if not record.code}
    assert "raise earthquake.max_modes" in notes["modal-mass"]
    assert "SD1 = 0.450 belongs to zone 3" in notes["seismic-zone"]


def test_a_jacket_stands_in_for_hoops_only_if_it_is_allowed_and_strong_enough(tmp_path):
    """fl = 0.65·2·n·0.333·230 000·0.004/1000 = 0.398n MPa, against 0.06·40."""
    tables = changed(
        ONE_PIER,
        materials__frp={"type": "frp", "fibre": "carbon", "E": 230_000, "rupture_strain": 0.015, "ply": 0.333},
        sections__column__stirrups=HOOPS | {"spacing": 200},
    )
    for plies, allowed, hoops, jacket in (
        (7, True, "not-required", {"pass"}),
        (6, True, "fail", {"fail"}),
        (7, False, "fail", set()),
    ):
        wrap = [{"piers": [1], "frp": [{"material": "frp", "use": "confinement", "plies": plies}]}]
        records = findings(changed(tables, strengthening=wrap, earthquake__wrap_as_hoops=allowed), tmp_path).records
        seismic = [r for r in records if r.clause == "10.11.4.1" and r.check.startswith("confinement")]
        assert {(r.condition, r.status) for r in seismic} == {("before", "fail"), ("after", hoops)}
        own = [record for record in records if (record.clause, record.check) == ("9.3.2", "confinement")]
        assert {record.status for record in own} == jacket
        assert all((r.demand, r.resistance) == approx((2.4, 0.39827 * plies), rel=1e-4) for r in own)


def test_a_bent_on_a_skew_bridge_checks_its_columns_cap_and_girders(tmp_path):
    pier = {"section": "column", "height": H, "columns": [-2500, 2500], "cap": "cap", "elements": 2}
    pads = {"bearing": "elastomeric", "shear_stiffness": 2000, "vertical_stiffness": 1e6}
    bars = [{"material": "bar", "area": 12_000, "z": z} for z in (80, 1320)]
    tables = changed(
        I33,
        materials__c=ONE_PIER["materials"]["c"],
        materials__bar=ONE_PIER["materials"]["bar"],
        analysis={
            "creep": False,
            "shrinkage": False,
            "steps_per_decade": 1,
            "nonlinear": False,
            "element_length": 17_000,
        },
        traffic__model="none",
        layout={"spans": [33_000, 33_000], "skew": 20, "joints": "link-slab"},
        girders__overhang=400,
        girders__count=2,
        girders__spacing=6000,
        diaphragms=None,
        sections__column=COLUMN,
        sections__cap={"parts": [{"material": "c", "b": 1600, "h": 1400}], "bars": bars, "stirrups": HOOPS},
        supports=[pads, pads | {"pier": pier}, pads],
        earthquake={"spectrum": FLAT, "pushover": {"directions": ["across"], "drift": 0.02}},
    )
    path = analysed(tables, tmp_path)
    results, found = read_bridge_results(path)[0], read_earthquake(path)
    weight = results.model.structure.reactions(results.history.springs[-1].sum(axis=0))[:, 2].sum()
    assert masses(results.model)[:, 0].sum() * G == approx(weight)
    assert found.modes.captured >= 0.9
    assert np.all(found.peaks.base_shear < 0.3 * weight) and np.all(found.peaks.base_shear > 0.22 * weight)
    roles = {rows.stations.zone.role for rows in extreme_feeds(results, found.peaks, "")}
    assert roles == {"girder", "cap", "column"}
    run = found.runs[0]
    assert run.converged and {x for name, x in zip(run.event, run.event_x, strict=True) if name == "bar yield"} == {
        0,
        H,
    }


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"earthquake__spectrum": {"PGA": 0.1}}, "earthquake.spectrum.Ss: is missing"),
        ({"earthquake__spectrum": {"table": [[0.1, 0.3], [1, 0.2]]}}, "periods rising from 0"),
        ({"earthquake__pushover": {"piers": [2]}}, r"earthquake.pushover.piers: should be among .* \[1\]"),
        ({"earthquake__pushover": {}, "supports": None}, "earthquake.pushover: needs a pier"),
        ({"earthquake__pushover": {}, "sections__column__bars": None}, "sections.column: needs bars"),
        ({"earthquake__histories": [{"scale": 2}]}, r"histories\[1\].along: is missing"),
    ],
)
def test_bad_input_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        model_of(changed(ONE_PIER, **changes))
