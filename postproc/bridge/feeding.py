"""Puts a bridge's stations, under each combination, through the checks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge import actions
from opsbridge.models.bridge.actions import CASES, Combination, TrafficLoad
from opsbridge.models.bridge.bridge import Bridge
from opsbridge.models.bridge.loading import M, N, T, V
from opsbridge.models.demands import Demands
from opsbridge.models.section import Section
from opsbridge.postproc.codes.checking import check_section
from opsbridge.postproc.codes.record import Record, governing
from opsbridge.postproc.codes.registry import read_options

from .combinations import combine
from .results import BridgeResults, Envelope
from .stations import Stations

_ROUND_OFF = np.array([1.0, 1.0, 1e3, 1e3])  # N and N·mm
_DEAD = [CASES.index("DC"), CASES.index("DW")]


def bridge_options(bridge: Bridge, source: str) -> dict[str, Any]:
    name = bridge.girders.section
    return read_options(source, bridge.codes, bridge.sections[name].codes, ("sections", name))


def conditions(bridge: Bridge) -> tuple[str, ...]:
    return ("before", "after") if bridge.strengthening else ("",)


def cleaned(forces: Array) -> Array:
    """With round-off set to zero, so that an action that is absent is seen to be."""
    return np.where(np.abs(forces) < _ROUND_OFF, 0.0, forces)


def describe_traffic(load: TrafficLoad, envelope: Envelope, at: tuple[Any, ...]) -> list[str]:
    """Where the traffic stands, for each of the (girder, bay, end, target) in `at`."""
    texts = []
    for pattern, lanes, axles in zip(
        *(array[at].tolist() for array in (envelope.pattern, envelope.vehicle_y, envelope.axle_x)), strict=True
    ):
        places = [
            f"y = {y / 1e3:.2f}, x = " + " ".join(f"{round(x / 1e3, 2) + 0:.2f}" for x in xs if x == x)
            for y, xs in zip(lanes, axles, strict=True)
            if any(x == x for x in xs)
        ]
        name = load.patterns[pattern].vehicle.name
        texts.append(f"{name} at {' | '.join(places)} m" if places else "no vehicle")
    return texts


@dataclass(frozen=True, eq=False)
class Feed:
    """Rows for the checks: the stations of one zone at one step, `targets` rows for each station."""

    stations: Stations
    step: int
    condition: str
    targets: int
    section: Section
    demands: Demands

    def check(self, options: Mapping[str, Any]) -> list[Record]:
        found = check_section(self.section, self.demands, options)
        for record in found:
            record.condition = self.condition
        # Only strength must be covered by some clause: reinforced concrete has none for permanent loads alone.
        return [record for record in found if record.code or self.demands.state == "strength"]

    def station_of(self, row: int) -> tuple[int, int, int, int]:
        girder, bay, end = (int(index[row // self.targets]) for index in self.stations.at)
        return girder, bay, end, row % self.targets


def feed(stations: Stations, step: int, condition: str, combination: Combination, forces: Array, **others: Any) -> Feed:
    """`forces` are those of the whole bridge, (girder, bay, end, target, 4); `others` are more fields of `Demands`."""
    results, targets = stations.results, forces.shape[3]
    rows = np.repeat(np.arange(len(stations.x)), targets)
    own, permanent = cleaned(forces[stations.at].reshape(-1, 4)), cleaned(stations.by_case(step).sum(axis=0))[rows]
    wet = results.history.step_of("deck") if results.model.bridge.has_later_pour else step
    noncomposite = cleaned(stations.by_case(min(wet, step))[_DEAD].sum(axis=0))[rows, M]
    age = results.history.day[step]
    demands = Demands(
        combination.state,
        M=own[:, M],
        N=own[:, N],
        V=own[:, V],
        T=own[:, T],
        N_permanent=permanent[:, N],
        M_permanent=permanent[:, M],
        V_permanent=permanent[:, V],
        M_noncomposite=noncomposite * results.model.bridge.has_later_pour,
        M_peak=_span_peaks(stations, forces[..., M], own[:, M], rows),
        age=age,
        combination=np.array(combination.name, object),
        **{"analysis": "linear", "arrangement": f"day {age:g}", **others},
        **{name: values[rows] for name, values in stations.surroundings.items()},
    )
    return Feed(stations, step, condition, targets, stations.section(step, condition == "after").take(rows), demands)


def _span_peaks(stations: Stations, moments: Array, own: Array, rows: Any) -> Array:
    spans = stations.span_index
    by_span = [moments[:, spans == span].reshape(len(moments), -1) for span in range(spans.max() + 1)]
    at = (spans[stations.at[1]][rows], stations.at[0][rows])
    greatest, least = (np.array([extreme(span, axis=1) for span in by_span])[at] for extreme in (np.max, np.min))
    return np.where(own < 0, least, greatest)


def unfactored(stations: Stations, step: int, traffic: Array) -> dict[str, Array]:
    """The fields for DC + DW + LL + IM, from traffic (girder, bay, end, target, 4)."""
    forces = cleaned(stations.by_case(step)[_DEAD].sum(axis=0)[:, None] + traffic[stations.at]).reshape(-1, 4)
    return {f"{name}_unfactored": forces[:, index] for name, index in (("N", N), ("V", V), ("T", T), ("M", M))}


def traffic_feed(
    stations: Stations,
    step: int,
    condition: str,
    combination: Combination,
    load: TrafficLoad,
    envelope: Envelope,
    targets: int,
) -> Feed:
    """A combination with the first so many targets of an envelope."""
    results, traffic = stations.results, envelope.forces[..., :targets, :]
    forces = combine(results.history.forces[step], traffic, combination)
    at = (*(np.repeat(index, targets) for index in stations.at), np.tile(np.arange(targets), len(stations.x)))
    day = results.history.day[step]
    others: dict[str, Any] = unfactored(stations, step, traffic)
    others["arrangement"] = [f"day {day:g}; {text}" for text in describe_traffic(load, envelope, at)]
    if combination.state == "fatigue":
        others["M_min"] = cleaned(forces[stations.at])[:, ::-1, M].ravel()
    if combination.state == "service-i":
        others["deflection"] = results.deflection[results.model.grid.bay_rows[at[1:3]]]
    return feed(stations, step, condition, combination, forces, **others)


def _permanent_feed(stations: Stations, step: int, condition: str, combination: Combination) -> Feed:
    by_case = stations.results.history.forces[step]
    nothing = np.zeros((*by_case.shape[1:4], 1, 4))
    factored = np.tensordot(combination.adverse, by_case, 1)[..., None, :]
    return feed(stations, step, condition, combination, factored, **unfactored(stations, step, nothing))


def service_steps(results: BridgeResults, condition: str) -> list[int]:
    """The first and the last day in service. A bridge that is strengthened is judged from that day on."""
    history = results.history
    first = history.step_of("strengthening" if condition else "finishes")
    last = first if condition == "before" else history.step_of("end")
    return [first, last] if history.day[last] > history.day[first] else [last]


def linear_feeds(results: BridgeResults, condition: str) -> Iterator[Feed]:
    history, bridge = results.history, results.model.bridge
    for zone in results.model.zones:
        stations = Stations(results, zone)
        # The building of a bridge that is found damaged, or is to be strengthened, is long past.
        if not (bridge.damage or bridge.strengthening):
            if bridge.girders.prestress:
                yield _permanent_feed(stations, history.step_of("transfer"), condition, actions.TRANSFER)
            for combination in (actions.WET_DECK, actions.WET_DECK_STRENGTH) if bridge.has_later_pour else ():
                yield _permanent_feed(stations, history.step_of("deck"), condition, combination)
        for step in service_steps(results, condition):
            yield _permanent_feed(stations, step, condition, actions.PERMANENT)
            yield traffic_feed(stations, step, condition, actions.STRENGTH_I, actions.HL93, results.design, 6)
            for combination in (actions.SERVICE_I, actions.SERVICE_III):
                yield traffic_feed(stations, step, condition, combination, actions.HL93, results.design, 4)
            yield traffic_feed(stations, step, condition, actions.FATIGUE_I, actions.FATIGUE, results.fatigue, 2)


def worst_at_each_place(records: Iterator[Record] | list[Record]) -> list[Record]:
    return governing(records, "condition", "analysis", "combination", "code", "clause", "check", "member", "x")


def linear_records(results: BridgeResults, options: Mapping[str, Any], condition: str) -> list[Record]:
    return worst_at_each_place(record for rows in linear_feeds(results, condition) for record in rows.check(options))
