"""`opsbridge run` on the examples that are not bridges."""

import csv
import json

import pytest

from opsbridge._cli import exec as exec_module
from opsbridge._cli.kinds import run_other_kind
from opsbridge.models.examples import example_path, example_paths


@pytest.mark.parametrize(
    ("name", "check", "shown"),
    [("sections", "compression", "pier"), ("slab-tendons", "flexure", "Naaman"), ("waffle-deck", "punching", "AASHTO")],
)
def test_a_section_file_or_a_study_leaves_its_checks_and_report(tmp_path, name, check, shown):
    assert run_other_kind(name, tmp_path, "vi", strict=True) == (name == "waffle-deck")
    with (tmp_path / "checks.csv").open(encoding="utf-8-sig") as table:
        assert check in {row["check"] for row in csv.DictReader(table)}
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert shown in report and 'lang="vi"' in report
    assert len(list(tmp_path.glob("*.png"))) == (6 if name == "waffle-deck" else 0)


def test_a_script_goes_to_exec_with_the_checks_file_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(exec_module, "exec_script", lambda script, **options: (script, options))
    options = {"out": tmp_path, "checks": example_path("uhpc_beam.checks"), "language": "vi", "strict": True}
    assert run_other_kind("uhpc_beam.py", tmp_path, "vi", True) == (example_path("uhpc_beam.py"), options)


def test_a_bridge_is_left_to_run(tmp_path):
    assert run_other_kind("two-span", tmp_path, "en", False) is None


def test_a_checks_file_is_printed_but_not_listed(cli):
    names = json.loads(cli("examples", "--json").out)
    assert {"uhpc_beam.py", "waffle-deck"} <= set(names) == set(example_paths())
    assert not [name for name in names if "checks" in name]
    assert "[[combinations]]" in cli("examples", "uhpc_beam.checks").out
