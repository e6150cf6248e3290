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

pytestmark = pytest.mark.opensees
FILES = {name: path for name, path in example_paths().items() if path.suffix == ".toml"}
TABLES = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in FILES.items()}
BRIDGES = [name for name, tables in TABLES.items() if "girders" in tables]


def test_there_are_at_least_eight():
    assert len(BRIDGES) >= 8


@pytest.mark.parametrize("name", BRIDGES)
def test_reactions_balance_the_loads_in_every_stage_and_nothing_fails(name, tmp_path):
    for record in FILES[name].parent.glob("*.csv"):
        shutil.copy(record, tmp_path)
    tables = changed(TABLES[name], analysis__steps_per_decade=1, analysis__nonlinear=False)
    path = analysed(changed(tables, analysis__element_length="10 m"), tmp_path)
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
    assessment = assess(path)
    assert assessment.complete
    assert {(r.check, r.member) for r in assessment.records if r.status == "fail" and r.condition != "before"} == set()
