"""Every shipped bridge, on a coarse mesh so as to be quick."""

import shutil
import tomllib

import numpy as np
import pytest
from bridges import analysed, changed
from pytest import approx

from opsbridge.models.bridge.loading import Loading, stage_loads, stage_weight
from opsbridge.models.examples import example_paths
from opsbridge.postproc.assess import assess
from opsbridge.postproc.store.bridge import read_bridge_results

FILES = {name: path for name, path in example_paths().items() if path.suffix == ".toml"}
TABLES = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in FILES.items()}
BRIDGES = [name for name, tables in TABLES.items() if "girders" in tables]


def test_there_are_at_least_eight():
    assert len(BRIDGES) >= 8


@pytest.fixture(scope="module", params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in BRIDGES])
def path(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    for record in FILES[request.param].parent.glob("*.csv"):
        shutil.copy(record, folder)
    tables = changed(TABLES[request.param], analysis__steps_per_decade=1, analysis__nonlinear=False)
    return analysed(changed(tables, analysis__element_length="10 m"), folder)


@pytest.mark.opensees
def test_reactions_balance_the_loads_in_every_stage(path):
    results = read_bridge_results(path)[0]
    model, structure = results.model, results.model.structure
    load = Loading.none(structure)
    for stage in range(len(model.sequence.stages)):
        load += stage_weight(model, stage) + stage_loads(model, stage, "DC") + stage_loads(model, stage, "DW")
        forces = load.on_nodes(structure)
        forces[structure.ground] += structure.reactions(
            results.history.springs[results.history.step_of(stage)].sum(axis=0)
        )
        moments = forces[:, 3:] + np.cross(structure.coordinates, forces[:, :3])
        assert forces[:, :3].sum(axis=0) == approx(0, abs=1e-6 * load.weight(structure))
        assert moments.sum(axis=0) == approx(0, abs=1e-6 * load.weight(structure) * model.grid.x[-1])


def test_nothing_fails(path):
    assessment = assess(path)
    assert assessment.complete
    assert {(r.check, r.member) for r in assessment.records if r.status == "fail" and r.condition != "before"} == set()
