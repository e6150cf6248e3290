"""The search against a made-up member whose answer is known, and the command against the checks themselves."""

import json
import math

import pytest
from strengthened import EF_TF

from opsbridge.postproc.codes.record import Record
from opsbridge.postproc.given import check_sections
from opsbridge.postproc.studies.frp_sizing import Entry, size

FILE = """
materials.c = {{ type = "concrete", fc = {fc} }}
materials.s = {{ type = "rebar", fy = 400 }}
materials.f = {{ type = "frp", fibre = "carbon", E = 230000, rupture_strain = 0.015, ply = 0.167{glue} }}
{end}
demands = [{{ state = "strength", M = {M}, M_unfactored = {unfactored} }}]
[sections.beam]
parts = [{{ material = "c", b = 350, h = 800 }}]
bars = [{{ material = "s", area = 2450, z = 70 }}]
frp = [{{material="f", use="flexure", plies={plies}, width=300, strain_at_bonding={bonded}, to_end={to_end}}}]
"""
ENDING = {
    "glue": ", adhesive_G = 700, adhesive_thickness = 1.5",
    "end": 'details = [{ name = "end", kind = "frp-end", section = "beam", M = 10, V = 100 }]',
}


@pytest.fixture
def file(tmp_path):
    def write(**keys):
        values = {"fc": 34, "M": 750, "unfactored": 500, "plies": 1, "bonded": 0.0005, "to_end": 100, **ENDING, **keys}
        (tmp_path / "dầm cũ.toml").write_text(FILE.format(**values), encoding="utf-8")
        return tmp_path / "dầm cũ.toml"

    return write


def sized(cli, *arguments):
    ran = cli("size", *arguments, "--json", "--strict")
    (answer,) = json.loads(ran.out)
    assert ran.code == (answer["status"] != "sized")
    return answer


def verdicts(**utilisations):
    return [
        Record("m", 0, "code", "1", check.replace("_", "-"), "c", "given", u, 1, "", u, "pass" if u <= 1 else "fail")
        for check, u in utilisations.items()
    ]


def test_each_entry_gets_its_own_fewest_plies_and_length():
    def recheck(plies, extents):
        start, end = extents[0]
        covers = start <= 2500 and end >= 7100
        return verdicts(flexure=12.5 / (1 + plies[0] * covers), shear=3.5 / (1 + plies[1]))

    entries = [Entry("a", "flexure", range(0, 10_001, 1000)), Entry("b", "shear"), Entry("c", "confinement")]
    found = size(entries, recheck)
    assert (found.status, found.plies, found.extents) == ("sized", (12, 3, 0), ((2000, 8000), None, None))


def test_plies_go_where_they_do_most_for_a_shared_check():
    found = size(
        [Entry("a", "flexure"), Entry("b", "shear")],
        lambda n, _: verdicts(longitudinal_steel=21 / (1 + 4 * n[0] + n[1])),
    )
    assert found.plies == (5, 0)


def test_an_incurable_check_is_named_at_its_best_and_the_rest_is_still_sized():
    def recheck(plies, _):
        return verdicts(flexure=1.2 + abs(plies[0] - 4), shear=2.5 / (1 + plies[1]), cover=1.5)

    found = size([Entry("a", "flexure"), Entry("b", "shear")], recheck)
    assert (found.status, found.plies) == ("impossible", (0, 2))
    assert [(record.check, record.utilisation) for record in found.obstacles] == [("flexure", 1.2), ("cover", 1.5)]


def test_the_answer_passes_and_nothing_less_does(cli, file):
    answer = sized(cli, file())
    (entry,) = answer["entries"]
    plies, to_end = entry["plies"], entry["to_end"]
    assert answer["status"] == "sized"
    assert to_end == 10 * math.ceil(plies * EF_TF * 0.005 / (0.171 * math.sqrt(34)) / 10)  # equation (7)
    for keys, fails in (({}, False), ({"plies": plies - 1}, True), ({"to_end": to_end - 10}, True)):
        records = check_sections(file(**{"plies": plies, "to_end": to_end, **keys}))
        assert any(record.status == "fail" for record in records) == fails
    text = cli("size", file(end="")).out
    assert f"plies = {plies}, to_end = {to_end}" in text
    assert "peeling: not-checked" in text and "Every clause passes" not in text


def test_a_sound_section_needs_none(cli, file):
    assert "not needed" in cli("size", file(M=500)).out


@pytest.mark.parametrize(
    ("keys", "clause"),
    [({"unfactored": 620}, "5.1.4"), ({"bonded": 0}, "7.4.2"), ({"M": 3000}, "7.4.1"), ({"fc": 60}, "7.4.1")],
)
def test_the_clause_that_makes_it_impossible_is_named(cli, file, keys, clause):
    answer = sized(cli, file(**keys), "--max-plies", 8)
    assert answer["status"] == "impossible" and clause in [record["clause"] for record in answer["obstacles"]]


def test_a_file_with_no_frp_is_refused(cli, file):
    path = file()
    path.write_text(path.read_text(encoding="utf-8").split("\nfrp = ")[0], encoding="utf-8")
    for name in (path, "i33"):
        result = cli("size", name)
        assert result.code == 2 and "nothing to size" in result.err
    assert cli("size", path, "--max-plies", 0).code == 2
