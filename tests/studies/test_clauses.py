"""The list of clauses, against the registry, the checks' real records and the clause tables of the outside notes."""

import json
import re
from pathlib import Path

import pytest
from every_check import detail_records, section_files

from opsbridge.postproc.codes import listing
from opsbridge.postproc.codes.registry import standards
from opsbridge.postproc.given import check_sections

NOTES = {"tcvn11823-5": "clauses-tcvn11823-5.md", "tcvn-uhpc": "clauses-uhpc.md", "tccs15": "clauses-tccs15.md"}


def number(text):
    return tuple(int(step) if step.isdigit() else step for step in re.sub(r"\(.*", "", text).strip().split("."))


def spans(label):
    """The first and last clause of each item of a label such as "13.3.1–.5, .7"."""
    found, last = [], ()
    for item in re.sub(r"Annex |rest of ", "", label).split(","):
        ends = []
        for end in re.split("[–-]", item.strip()):
            last = (*last[:-1], *number(end[1:])) if end.startswith(".") else number(end)
            ends.append(last)
        found.append((ends[0], ends[-1]))
    return found


def listed(clause, code):
    """Whether a row of the standard holds this clause, or is a part of it."""

    def key(steps):
        return [(isinstance(step, str), step) for step in steps]

    return any(
        key(first[: len(clause)]) <= key(clause) and key(clause[: len(last)]) <= key(last)
        for row in standards()[code].clauses
        for first, last in spans(row.number)
    )


def unlisted(labels, code):
    return sorted({label for label in labels for span in spans(label) for end in span if not listed(end, code)})


def test_the_comparison_of_numbers_can_fail():
    assert unlisted(["7.3.2.2", "8.3.4", "7.9", "15", "Annex B"], "tcvn11823-5") == ["15", "7.9", "Annex B"]


@pytest.mark.parametrize("code", NOTES)
def test_every_row_of_the_notes_is_listed(shared, code):
    text = shared(f"standards/{NOTES[code]}").read_text(encoding="utf-8")
    if table := re.search(r"## 1\. Clause table(.*?)\n## ", text, re.DOTALL):
        labels = re.findall(r"^\|([^|]+)\|", table[1], re.MULTILINE)[2:]
    else:  # these notes have headings and items, and no table
        labels = re.findall(r"^## .*\(([\d., ]+)\)$", text, re.MULTILINE)
        labels += re.findall(r"^- (\d[\d., ]*\d)", text, re.MULTILINE)
    assert len(labels) >= 10
    assert unlisted(labels, code) == []
    names = {erratum.name for erratum in standards()[code].errata}
    assert set(re.findall(r"^\|([EF]\d+)\|", text, re.MULTILINE)) - names == set()


@pytest.mark.parametrize("code", NOTES)
def test_every_registered_clause_is_a_row_and_every_other_row_says_why(code):
    standard = standards()[code]
    numbers = [row.number for row in standard.clauses]
    registered = {clause for check in (*standard.checks, *standard.local_checks.values()) for clause in check.clauses}
    assert registered - set(numbers) == set()
    assert len(set(numbers)) == len(numbers)
    assert [entry.clause for entry in listing.clauses(code) if not (entry.implemented or entry.reason)] == []


def test_every_record_cites_a_listed_clause_and_errata_that_exist():
    records = [record for file in section_files() for record in check_sections(file)]
    records += [r for code, s in standards().items() for kind in s.local_checks for r in detail_records(code, kind)]
    faults = {}
    for code, standard in standards().items():
        own = [record for record in records if record.code == code]
        named = {name for record in own for name in record.errata.split()}
        assert named
        errata = (*standard.errata, *(standards()["tcvn11823-5"].errata if code == "tccs15" else ()))  # it borrows
        faults[code] = unlisted({r.clause for r in own}, code) + sorted(named - {erratum.name for erratum in errata})
    assert faults == {code: [] for code in standards()}


def test_the_command_lists_the_registry(cli):
    rows = {(row["code"], row["clause"]): row for row in json.loads(cli("clauses", "--json").out)}
    assert len(rows) == sum(len(standard.clauses) for standard in standards().values())
    assert rows["tcvn11823-5", "13.3.6"]["implemented"] is True
    assert "punching" in rows["tcvn11823-5", "13.3.6"]["reached_by"]
    assert rows["tcvn11823-5", "14.5"]["implemented"] is False and rows["tcvn11823-5", "14.5"]["reason"]
    assert "7.3.2" in cli("clauses").out
    assert "tccs15 F1" in cli("clauses", "--errata").out
    assert {row["code"] for row in json.loads(cli("clauses", "--errata", "--json", "--code", "tccs15").out)} == {
        "tccs15"
    }
    assert "did you mean 'tccs15'" in cli("clauses", "--code", "tccs").err


def test_the_page_of_clauses_is_up_to_date():
    page = (Path(__file__).parents[2] / "docs" / "clauses.md").read_text(encoding="utf-8")
    if page != listing.markdown():
        pytest.fail("docs/clauses.md is out of date; run `opsbridge clauses --markdown > docs/clauses.md`")
