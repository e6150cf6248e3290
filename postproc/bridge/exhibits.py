"""A bridge's tables and charts for the report."""

import numpy as np

from opsbridge.models.bridge.actions import CASES
from opsbridge.models.bridge.grid import girder_name
from opsbridge.models.bridge.structure import M, V
from opsbridge.postproc.assessment import Chart, Table

from .feeding import describe_traffic
from .results import BridgeResults


def _stages(results: BridgeResults) -> list[tuple[int, str]]:
    return [(results.history.step_of(index), stage.name) for index, stage in enumerate(results.model.sequence.stages)]


def _key_stages(results: BridgeResults) -> list[tuple[int, str]]:
    """Few enough to draw."""
    stages = _stages(results)
    return stages if len(stages) <= 5 else stages[-3:]


def most_loaded(results: BridgeResults) -> tuple[int, int]:
    """The girders' station with the greatest unfactored sagging moment."""
    moments = (results.history.forces[-1, ..., M].sum(axis=0) + results.design.forces[..., 0, M])[
        : results.model.grid.elements.size
    ]
    element, end = np.unravel_index(moments.round(-3).argmax(), moments.shape)
    return int(element), int(end)


def bridge_tables(results: BridgeResults) -> list[Table]:
    return [_stage_table(results), _force_table(results)]


def where_is(results: BridgeResults, element: int, end: int) -> str:
    beam = results.model.structure.beams[element]
    return f"{beam.member}, x = {beam.x[end] / 1e3:.2f} m"


def _stage_table(results: BridgeResults) -> Table:
    history, model = results.history, results.model
    element, end = most_loaded(results)
    section = model.zone_of[element].section
    _, bottom, _, top = section.parts[0].polygon.bounds
    rows: list[tuple[str | float, ...]] = []
    for step, name in _stages(results):
        plane = history.concrete_stress[step, element, 2 * end, 0, :2]
        rise = history.displacement[step, model.structure.beam_nodes[element, end], 2]
        stresses = (float(plane @ (1, section.axis[1] - z)) for z in (top, bottom))
        reactions = model.structure.reactions(history.springs[step])[..., 2].sum()
        rows.append((name, history.day[step], reactions / 1e3, rise, *stresses))
    header = ("Stage", "Day", "Reactions (kN)", "Camber (mm)", "Top of girder (MPa)", "Soffit (MPa)")
    return Table("Stages", header, rows, f"Uncracked, tension positive, at {where_is(results, element, end)}.")


def _force_table(results: BridgeResults) -> Table:
    rows: list[tuple[str | float, ...]] = []
    design, by_case = results.design, results.history.forces[-1]
    effects = [("M (kN·m)", M, 0, 1, 1e6), ("V (kN)", V, 2, 1, 1e3)]
    if results.model.bridge.hogs:
        effects.insert(1, ("M (kN·m)", M, 1, -1, 1e6))
    for name, force, target, sign, scale in effects:
        totals = sign * (by_case[..., force].sum(axis=0) + design.forces[..., target, force])
        for elements in results.model.grid.elements:
            bay, end = divmod(int(totals[elements].round().argmax()), 2)
            values = [*by_case[:, elements[bay], end, force], design.forces[elements[bay], end, target, force]]
            traffic = describe_traffic(
                results.model.actions.design, design, tuple(np.array([[elements[bay]], [end], [target]]))
            )
            rows.append(
                (name, where_is(results, elements[bay], end), *(round(v / scale, 1) + 0 for v in values), *traffic)
            )
    note = "At the end of life. PS and CR are the secondary effects of prestress and of creep and shrinkage."
    return Table("Unfactored forces", ("Force", "Where", *CASES, "LL + IM", "Traffic"), rows, note)


def bridge_charts(results: BridgeResults) -> list[Chart]:
    history, grid = results.history, results.model.grid
    girder = most_loaded(results)[0] // grid.shape[1]
    x, nodes = grid.ends.ravel() / 1e3, grid.girder_nodes[girder].ravel()
    cambers = {name: (x, history.displacement[step, nodes, 2]) for step, name in _key_stages(results)}
    return [Chart(f"Camber: {girder_name(girder)}", "x (m)", "Camber (mm)", cambers)]
