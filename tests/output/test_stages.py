"""The maps, animations, time series and section diagrams of a small bridge whose answers are known by hand."""

import shutil
import xml.etree.ElementTree as ET
from types import SimpleNamespace

import numpy as np
import pytest
from bridges import BEAM, analysed, bay_at, changed, history_of, model_of, saved
from made_up import assessment, record
from PIL import Image

from opsbridge.materials.errors import InputError
from opsbridge.postproc.assess import assess
from opsbridge.postproc.bridge.exhibits import stage_displacements
from opsbridge.postproc.bridge.preview import preview
from opsbridge.postproc.output import draw_map, to_plotter, to_pyvista, write_outputs
from opsbridge.postproc.output.layers import FAILING, rgb
from opsbridge.postproc.output.vtu import ROLES

pytestmark = [pytest.mark.opensees, pytest.mark.xdist_group("stages")]

# The 300 × 600 beam, 10 m long, then a 3000 × 100 deck cast on it. Both weigh 25 kN/m³.
BARS = [{"material": "bar", "count": 4, "diameter": 25, "z": 50}]
DECKED = changed(
    BEAM,
    sections__beam__bars=BARS,
    deck={"material": "deck", "thickness": 100, "width": 3000},
    traffic={"model": "none", "roadway": 3000},
    analysis__nonlinear=True,
    analysis__element_length=1000,
)
STRESS, CRACKING = "stress under permanent loads (MPa)", "cracking under permanent loads: sigma_t / fcr"
STEEL = 4 * np.pi * 25**2 / 4
ADDED = 200_000 / 30_000 * STEEL  # bars do not displace concrete in the analysis
CENTROID = (180_000 * 300 + ADDED * 50) / (180_000 + ADDED)
INERTIA = 300 * 600**3 / 12 + 180_000 * (300 - CENTROID) ** 2 + ADDED * (CENTROID - 50) ** 2
LOADS = 4.5, 4.5 + 7.5  # N/mm on the bare beam, in the first two stages
SOFFIT = [load * 1e8 / 8 * CENTROID / INERTIA for load in LOADS]


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return assess(analysed(DECKED, tmp_path_factory.mktemp("stages")))


@pytest.fixture(scope="module")
def out(bridge, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    write_outputs(bridge, folder)
    return folder


def read_as_paraview_does(path):
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader, complaints = vtkXMLUnstructuredGridReader(), []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda *event: complaints.append(event))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints
    return pyvista.wrap(reader.GetOutput())


def test_the_time_series_holds_what_exists_in_each_stage_with_its_stress_and_deflection(bridge, out):
    import pyvista

    entries = ET.parse(out / "stages.pvd").findall("Collection/DataSet")
    grids = [read_as_paraview_does(out / entry.get("file")) for entry in entries]
    assert pyvista.get_reader(out / "stages.pvd").time_values == list(range(1, len(bridge.stages) + 1))
    for grid, load, soffit, area in zip(grids, LOADS, SOFFIT, (180_000, 480_000), strict=False):
        concrete = grid["role"] != ROLES.index("bearing")
        assert grid.compute_cell_sizes()["Volume"][concrete].sum() == pytest.approx(area * 10_000)
        assert np.nanmax(grid[STRESS]) == pytest.approx(soffit, rel=0.01)
        assert np.nanmax(grid[CRACKING]) == pytest.approx(soffit / (0.63 * 40**0.5), rel=0.01)
        assert np.nanmax(grid["strain under permanent loads (per mille)"]) == pytest.approx(soffit / 30, rel=0.01)
        assert -grid["displacement"][:, 2].min() == pytest.approx(5 * load * 1e16 / (384 * 30_000 * INERTIA), rel=0.01)
    assert np.isnan(grids[1][STRESS][grids[1]["role"] == ROLES.index("deck")]).all()  # it is wet
    assert read_as_paraview_does(out / "utilisation.vtu").n_cells == grids[-1].n_cells


def test_each_stage_has_its_own_utilisation_though_the_tables_keep_only_the_worst(bridge):
    first, second = ([r for r in stage.records if r.x == 5000 and r.status == "pass"] for stage in bridge.stages[:2])
    assert first[0].arrangement != second[0].arrangement
    for number, stage in enumerate(bridge.stages, 1):
        assert {r.arrangement.partition(";")[0] for r in stage.records} == {stage.title.rpartition(", ")[2]}
        worst = np.nanmax([record.utilisation for record in stage.records])
        assert np.nanmax(to_pyvista(bridge, stage=number)["utilisation"]) == worst
    linear = [r.utilisation for r in bridge.records if r.analysis == "linear"]
    assert np.nanmax([r.utilisation for stage in bridge.stages for r in stage.records]) == np.nanmax(linear)


