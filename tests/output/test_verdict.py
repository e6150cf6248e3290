import math

import pytest
from made_up import assessment, body, record

from opsbridge.postproc.output.summary import all_verified, leaders, print_summary, ratio, verdict


@pytest.mark.parametrize(
    ("statuses", "complete", "expected"),
    [
        (["pass", "not-required"], True, "pass"),
        (["pass"], False, "incomplete"),
        (["pass", "not-checked"], True, "not-verified"),
        (["pass", "outside-scope"], True, "not-verified"),
        (["not-required"], True, "not-verified"),
        ([], True, "not-verified"),
        (["pass", "not-checked", "fail"], True, "fail"),
        (["fail"], False, "fail"),
    ],
)
def test_only_a_finished_run_with_nothing_open_passes(statuses, complete, expected):
    records = [record(status=status) for status in statuses]
    assert verdict(records, complete) == expected
    assert all_verified(records, complete) == (expected == "pass")


def test_the_verdict_of_a_strengthened_bridge_is_that_of_after():
    before, after = record(utilisation=1.3, condition="before"), record(utilisation=0.9, condition="after")
    assert verdict([before, after], True) == "pass"
    assert verdict([before, after, record(utilisation=1.1)], True) == "fail"
    assert verdict([before, record()], True) == "fail"  # nothing says that the failure was mended


def test_a_failure_is_never_rounded_down_to_one():
    assert ratio(record(utilisation=1.0002), 2) == "1.001"
    assert ratio(record(utilisation=0.998), 2) == "0.998"
    assert ratio(record(utilisation=math.inf)) == "∞"


def test_the_summary_says_what_governs_where_and_what_was_left(capsys):
    records = [
        record("G1", 0, 0.4),
        record("[red]G2", 16100, 0.93),
        record("G1", math.nan, status="not-checked", check="shear", clause="8.3", note="missing: stirrups"),
    ]
    print_summary(assessment(records, [body("G1"), body("Pier", "other")]))
    out = capsys.readouterr().out
    governing = next(line for line in out.splitlines() if line.startswith("flexure"))
    assert all(text in governing for text in ("7.3.2", "[red]G2, x = 16.10 m", "Strength I", "0.930"))
    assert "not-checked: shear (tcvn11823-5 8.3) – missing: stirrups [G1]" in out
    assert "No check covers: Pier" in out.splitlines()[-1]
    assert "1 not-checked, 2 pass" in out
    assert "NOT FULLY VERIFIED" in out


def test_the_summary_sets_before_beside_after(capsys):
    records = [record(utilisation=1.3, condition="before"), record(utilisation=0.9, condition="after", code="tccs15")]
    print_summary(assessment(records))
    out = capsys.readouterr().out
    assert next(line for line in out.splitlines() if "tccs15" in line).split()[-3:] == ["1.300", "0.900", "pass"]
    assert "This is the verdict after strengthening." in out


def test_an_unfinished_run_never_prints_a_pass(capsys):
    print_summary(assessment([record()], complete=False))
    out = capsys.readouterr().out
    assert "INCOMPLETE" in out
    assert "PASS" not in out


def test_a_check_with_rows_left_open_does_not_lead_with_a_pass():
    records = [record(), record(check="shear"), record("G2", check="shear", status="not-checked")]
    assert {leader.record.check: leader.status for leader in leaders(records)} == {
        "flexure": "pass",
        "shear": "partial",
    }
    assert {leader.status for leader in leaders(records, complete=False)} == {"partial"}
