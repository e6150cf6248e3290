"""Sections and shortcuts for the tests of flexure and prestress under TCVN 11823-5."""

import math

from building import demands_of, materials_of, section_of

from opsbridge.postproc import mechanics
from opsbridge.postproc.codes.checking import check_detail, check_section
from opsbridge.postproc.codes.registry import read_options
from opsbridge.postproc.codes.terms import trace

CODE = "tcvn11823-5"
MATERIALS = {
    **{f"c{fc}": {"type": "concrete", "fc": fc} for fc in (14, 25, 28, 30, 34, 35, 70, 90, 110)},
    "c45": {"type": "concrete", "fc": 45, "fci": 36},
    **{f"s{fy}": {"type": "rebar", "fy": fy} for fy in (400, 690, 800)},
    "strand": {"type": "strand", "fpu": 1860},
}


def rectangle(b=300, h=600, concrete="c28", **table):
    return section_of(MATERIALS, parts=[{"material": concrete, "b": b, "h": h}], **table)


def bars(area, z, **others):
    return {"material": "s400", "area": area, "z": z, **others}


def tendon(area, z, fpe=1100, **others):
    return {"material": "strand", "area": area, "z": z, "fpe": fpe, **others}


def composite(deck=1500, **table):
    """A 400 × 1000 girder of 45 MPa under a 200 deep deck of 30 MPa."""
    parts = [
        {"material": "c45", "b": 400, "h": 1000},
        {"material": "c30", "b": deck, "h": 200, "z": 1000, "stage": 1},
    ]
    return section_of(MATERIALS, parts=parts, **table)


def checks(section, check, state="strength", options=None, **forces):
    """The records of one check, as `opsbridge section` makes them. Forces are in N and mm."""
    demands = demands_of(state, **forces)
    permanent = demands.M if state in ("transfer", "construction", "permanent") else demands.M_permanent
    section = mechanics.lock_in(section, demands.N_permanent, permanent, demands.M_noncomposite)
    found = check_section(section, demands, read_options("test", {CODE: options or {}}))
    return [record for record in found if record.code == CODE and record.check == check]


def one(*arguments, **keywords):
    (record,) = checks(*arguments, **keywords)
    return record


def details(kind, sections=None, options=None, materials=MATERIALS, **table):
    """The records of a `[[details]]` table."""
    table = {"name": "detail", "kind": kind, **table}
    sections = {name: mechanics.lock_in(section) for name, section in (sections or {}).items()}
    return check_detail(
        table, materials_of(materials), sections, read_options("test", {CODE: options or {}}), "test", ()
    )


def working(record):
    """The named values behind a record."""
    count, values = record.row + 1, {}
    roots = (record.result.demand, record.result.resistance)
    count = max(count, *(root.value.size for root in roots))
    for node, used in trace(roots, count):
        if used[record.row]:
            values[node.symbol] = float(node.value.flat[record.row if node.value.size > 1 else 0])
    return values


def circle_area(diameter):
    return math.pi * diameter**2 / 4
