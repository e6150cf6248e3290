"""A bridge's tables and charts for the report."""

import numpy as np

from opsbridge.models.bridge.actions import CASES, HL93
from opsbridge.models.bridge.grid import girder_name
from opsbridge.models.bridge.loading import M, V
from opsbridge.postproc.assessment import Chart, Table

from .feeding import describe_traffic
from .overload import Overload
from .results import BridgeResults, History

_STAGES = {
    "transfer": "Girders carry themselves",
    "deck": "Wet deck",
    "finishes": "Finishes",
    "strengthening": "Strengthening",
    "end": "End of life",
}


def _stages(history: History) -> list[tuple[int, str]]:
    return [(step, _STAGES[stage]) for step, stage in enumerate(history.stage) if stage]


def _most_loaded(results: BridgeResults) -> tuple[int, int, int]:
    """The station with the greatest unfactored moment."""
    moments = results.history.forces[-1, ..., M].sum(axis=0) + results.design.forces[..., 0, M]
    girder, bay, end = np.unravel_index(moments.round(-3).argmax(), moments.shape)
    return int(girder), int(bay), int(end)


def bridge_tables(results: BridgeResults, overloads: list[Overload]) -> list[Table]:
    tables = [_stage_table(results), _force_table(results)]
    if results.model.bridge.girders.prestress:
        tables.append(_loss_table(results))
    if overloads:
        tables.append(_overload_table(overloads))
    return tables


def _where(results: BridgeResults, girder: int, bay: int, end: int) -> str:
    return f"{girder_name(girder)}, x = {results.model.grid.ends[bay, end] / 1e3:.2f} m"


def _stage_table(results: BridgeResults) -> Table:
    history, model = results.history, results.model
    girder, bay, end = _most_loaded(results)
    section = next(zone.section for zone in model.zones if ((zone.girder == girder) & (zone.bay == bay)).any())
    _, bottom, _, top = section.parts[0].polygon.bounds
    rows: list[tuple[str | float, ...]] = []
    for step, name in _stages(history):
        plane = history.concrete_stress[step, girder, bay, 2 * end, 0]
        rise = history.displacement[step, model.grid.girder_nodes[girder, bay, end], V]
        stresses = (float(plane @ (1, model.axis - z)) for z in (top, bottom))
        rows.append((name, history.day[step], history.reaction[step].sum() / 1e3, rise, *stresses))
    header = ("Stage", "Day", "Reactions (kN)", "Camber (mm)", "Top of girder (MPa)", "Soffit (MPa)")
    return Table("Stages", header, rows, f"Uncracked, tension positive, at {_where(results, girder, bay, end)}.")


def _force_table(results: BridgeResults) -> Table:
    rows: list[tuple[str | float, ...]] = []
    design, by_case = results.design, results.history.forces[-1]
    effects = [("M (kN·m)", M, 0, 1, 1e6), ("V (kN)", V, 2, 1, 1e3)]
    if any(len(bearings) > 2 for bearings in results.model.bridge.units):
        effects.insert(1, ("M (kN·m)", M, 1, -1, 1e6))
    for name, force, target, sign, scale in effects:
        totals = sign * (by_case[..., force].sum(axis=0) + design.forces[..., target, force])
        for girder, total in enumerate(totals):
            bay, end = (int(index) for index in np.unravel_index(total.round().argmax(), total.shape))
            values = [*by_case[:, girder, bay, end, force], design.forces[girder, bay, end, target, force]]
            traffic = describe_traffic(HL93, design, tuple(np.array([[girder], [bay], [end], [target]])))
            rows.append((name, _where(results, girder, bay, end), *(round(v / scale, 1) + 0 for v in values), *traffic))
    note = "At the end of life. PS and CR are the secondary effects of prestress and of creep and shrinkage."
    return Table("Unfactored forces", ("Force", "Where", *CASES, "LL + IM", "Traffic"), rows, note)


def _loss_table(results: BridgeResults) -> Table:
    history, prestress = results.history, results.model.bridge.girders.prestress
    assert prestress
    girder, bay, end = _most_loaded(results)
    stages = _stages(history)
    rows: list[tuple[str | float, ...]] = []
    for index, seated in enumerate(results.model.tendons.stress[bay, 2 * end]):
        stresses = [history.tendon_stress[step, girder, bay, 2 * end, index] for step, _ in stages]
        rows.append((str(index + 1), prestress.jack, seated, *stresses, 100 * (1 - stresses[-1] / prestress.jack)))
    header = ("Tendon", "At the jack", "After friction and set", *(name for _, name in stages), "Loss (%)")
    return Table("Tendon stress (MPa)", header, rows, f"Under permanent loads, at {_where(results, girder, bay, end)}.")


def _run_name(overload: Overload) -> str:
    return ", ".join(filter(None, (overload.push.governs, overload.push.condition)))


def _overload_table(overloads: list[Overload]) -> Table:
    rows: list[tuple[str | float, ...]] = []
    for overload in overloads:
        for limit in filter(None, (overload.shear, overload.material)):
            where = f"{limit.member}, x = {limit.x / 1e3:.2f} m"
            rows.append((_run_name(overload), limit.name or "did not converge", limit.load_factor, where))
    note = "The load factor multiplies the whole Strength I load. Material limits carry no resistance factor."
    return Table("Nonlinear runs", ("Arrangement", "Limit", "Load factor", "Where"), rows, note)


def bridge_charts(results: BridgeResults, overloads: list[Overload]) -> list[Chart]:
    history, grid = results.history, results.model.grid
    girder = _most_loaded(results)[0]
    x = grid.ends.ravel() / 1e3
    cambers = {
        name: (x, history.displacement[step, grid.girder_nodes[girder].ravel(), V]) for step, name in _stages(history)
    }
    charts = [Chart(f"Camber: {girder_name(girder)}", "x (m)", "Camber (mm)", cambers)]
    if prestress := results.model.bridge.girders.prestress:
        areas = [tendon.area for tendon in prestress.tendons]
        stresses = {"After friction and set": results.model.tendons.stress}
        stresses |= {name: history.tendon_stress[step, girder] for step, name in _stages(history)}
        curves = {
            name: (x, np.average(stress[:, ::2], axis=2, weights=areas).ravel()) for name, stress in stresses.items()
        }
        charts.append(Chart(f"Mean tendon stress: {girder_name(girder)}", "x (m)", "Stress (MPa)", curves))
    for overload in overloads:
        push = overload.push
        marks = {
            limit.name or "did not converge": (
                float(np.interp(limit.load_factor, push.load_factor, push.deflection)),
                limit.load_factor,
            )
            for limit in filter(None, (overload.shear, overload.material))
        }
        curve = {"Strength I": (push.deflection, push.load_factor)}
        charts.append(
            Chart(f"Load and deflection: {_run_name(overload)}", "Deflection (mm)", "Load factor", curve, marks)
        )
    return charts
