"""Diagrams of the sections that govern: stresses through the depth, moment-curvature and interaction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from opsbridge.materials.errors import InputError
from opsbridge.models.demands import Demands
from opsbridge.models.section import Section
from opsbridge.postproc import given_diagrams, mechanics
from opsbridge.postproc.assessment import Chart
from opsbridge.postproc.codes.checking import check_section
from opsbridge.postproc.codes.record import Record

from .exhibits import key_stages
from .feeding import Feed, Options, loadings, service_stages, traffic_feed
from .results import BridgeResults
from .stations import Stations

_CHECKS = ("flexure", "biaxial", "compression")


def section_charts(results: BridgeResults, options: Options, records: Sequence[Record]) -> list[Chart]:
    """For the girders, the caps and the columns: the section with the highest utilisation in service life."""
    model = results.model
    role = {model.structure.beams[element].member: zone.role for zone in model.zones for element in zone.elements}
    combinations = {loading[0].name for loading in loadings(results) if loading[0].state == "strength"}
    worst: dict[str, Record] = {}
    for r in records:
        if r.check in _CHECKS and r.utilisation >= 0 and r.condition != "before" and r.combination in combinations:
            worst[role[r.member]] = max(worst.get(role[r.member], r), r, key=lambda record: record.utilisation)
    charts: list[Chart] = []
    for record in worst.values():
        if found := max(_rows_of(results, options, record), key=lambda found: found[0], default=None):
            _, rows, row = found
            name = f"{record.member}, x = {record.x / 1e3:.2f} m"
            if rows.stations.is_girder and not rows.stations.joints:
                charts.append(_stresses(rows.stations, row // rows.targets, record.condition, name))
            section = replace(rows.section.take(np.array([row])), name=name)
            charts += _capacities(section, rows.demands.take(np.array([row])), record)
    return charts


def _rows_of(results: BridgeResults, options: Options, record: Record) -> Iterator[tuple[float, Feed, int]]:
    """The rows that may have given this record, each with its utilisation. Two sections can meet at one place."""
    stages = results.model.sequence.stages
    days = {f"day {stages[stage].day:g}": stage for stage in service_stages(results, record.condition)}
    stage = days[record.arrangement.partition(";")[0]]
    for stations in (Stations(results, zone, joints) for zone in results.model.zones for joints in (False, True)):
        if not (np.abs(stations.x - record.x) < 0.01).any() or record.member not in stations.surroundings["member"]:
            continue
        for loading in (loading for loading in loadings(results) if loading[0].name == record.combination):
            rows = traffic_feed(stations, stage, record.condition, *loading)
            here = np.flatnonzero((rows.demands.member == record.member) & (rows.demands.x == record.x))
            if len(here):
                found = check_section(rows.section.take(here), rows.demands.take(here), options[rows.section.name])
                yield from (
                    (r.utilisation, rows, int(here[r.row]))
                    for r in found
                    if r.check == record.check and r.utilisation >= 0
                )


def _stresses(stations: Stations, station: int, condition: str, name: str) -> Chart:
    results, curves = stations.results, {}
    for stage, title in key_stages(results, (stations.zone.pours[0].joins + 1) // 2):
        section = stations.section(stage).take(np.array([station]))
        curves[title] = _profile(section, mechanics.elastic(section, *section.locked.T))
    service = next(loading for loading in loadings(results) if loading[0].name == "Service I")
    rows = traffic_feed(stations, service_stages(results, condition)[-1], condition, *service)
    own = station * rows.targets + np.arange(rows.targets)
    row = own[[np.abs(rows.demands.M[own]).argmax()]]
    section = rows.section.take(row)
    curves["Service I"] = _profile(section, mechanics.elastic(section, rows.demands.N[row], rows.demands.M[row]))
    return Chart(f"Stress through the depth: {name}", "Stress (MPa), uncracked, tension positive", "z (mm)", curves)


def _profile(section: Section, state: mechanics.State) -> tuple[np.ndarray, np.ndarray]:
    """Each part from its bottom to its top, closed on the axis."""
    points = []
    for part in section.parts:
        bottom, top = part.polygon.bounds[1::2]
        points += [(0, bottom), *((state.stress(part, z=z).item(), z) for z in (bottom, top)), (0, top), (np.nan, top)]
    stress, z = np.array(points).T
    return stress, z


def _capacities(section: Section, demands: Demands, record: Record) -> list[Chart]:
    N, M = demands.N.item(), demands.M.item()
    if any(np.isnan(layer.strain).any() for layer in section.frp):  # it could not carry its load when bonded
        return []
    try:
        bending = given_diagrams.moment_curvature(section, "uls", round(N, -3) + 0.0).chart
    except InputError:  # it cannot carry N at all, which the interaction diagram shows
        bending = None
    charts, demand = [], f"demand, {record.combination}" + ", its Mz not shown" * bool(demands.Mz.item())
    if bending:
        side = "sagging" if M >= 0 else "hogging"
        curve = bending.curves[side]
        levels = {demand: M / 1e6}
        if record.check == "flexure":
            levels["factored resistance"] = np.copysign(record.resistance, M)
        lines = {title: (curve[0][[0, -1]], np.full(2, level)) for title, level in levels.items()}
        marks = {title.removeprefix(f"{side}: "): at for title, at in bending.marks.items() if title.startswith(side)}
        charts.append(replace(bending, curves={side: curve, **lines}, marks=marks))
    if surface := given_diagrams.interaction(section, "uls").chart:
        charts.append(replace(surface, marks={demand: (M / 1e6, N / 1e3)}))
    return charts
