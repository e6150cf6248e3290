"""From a bridge's results file to its assessment."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from opsbridge.materials.schema import settings
from opsbridge.models.bridge.bridge import Bridge
from opsbridge.models.bridge.grid import girder_name
from opsbridge.models.section import Section
from opsbridge.postproc.assessment import Assessment
from opsbridge.postproc.codes.registry import standards
from opsbridge.postproc.store.bridge import read_bridge_results

from .bodies import bridge_bodies
from .exhibits import bridge_charts, bridge_tables
from .feeding import bridge_options, conditions, linear_records, worst_at_each_place
from .overload import assess_push
from .results import BridgeResults
from .stations import Stations


def assess_bridge(path: Path) -> Assessment:
    results, header = read_bridge_results(path)
    bridge = results.model.bridge
    options = bridge_options(bridge, str(path))
    records = [record for condition in conditions(bridge) for record in linear_records(results, options, condition)]
    overloads = [assess_push(results, push, options) for push in results.pushes]
    records += worst_at_each_place([record for overload in overloads for record in overload.records])
    used = [standard for code, standard in standards().items() if any(record.code == code for record in records)]
    return Assessment(
        title=bridge.name,
        records=records,
        bodies=bridge_bodies(results),
        provenance={
            "Input": header["source"],
            "Input SHA-256": header["sha256"],
            "opsbridge": header["version"],
            "OpenSees": header["opensees"],
            "Format": str(header["format"]),
        },
        complete=bool(header["complete"]),
        statements=[*_statements(bridge), *(text for s in used for text in s.statements(options[s.code]))],
        settings=[
            *(setting for setting in settings(bridge) if "codes" not in setting.key.split(".")),
            *(setting for s in used for setting in settings(options[s.code], ("codes", s.code))),
        ],
        sections=_drawn_sections(results),
        tables=bridge_tables(results, overloads),
        charts=bridge_charts(results, overloads),
    )


def _statements(bridge: Bridge) -> Iterator[str]:
    yield "Only the girders are checked. The deck between them, diaphragms, anchorages, bearings and piers are not."
    yield (
        "The loads are self-weight, the listed permanent loads, prestress, creep, shrinkage and HL-93, with a load"
        " modifier of 1. There is no pedestrian load, braking, wind, temperature, settlement or earthquake."
    )
    yield (
        "Traffic and load factors are those of TCVN 11823-3 as secondary sources quote it; the printed standard was"
        " not at hand. Confirm them before signing."
    )
    yield (
        "The linear route is an uncracked grillage. Each girder has its own width of deck as a flange, and is held"
        " against bending sideways."
    )
    if bridge.analysis.nonlinear:
        yield (
            "In the nonlinear route the girders follow design laws with full bond. Their torsion, the deck between"
            " them and the diaphragms stay elastic, so the load factor counts on a deck that has not been checked."
        )
    if not (bridge.analysis.creep and bridge.analysis.shrinkage):
        yield "Creep or shrinkage is switched off, so losses of prestress and long-term effects are understated."
    if bridge.damage or bridge.strengthening:
        yield "The bridge is taken as already built: its construction stages are analysed, but not checked."


def _drawn_sections(results: BridgeResults) -> list[Section]:
    """Each zone at its station furthest from a bearing, and the first also at its end."""
    sections: list[Section] = []
    for zone in results.model.zones:
        stations = Stations(results, zone)
        section, distance = stations.section(len(results.history.day) - 1, True), stations.surroundings["to_support"]
        for row in dict.fromkeys([distance.argmax(), *([] if sections or not section.tendons else [0])]):
            name = f"{section.name}: {girder_name(stations.at[0][row])}, x = {stations.x[row] / 1e3:.2f} m"
            sections.append(replace(section.take(np.array([row])), name=name))
    return sections
