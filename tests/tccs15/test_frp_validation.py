"""The comparison with beam tests: its arithmetic on made-up rows, and the figures that the manual quotes."""

import json
import math
import re
from pathlib import Path

import pytest
from pytest import approx

from opsbridge.postproc.studies import frp_tests

HEADER = (
    "fc_MPa,bw_mm,h_mm,d_mm,d_frp_mm,d_frp_top_mm,shear_span_mm,stirrup_type,scheme,"
    "Ef_MPa,tf_mm,ffu_MPa,wf_mm,sf_mm,fibre_angle_deg,V_test_kN,Vf_test_kN"
)


def folder_of(path, *rows):
    (path / frp_tests.SHEAR_FILE).write_text("\n".join((HEADER, *rows)), encoding="utf-8")
    return path


def beam(fc=36, h=300, a=900, V=100, gain=20):
    return f"{fc},150,{h},{h - 50},{h},0,{a},NA,U,200000,0.2,3000,1,1,90,{V},{gain}"


def test_ratios_and_reasons_on_rows_worked_by_hand(cli, tmp_path):
    rows = (beam(), beam(V=50, gain=""), beam(fc=60), beam(a=500), beam(h=500, a=2000))
    whole, gain, *_ = json.loads(cli("validate", folder_of(tmp_path, *rows), "--json").out)
    Vn = (0.166 * 6 * 150 * 225 + 2 * 0.2 * 200_000 * 0.066 * 0.015 * 250) / 1e3
    count, mean, spread, unsafe, below = list(whole["rows"][0].values())[1:]
    assert (count, mean, spread, unsafe, below) == approx((2, 75 / Vn, 25 * math.sqrt(2) / 75, 50, 0))
    assert all(
        f"1 {words}" in whole["note"] for words in ("outside scope: f'c", "outside scope: shear", "missing: the long")
    )
    assert gain["rows"][0]["Tests"] == 2 and "1 missing: Vf_test_kN" in gain["note"]


def test_bad_data_is_named(cli, tmp_path):
    assert "holds no test data" in cli("validate", tmp_path).err
    result = cli("validate", folder_of(tmp_path, beam(V="many")))
    assert result.code == 2 and "row 2: V_test_kN" in result.err


@pytest.mark.parametrize("study", ["flexure", "corrected"])
def test_the_manual_quotes_the_measured_figures(shared, study):
    folder = shared(f"data/{frp_tests.FLEXURE_FILE}").parent
    found = [frp_tests.compare_flexure(folder)] if study == "flexure" else frp_tests.compare_shear(folder, study)
    manual = re.sub(r" *\| *", "|", (Path(__file__).parents[2] / "docs/tccs15.md").read_text(encoding="utf-8"))
    for comparison in found:
        count, mean, spread, unsafe, below = comparison.statistics()
        assert count + comparison.left_out.total() == (277 if study == "flexure" else 381)
        assert f"|{count}|{mean:.2f}|{spread:.2f}|{unsafe:.1f}|{below:.1f}|" in manual
