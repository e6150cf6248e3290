"""The nonlinear route against hand calculations of collapse."""

import numpy as np
import pytest
from bridges import BEAM, I33, TWO_SPAN, analysed, bay_at, changed
from pytest import approx

from opsbridge.models.bridge.structure import M
from opsbridge.postproc.assess import assess
from opsbridge.postproc.codes.record import governing
from opsbridge.postproc.store.bridge import read_bridge_results

pytestmark = pytest.mark.opensees
ONE_SPAN = changed(TWO_SPAN, layout={"spans": [20_000]}, analysis__nonlinear=True, traffic__roadway=3000)


def push_for(path, reason, condition=""):
    results = read_bridge_results(path)[0]
    return results, next(push for push in results.pushes if (push.governs, push.condition) == (reason, condition))


def rectangle(area, depth=1500, width=1200):
    """Mn with the rectangular block, which the parabola matches within 0.3 % at these ratios of steel."""
    force = area * 400
    return force * (depth - force / (0.85 * 35 * width) / 2)


def with_bars(area, **changes):
    return changed(ONE_SPAN, sections__beam__bars=[{"material": "cb400", "area": area, "z": 100}], **changes)


def load_factors(path):
    return [record for record in assess(path).records if record.check == "load-factor"]


@pytest.mark.parametrize(
    ("area", "limit", "status"),
    [(19_000, "concrete crushing", "pass"), (9000, "concrete crushing", "fail"), (3000, "bar rupture", "fail")],
)
def test_a_simple_span_reaches_its_section_capacity(tmp_path, area, limit, status):
    """At crushing the bars strain 0.003(d - c)/c, against 0.075 at rupture. The least cannot carry the self-weight."""
    path = analysed(with_bars(area), tmp_path)
    _, push = push_for(path, "sagging")
    assert push.limit == limit
    assert push.forces[-1, ..., M].max() == approx(rectangle(area), rel=0.01)
    assert (push.design_step >= 0) == (status == "pass")
    assert {record.status for record in load_factors(path)} == {status}


def test_the_factored_load_gives_the_moment_of_statics_and_the_load_factor_scales_it(tmp_path):
    results, push = push_for(analysed(with_bars(19_000), tmp_path), "sagging")
    x = results.model.grid.ends[push.station[:2]]
    line = np.interp(x + np.array([[-4300, 0, 4300], [4300, 0, -4300]]), [0, x, 20_000], [0, x * (1 - x / 20_000), 0])
    factored = (1.25 * 47.04 + 1.75 * 1.2 * 9.3) * x * (20_000 - x) / 2 + 1.75 * 1.2 * 1.33 * (
        line @ [35e3, 145e3, 145e3]
    ).max()
    assert push.forces[push.design_step][push.station[:2]][M] == approx(factored, rel=1e-4)
    assert push.load_factor[push.design_step] == approx(1)
    assert push.load_factor[-1] == approx(rectangle(19_000) / factored, rel=0.01)


def test_a_continuous_beam_redistributes_its_moments_beyond_first_yield(tmp_path):
    bars = [{"material": "cb400", "area": 19_000, "z": 100}, {"material": "cb400", "area": 9000, "z": 1500}]
    path = analysed(changed(TWO_SPAN, analysis__nonlinear=True, sections__beam__bars=bars), tmp_path)
    results, push = push_for(path, "hogging")
    pier = push.forces[:, bay_at(results.model, 20_000), 0, M]
    assert -pier[-1] == approx(rectangle(9000), rel=0.1)
    assert push.forces[-1, ..., M].max() / -pier[-1] > 1.3 * push.forces[0, ..., M].max() / -pier[0]


def test_weak_stirrups_are_the_first_limit_though_fibres_know_no_shear(tmp_path):
    stirrups = {"material": "cb400", "legs": 2, "diameter": 10, "spacing": 400}
    worst = max(
        load_factors(analysed(with_bars(30_000, sections__beam__stirrups=stirrups), tmp_path)), key=lambda r: r.severity
    )
    assert "shear resistance" in worst.note


def test_a_deck_joins_free_of_stress_and_stiffens_the_girder_as_the_closed_form_says(tmp_path):
    """Concrete this strong has a straight design law, and the prestress keeps it from cracking."""
    prestress = {"material": "strand", "bond": "pretensioned", "jack": 1000, "transfer_length": 0}
    tables = changed(
        BEAM,
        materials__c={"type": "concrete", "fc": 150, "fci": 150, "Ec": 30_000, "unit_weight": 25},
        sections__beam__parts=[{"material": "c", "b": 600, "h": 1200}],
        deck={"material": "c", "width": 3000, "thickness": 200},
        girders__prestress={**prestress, "tendons": [{"area": 6000, "z_end": 600, "z_mid": 600}]},
        loads=[{"name": "surfacing", "kind": "DW", "pressure": 5}],
        analysis__nonlinear=True,
    )
    _, push = push_for(analysed(tables, tmp_path), "sagging")
    deflection = dict(zip(push.stage, push.deflection, strict=True))
    girder, flange, bare = 600 * 1200 + 6000 * 200 / 30, 3000 * 200, 600 * 1200**3 / 12
    composite = bare + 3000 * 200**3 / 12 + girder * flange / (girder + flange) * 700**2
    per_load = 5 * 10_000**4 / (384 * 30_000)
    assert deflection["deck"] - deflection["transfer"] == approx(1.25 * 15 * per_load / bare, rel=0.01)
    assert deflection["finishes"] - deflection["deck"] == approx(1.5 * 15 * per_load / composite, rel=0.01)


def test_a_run_that_is_cut_short_is_not_a_pass(tmp_path):
    path = analysed(with_bars(19_000, analysis__max_steps=5), tmp_path)
    assessment = assess(path)
    assert not assessment.complete
    assert {record.status for record in assessment.records if record.check == "load-factor"} == {"not-checked"}


def test_halving_the_element_length_and_the_time_step_changes_no_utilisation_by_1_percent(tmp_path):
    def utilisations(name, **settings):
        (tmp_path / name).mkdir()
        records = assess(analysed(changed(I33, analysis=settings), tmp_path / name)).records
        decided = [record for record in records if record.status in ("pass", "fail")]
        keys = ("analysis", "combination", "clause", "check")
        return {tuple(getattr(record, key) for key in keys): record.utilisation for record in governing(decided, *keys)}

    usual = utilisations("usual")
    assert len(usual) > 15
    assert utilisations("fine", element_length=402.5, steps_per_decade=8) == approx(usual, rel=0.01, abs=1e-3)
