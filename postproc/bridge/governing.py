"""Chooses the arrangements that the nonlinear route runs again."""

from dataclasses import dataclass

from opsbridge.models.bridge.actions import HL93, STRENGTH_I
from opsbridge.models.bridge.structure import M, V

from .envelopes import TARGETS
from .feeding import Options, conditions, service_stages, traffic_feed
from .results import BridgeResults
from .stations import Stations


@dataclass(frozen=True)
class Governing:
    condition: str
    reason: str  # sagging, hogging or shear
    station: tuple[int, int, int]  # element, end and target


def governing_arrangements(results: BridgeResults, options: Options) -> list[Governing]:
    """The Strength I arrangements with the highest utilisation in sagging, in shear and, over piers, in hogging.

    Where no check gives a utilisation, the largest demand decides.
    """
    reasons = {("flexure", M, 1): "sagging", ("shear", V, 1): "shear", ("shear", V, -1): "shear"}
    if results.model.bridge.hogs:
        reasons["flexure", M, -1] = "hogging"
    worst: dict[tuple[str, str], tuple[tuple[float, float], Governing]] = {}
    for condition in conditions(results.model.bridge):
        stage = service_stages(results, condition)[-1]
        for zone in (zone for zone in results.model.zones if zone.role == "girder"):
            rows = traffic_feed(Stations(results, zone), stage, condition, STRENGTH_I, HL93, results.design, 4)
            for record in rows.check(options):
                force, sign = TARGETS[record.row % rows.targets]
                demand = sign * (rows.demands.M if force == M else rows.demands.V)[record.row]
                if (reason := reasons.get((record.check, force, sign))) and demand > 0:
                    rank, key = (round(record.severity[1], 6), demand), (condition, reason)
                    if key not in worst or rank > worst[key][0]:
                        worst[key] = rank, Governing(condition, reason, rows.station_of(record.row))
    return [governing for _, governing in worst.values()]
