"""Traffic and load factors of TCVN 11823-3, and the deflection load of TCVN 11823-2, in N and mm."""

import math
from dataclasses import dataclass
from typing import Literal

from opsbridge.models.demands import State

from .load_tables import OwnVehicle, Traffic

LANE_WIDTH = 3600.0
LANE_LOAD = 9.3
LOADED_WIDTH = 3000.0  # of the lane load; also the gauge and the wheels' clearance from the lane's edges
WHEEL_CLEARANCE = 600.0
PRESENCE = (1.20, 1.00, 0.85, 0.65)  # for 1, 2, 3 and more lanes


@dataclass(frozen=True)
class Vehicle:
    name: str
    axles: tuple[float, ...]
    spacings: tuple[float, ...]
    stretch: tuple[int, float] | None = None  # a spacing that may grow, and its greatest value
    gauge: float = 1800.0


@dataclass(frozen=True)
class Pattern:
    """What one lane carries."""

    vehicle: Vehicle
    axle_factor: float  # dynamic allowance included
    lane_load: float = 0.0
    hogging_only: bool = False  # for hogging between the points of contraflexure under a uniform load


@dataclass(frozen=True)
class TrafficLoad:
    """The worst of its patterns, in the lanes that `lanes` allows."""

    name: str
    patterns: tuple[Pattern, ...]
    lanes: Literal["any", "one", "all"] = "any"  # only "any" takes the multiple presence factors


_AXLES = (35e3, 145e3, 145e3)
TRUCK = Vehicle("truck", _AXLES, (4300.0, 4300.0), (1, 9000.0))
TANDEM = Vehicle("tandem", (110e3, 110e3), (1200.0,))
TWO_TRUCKS = Vehicle("two trucks", _AXLES * 2, (4300.0, 4300.0, 15_000.0, 4300.0, 4300.0), (2, math.inf))
FATIGUE_TRUCK = Vehicle("fatigue truck", _AXLES, (4300.0, 9000.0))

HL93 = TrafficLoad(
    "HL-93",
    (
        Pattern(TRUCK, 1.33, LANE_LOAD),
        Pattern(TANDEM, 1.33, LANE_LOAD),
        Pattern(TWO_TRUCKS, 0.9 * 1.33, 0.9 * LANE_LOAD, hogging_only=True),
    ),
)
FATIGUE = TrafficLoad("fatigue", (Pattern(FATIGUE_TRUCK, 1.15),), "one")
DEFLECTION = TrafficLoad("deflection", (Pattern(TRUCK, 1.33), Pattern(TRUCK, 0.25 * 1.33, LANE_LOAD)), "all")


def own_traffic(table: OwnVehicle) -> TrafficLoad:
    vehicle = Vehicle(table.name, table.axles, table.spacings, gauge=table.gauge)
    pattern = Pattern(vehicle, 1 + table.dynamic_allowance, table.lane_load)
    return TrafficLoad(table.name, (pattern,), "one" if table.alone else "any")


def design_lanes(traffic: Traffic) -> tuple[int, float]:
    """How many lanes there are, and how wide."""
    if 6000 <= traffic.roadway < 2 * LANE_WIDTH:
        return 2, traffic.roadway / 2
    return max(int(traffic.roadway / LANE_WIDTH + 1e-9), 1), min(traffic.roadway, LANE_WIDTH)


def presence(lanes: int) -> float:
    return PRESENCE[min(lanes, len(PRESENCE)) - 1]


# The permanent load cases. PS is the secondary effect of prestress; CR is that of creep, shrinkage and relaxation.
CASES = ("DC", "DW", "PS", "CR")


@dataclass(frozen=True)
class Combination:
    name: str
    state: State
    traffic: float = 0.0
    adverse: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)  # on each of CASES
    relieving: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)


STRENGTH_I = Combination("Strength I", "strength", 1.75, (1.25, 1.50, 1.0, 1.0), (0.90, 0.65, 1.0, 1.0))
SERVICE_I = Combination("Service I", "service-i", 1.0)
SERVICE_III = Combination("Service III", "service-iii", 0.8)
FATIGUE_I = Combination("Fatigue I", "fatigue", 1.5)
PERMANENT = Combination("Permanent", "permanent")
TRANSFER = Combination("Transfer", "transfer")
CONSTRUCTION = Combination("Construction", "construction")
CONSTRUCTION_STRENGTH = Combination("Construction, factored", "strength", 0.0, STRENGTH_I.adverse, STRENGTH_I.relieving)
