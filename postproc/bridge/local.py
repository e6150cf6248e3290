"""A bridge's local checks: the loads on its bearings, and the file's own `[[details]]`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import Combination
from opsbridge.models.bridge.bridge import Bridge
from opsbridge.models.bridge.grid import girder_name
from opsbridge.models.bridge.structure import Spring
from opsbridge.models.demands import Demands
from opsbridge.postproc.assessment import Table
from opsbridge.postproc.codes.checking import check_detail
from opsbridge.postproc.codes.record import Record, records
from opsbridge.postproc.codes.registry import girder_standard, read_options
from opsbridge.postproc.codes.result import Result

from .combinations import action_factor
from .feeding import Options, loadings, service_stages
from .findings import Findings
from .results import BridgeResults

_LIFTS = "the bearing lifts off by {:.0f} kN, but the analysis holds it down; design a hold-down, or add weight"


def detail_records(bridge: Bridge, source: str) -> list[Record]:
    sections, options = {name: bridge.section(name) for name in bridge.sections}, read_options(source, bridge.codes)
    return [
        record
        for index, table in enumerate(bridge.details)
        for record in check_detail(table, bridge.materials, sections, options, source, ("details", index))
    ]


def _extremes(results: BridgeResults, combination: Combination) -> Array:
    """(2, bearing): the greatest and least load, early or late in service."""
    history, signs = results.history, np.array([[1.0], [-1.0]])
    steps = [history.step_of(stage) for stage in service_stages(results, "")]
    by_case = signs[:, None, None] * results.model.structure.bearing_loads(history.springs[steps])
    adverse, relieving = (np.array(factors)[:, None] for factors in (combination.adverse, combination.relieving))
    total = (np.where(by_case > 0, adverse, relieving) * by_case).sum(axis=2).max(axis=1)
    total += combination.traffic * signs * results.bearings
    for action in results.others:
        total += action_factor(combination, action.kind) * np.maximum(signs[:, None] * action.bearings, 0).max(axis=1)
    return signs * total


def bearing_findings(results: BridgeResults, options: Options) -> Findings:
    model, structure = results.model, results.model.structure
    if np.isnan(results.bearings).any():
        return Findings(statements=["Loads on the bearings, and so uplift, are found on a grillage alone."])
    combinations = [
        found[0] for found in loadings(results) if found[2] is results.design and found[0].state == "strength"
    ]
    factored = np.array([_extremes(results, combination) for combination in combinations])
    service = _extremes(results, model.actions.combinations["Service I"])
    acting = structure.acting_links(model.sequence.final_phase)[len(structure.strips) + structure.bearings]
    rows: list[tuple[str | float, ...]] = []
    found: list[Record] = []
    for index in np.flatnonzero(acting):
        spring = structure.springs[structure.bearings[index]]
        row, girder = divmod(spring.nodes[1], len(model.grid.y))
        most, least = factored[:, 0, index], factored[:, 1, index]
        loads = (*service[:, index], most.max(), least.min())
        rows.append(
            (spring.name, girder_name(girder), model.grid.x[row] / 1e3, *(round(load / 1e3, 1) for load in loads))
        )
        if spring.stiffness[3] == 0:  # a monolithic joint has no bearing
            worst = [(combinations[most.argmax()].name, most.max()), (combinations[least.argmin()].name, least.min())]
            place: dict[str, Any] = {
                "member": girder_name(girder),
                "x": round(float(model.grid.x[row]), 3),
                "analysis": "linear",
            }
            found += (replace(record, **place) for record in _at_bearing(results, spring, worst, options))
    header = ("Support", "Girder", "x (m)", "Service, most", "Service, least", "Strength, most", "Strength, least")
    return Findings(found, tables=[Table("Loads on bearings (kN)", header, rows)])


def _at_bearing(
    results: BridgeResults, spring: Spring, worst: list[tuple[str, float]], options: Options
) -> Iterator[Record]:
    model, ((pressing, most), (lifting, least)) = results.model, worst
    girder = model.zone_of[int(np.argwhere(model.structure.beam_nodes == spring.nodes[1])[0, 0])].section
    if least < 0:
        uplift = Result("", "uplift").not_checked(True, _LIFTS.format(-least / 1e3))
        yield from records(
            girder_standard(girder).code, uplift, Demands("strength", np.zeros(1), combination=np.array(lifting))
        )
    support = model.bridge.support(int(spring.name[1:]) - 1)
    if support.plate and most > 0:
        under = [model.bridge.section(support.pier.cap or support.pier.section)] if support.pier else []
        for section in (girder, *under):
            table = {
                "name": pressing,
                "kind": "bearing",
                "material": "concrete",
                "P": most / 1e3,
                "a": support.plate[0],
                "b": support.plate[1],
            }
            checked = check_detail(
                table, {"concrete": section.parts[0].material}, {}, options[section.name], spring.name, ()
            )
            yield from (replace(record, arrangement=f"on {section.name}") for record in checked)