def test_the_animations_go_through_the_stages_and_to_the_limit(bridge, out):
    with Image.open(out / "maps" / "stages.gif") as film:
        assert film.n_frames == len(bridge.stages)
    with Image.open(out / "maps" / "collapse.gif") as film:
        assert film.n_frames == len(bridge.collapse) > 4
    sags = [-frame.displacement[:, 2].min() for frame in bridge.collapse]
    assert sags == sorted(sags)
    assert np.nanmax(bridge.collapse[-1].fields["strain / ultimate strain"]) == pytest.approx(1, abs=0.03)
    assert bridge.collapse[-1].title.endswith("bar rupture")  # the wide deck is far from crushing


def test_the_governing_section_has_its_diagrams(bridge):
    stresses, bending, interaction = (chart for chart in bridge.charts if "G1, x = 5.00 m" in chart.title)
    assert [x[1] for x, _ in list(stresses.curves.values())[:2]] == pytest.approx(SOFFIT, rel=0.01)
    ((moment, _),) = interaction.marks.values()
    assert moment == pytest.approx(1.5 * LOADS[1] * 100 / 8)  # Strength IV
    force = 400 * STEEL  # against a stress block in the deck
    assert bending.curves["sagging"][1].max() == pytest.approx(force * (650 - force / 153e3) / 1e6, rel=0.02)


def test_a_map_of_one_stage_from_python(bridge):
    first = bridge.stages[0].name
    pixels = np.asarray(draw_map(bridge, "cracking", "elevation", stage=first))[:-100]
    assert not (pixels == rgb(FAILING)).all(axis=2).any()  # 2.6 MPa against 4.0
    pixels = np.asarray(draw_map(bridge, "cracking", "elevation", stage=2))[:-100]
    assert (pixels == rgb(FAILING)).all(axis=2).sum() > 500  # 6.9 MPa
    tops = [to_plotter(bridge, "stress", stage=stage, deck=True).bounds[5] for stage in (1, 2)]
    assert tops == pytest.approx([600, 700])
    with pytest.raises(InputError, match=first):
        draw_map(bridge, stage="decks")


def test_a_new_segment_starts_level_with_the_tip_that_it_joins():
    stages = [{"name": name, "day": 7, "erect": [{"x": x}]} for name, x in (("root", [0, 6000]), ("tip", [6000, 9000]))]
    stages.append({"name": "rest", "day": 7, "erect": [{"x": [9000, 10_000]}]})
    model = model_of(changed(BEAM, stages=stages, supports=[{"bearing": "monolithic"}] * 2))
    moved = stage_displacements(SimpleNamespace(model=model, history=history_of(model)))
    unit, a, length = 4.5 / (24 * 30_000 * 300 * 600**3 / 12), 6000, 9000
    by_own_weight, by_the_tip = 3 * a**4 * unit, (3 * length**4 - 4 * a**3 * length + a**4) * unit
    assert -moved[1, bay_at(model, length), 2] == pytest.approx(by_own_weight + by_the_tip, rel=0.01)


def test_a_later_run_removes_the_stages_of_an_earlier_one(bridge, out, tmp_path):
    shutil.copytree(out, tmp_path, dirs_exist_ok=True)
    write_outputs(assessment([record()]), tmp_path)
    assert {path.name for path in tmp_path.rglob("*.*")} == {"checks.csv", "checks.xlsx", "report.html"}


def test_a_preview_needs_no_analysis_and_gives_no_verdict(cli, tmp_path):
    assert cli("view", saved(DECKED, tmp_path), "--out", tmp_path / "model.html").code == 0
    page = (tmp_path / "model.html").read_text("utf-8")
    assert "not yet analysed" in page
    assert 'class="verdict' not in page
    assert [to_pyvista(preview(DECKED), stage=k).bounds[5] for k in (1, 2)] == [600, 700]
    bad = cli("view", saved(changed(DECKED, deck__material="steel"), tmp_path))
    assert bad.code == 2
    assert "deck.material" in bad.err
