"""A bridge's tables and charts for the report."""

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import CASES
from opsbridge.models.bridge.grid import girder_name
from opsbridge.models.bridge.structure import M, V
from opsbridge.postproc.assessment import Chart, Table

from .feeding import describe_traffic
from .results import BridgeResults


def _stages(results: BridgeResults) -> list[tuple[int, str]]:
    return [(results.history.step_of(index), stage.name) for index, stage in enumerate(results.model.sequence.stages)]


def key_stages(results: BridgeResults, first: int = 0) -> list[tuple[int, str]]:
    """Few enough to draw, from this stage on: each one's index and name."""
    stages = [(index, stage.name) for index, stage in enumerate(results.model.sequence.stages)][first:]
    return stages if len(stages) <= 5 else [stages[0], stages[len(stages) // 2 - 1], *stages[-3:]]


def stage_displacements(results: BridgeResults) -> Array:
    """(stage, node, 3). A segment starts level with those that it joins, where the history starts it from zero."""
    history, model = results.history, results.model
    structure, grid = model.structure, model.grid
    moved, start = history.displacement[..., :3], np.zeros((len(structure.points), 3))
    held = [spring.nodes[1] for spring in structure.springs]
    for phase in sorted({beam.joins for beam in structure.beams} - {0}):
        then = moved[history.step_of(phase // 2) - 1 + phase % 2]
        standing, now = structure.acting_nodes(phase - 1), structure.acting_nodes(phase)
        for line in (nodes[grid.piece == piece] for nodes in grid.nodes.T for piece in np.unique(grid.piece)):
            for run in np.split(line, np.flatnonzero(np.diff(now[line])) + 1):
                known, new = standing[run] | np.isin(run, held), run[~standing[run]]
                if now[run[0]] and known.any():
                    levels = np.where(standing[:, None], then + start, 0)[run[known]]
                    x, known_x = (grid.x[nodes // len(grid.y)] for nodes in (new, run[known]))
                    start[new] = np.transpose([np.interp(x, known_x, axis) for axis in levels.T]) - then[new]
    return moved[[history.step_of(stage) for stage in range(len(model.sequence.stages))]] + start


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
    for moved, (step, name) in zip(stage_displacements(results), _stages(results), strict=True):
        plane = history.concrete_stress[step, element, 2 * end, 0, :2]
        rise = moved[model.structure.beam_nodes[element, end], 2]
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
    moved, grid = stage_displacements(results), results.model.grid
    girder = most_loaded(results)[0] // grid.shape[1]
    x, nodes = grid.ends.ravel() / 1e3, grid.girder_nodes[girder].ravel()
    built = results.model.sequence.earliest_stressing(grid.elements[girder])
    cambers = {name: (x, moved[k, nodes, 2]) for k, name in key_stages(results, built)}
    return [Chart(f"Camber: {girder_name(girder)}", "x (m)", "Camber (mm)", cambers)]
