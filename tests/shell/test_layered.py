"""The nonlinear run on layered shells."""

import tomllib
from dataclasses import replace

import h5py
import pytest
from bridges import analysed, changed, model_of
from decks import DECKED, layers

from opsbridge._analysis.shell_layers import Layers
from opsbridge.models.examples import example_path
from opsbridge.postproc.assess import assess
from opsbridge.postproc.bridge.shell_overload import shell_overload
from opsbridge.postproc.bridge.shell_results import ShellPush
from opsbridge.postproc.store.bridge import read_bridge_results, read_group

pytestmark = pytest.mark.opensees
# Two girders under an even pressure, with so few bars in the deck that they add little.
PLAIN = changed(
    DECKED,
    girders={"section": "beam", "count": 2, "spacing": 1800},
    sections__beam__bars=[{"material": "bar", "area": 4000, "z": 60}, {"material": "bar", "area": 50, "z": 690}],
    deck__width=3600,
    deck__bars=layers(6, 300, 110),
    diaphragms=None,
    loads=[{"name": "fill", "kind": "DW", "pressure": 30, "y": [-1800, 1800]}],
    traffic={"model": "none", "roadway": 3000},
    analysis__nonlinear=True,
)


def run(tables, folder):
    path = analysed(tables, folder)
    with h5py.File(path) as file:
        push = read_group(file["shell/nonlinear/0"], ShellPush)
    assessment = assess(path)
    (record,) = (r for r in assessment.records if r.check == "load-factor" and "layered" in r.arrangement)
    return push, record, assessment


def plastic_load_factor(pressure):
    """By the stress block: each bar yields, and 1.8 m of deck takes the compression."""
    pulls = {860: 4000 * 400, 230: 50 * 400, 110: 28.27 * 6 * 400}  # by depth
    block = sum(pulls.values()) / (0.85 * 30 * 1800)
    moment = sum(pull * (depth - block / 2) for depth, pull in pulls.items())
    load = 1.25 * 25e-6 * (400 * 700 + 1800 * 220) + 1.5 * pressure * 1.8
    return moment / (load * 6000**2 / 8)


def test_it_ends_at_the_plastic_moment_with_a_named_limit(tmp_path):
    push, record, assessment = run(changed(PLAIN, loads__0__pressure=125), tmp_path)
    assert push.limit == "deck concrete crushing"
    assert record.resistance == pytest.approx(plastic_load_factor(125), rel=0.02)
    assert (record.status, assessment.complete) == ("fail", True)
    assert abs(record.x - 3000) <= 600
    # The same run, had its factored load been half as much.
    results, lighter = read_bridge_results(tmp_path / "results.h5")[0], 2 * push.load_factor
    (verdict,) = shell_overload(results, [replace(push, load_factor=lighter, design_step=1)]).records
    assert verdict.status == "pass"


def test_a_run_that_does_not_converge_never_passes(tmp_path):
    push, record, assessment = run(changed(PLAIN, analysis__max_steps=5), tmp_path)
    assert push.load_factor[-1] > 1 and not push.limit
    assert (record.status, assessment.complete) == ("not-checked", False)
    assert "no convergence" in record.note


def test_a_uhpc_deck_on_concrete_girders_keeps_its_tension():
    materials = tomllib.loads(example_path("uhpc-girder").read_text(encoding="utf-8"))["materials"].values()
    uhpc = next(material for material in materials if material["type"] == "uhpc")
    tensions = [Layers.of(model_of(t)).concrete.stress(5e-4) for t in (PLAIN, changed(PLAIN, materials__deck=uhpc))]
    assert tensions[0] == 0 < tensions[1]
