"""The example bridge, on a coarse mesh: it fails as found, and what `size` finds is the least that passes."""

import json

import pytest

from opsbridge._analysis.child import analyse_in_child
from opsbridge.models.examples import example_path
from opsbridge.postproc.bridge.feeding import bridge_options, linear_records
from opsbridge.postproc.store.bridge import read_bridge_results

pytestmark = pytest.mark.opensees


def test_a_bridge_is_sized_from_its_results(cli, tmp_path):
    text = example_path("t-beam-frp").read_text(encoding="utf-8")
    text = text.replace("[analysis]\n", "[analysis]\nnonlinear = false\nelement_length = 1400\n")
    text = text.replace("end = 25000", "end = 14600").replace("x = [250, 13750]", "x = [0, 14000]")

    def failing(text, condition):
        analyse_in_child(text, "t-beam-frp", tmp_path / "results.h5", lambda task, done: None)
        results, _ = read_bridge_results(tmp_path / "results.h5")
        records = linear_records(results, bridge_options(results.model.bridge, ""), condition)
        return {record.check for record in records if record.status not in ("pass", "not-required")}

    assert "flexure" in failing(text, "before")
    (answer,) = json.loads(cli("size", tmp_path / "results.h5", "--json").out)
    (entry,) = answer["entries"]
    assert answer["status"] == "sized" and 0 <= entry["x"][0] < 1400 and sum(entry["x"]) == pytest.approx(14_000, abs=1)
    sized = text.replace("x = [0, 14000]", f"x = {entry['x']}")
    assert not failing(sized.replace("plies = 7", f"plies = {entry['plies']}"), "after")
    assert failing(sized.replace("plies = 7", f"plies = {entry['plies'] - 1}"), "after")
