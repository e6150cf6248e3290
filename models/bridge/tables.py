"""The tables of a bridge file, each valid on its own. `bridge.py` checks them against each other."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from opsbridge.materials.schema import Problem, Spec, derived, within
from opsbridge.materials.units import (
    FORCE,
    LENGTH,
    LINE_LOAD,
    PRESSURE,
    STRESS,
    Area,
    Count,
    Days,
    Force,
    Length,
    LineLoad,
    Number,
    Pressure,
    Size,
    Strength,
    Stress,
)
from opsbridge.models.section_spec import BarDiameter, FrpSpec

from .friction import JackFrom

_Fraction = Annotated[Number, within(0, 0.95)]
_Flag = Annotated[bool, Field(strict=True)]


class Layout(Spec):
    spans: Annotated[tuple[Annotated[Length, within(2_000, 300_000, LENGTH)], ...], Field(min_length=1, max_length=60)]
    continuous: _Flag = False


class Parabola(Spec):
    """A tendon, by the place of its steel at the girder's ends and middle."""

    area: Area
    z_end: Length
    z_mid: Length
    y_end: Length = 0.0
    y_mid: Length = 0.0


class Prestress(Spec):
    material: str
    bond: Literal["grouted", "pretensioned"]
    jack: Annotated[Stress, within(100, 2500, STRESS)]
    tendons: Annotated[tuple[Parabola, ...], Field(min_length=1, max_length=100)]
    jack_from: JackFrom = "start"
    anchor_set: Annotated[Length, within(0, 30, LENGTH)] = 10.0
    friction: Annotated[Number, within(0, 0.6)] = 0.25
    wobble: Annotated[Number, within(0, 2e-5)] = Field(default=6.6e-7, description="per mm")
    duct: Annotated[Length, within(15, 250, LENGTH)] | None = None
    diameter: BarDiameter = Field(default=15.2, description="of one strand")
    transfer_length: Annotated[Length, within(0, 5000, LENGTH)] = derived(
        lambda p: 60 * p["diameter"] if p["bond"] == "pretensioned" else 0.0
    )

    def problems(self) -> Iterator[Problem]:
        grouted = self.bond == "grouted"
        foreign = {"transfer_length"} if grouted else {"jack_from", "anchor_set", "friction", "wobble", "duct"}
        for key in sorted(foreign & self.model_fields_set):
            yield (key,), f"does not apply to {self.bond} tendons; remove it"
        if grouted and self.duct is None:
            yield ("duct",), "is missing; give the ducts' outer diameter"


class Girders(Spec):
    section: str
    count: Annotated[Count, Field(le=40)]
    spacing: Annotated[Length, within(200, 15_000, LENGTH)] | None = None
    overhang: Annotated[Length, within(0, 3000, LENGTH)] = Field(default=0.0, description="beyond each end bearing")
    prestress: Prestress | None = None

    def problems(self) -> Iterator[Problem]:
        if self.count > 1 and self.spacing is None:
            yield ("spacing",), "is missing; give the distance between girders"
        if 0 < self.overhang < 50:
            yield ("overhang",), "is under 50 mm; bare lengths are in mm"


class DeckBars(Spec):
    """A layer of bars along the bridge."""

    material: str
    diameter: BarDiameter
    spacing: Annotated[Length, within(30, 1000, LENGTH)]
    depth: Size = Field(description="of its centre, below the top of the deck")


class Deck(Spec):
    material: str
    width: Annotated[Length, within(500, 60_000, LENGTH)]
    thickness: Annotated[Length, within(20, 1000, LENGTH)]
    monolithic: _Flag = Field(default=False, description="cast with the girders, on falsework")
    bars: tuple[DeckBars, ...] = ()

    def problems(self) -> Iterator[Problem]:
        for index, layer in enumerate(self.bars):
            if layer.depth >= self.thickness:
                yield ("bars", index, "depth"), "is below the deck; it is measured down from the top"


class Diaphragms(Spec):
    material: str
    per_span: Annotated[Count, Field(ge=2, le=30)] = Field(description="evenly spaced, those at the bearings included")
    b: Annotated[Length, within(50, 3000, LENGTH)]
    h: Annotated[Length, within(100, 10_000, LENGTH)] = Field(description="below the deck")


class Load(Spec):
    """A permanent load along the whole bridge, added with the finishes."""

    name: str
    kind: Literal["DC", "DW"]
    pressure: Annotated[Pressure, within(0.01, 500, PRESSURE)] | None = None
    line: Annotated[LineLoad, within(0.01, 5000, LINE_LOAD)] | None = None
    y: tuple[Length, ...] = Field(default=(), description="each line's place, or the pressure's two edges")

    def problems(self) -> Iterator[Problem]:
        if (self.pressure is None) == (self.line is None):
            yield (), "give either `pressure` or `line`"
        elif self.line and not self.y:
            yield ("y",), "is missing; list where the lines run, such as [0]"
        elif self.pressure and self.y and not (len(self.y) == 2 and self.y[0] < self.y[1]):
            yield ("y",), "should be the pressure's two edges in rising order; leave it out to cover the roadway"


class OwnVehicle(Spec):
    """A vehicle to rate the bridge for."""

    name: str
    axles: Annotated[tuple[Annotated[Force, within(1, 2000, FORCE)], ...], Field(min_length=1, max_length=40)]
    spacings: tuple[Annotated[Length, within(300, 50_000, LENGTH)], ...] = ()
    gauge: Annotated[Length, within(0, 2400, LENGTH)] = 1800.0
    dynamic_allowance: Annotated[Number, within(0, 1)] = 0.33
    lane_load: Annotated[LineLoad, within(0, 100, LINE_LOAD)] = 0.0
    alone: _Flag = Field(
        default=False, description="the only vehicle on the bridge; otherwise there is one in each lane"
    )
    load_factor: Annotated[Number, within(1, 3)] = 1.8

    def problems(self) -> Iterator[Problem]:
        if len(self.spacings) != len(self.axles) - 1:
            yield ("spacings",), f"should list the {len(self.axles) - 1} distances between successive axles"


class Traffic(Spec):
    model: Literal["HL-93"]
    roadway: Annotated[Length, within(3000, 50_000, LENGTH)]
    centre: Length = Field(default=0.0, description="y of the roadway's middle")
    vehicles: tuple[OwnVehicle, ...] = ()

    @property
    def edges(self) -> tuple[float, float]:
        return self.centre - self.roadway / 2, self.centre + self.roadway / 2

    def problems(self) -> Iterator[Problem]:
        names = [vehicle.name for vehicle in self.vehicles]
        for index, name in enumerate(names):
            if name in names[:index]:
                yield ("vehicles", index, "name"), f"{name!r} is used twice; rename one"


class Schedule(Spec):
    """Days after the girders are cast."""

    stress: Annotated[Days, Field(ge=0.5)] = Field(default=7.0, description="stressing, or striking the formwork")
    deck: Days = derived(lambda s: max(60.0, s["stress"]))
    finishes: Days = derived(lambda s: max(90.0, s["deck"] + 30))
    end: Annotated[Days, Field(le=200_000)] = 36_500.0
    strengthening: Days = derived(lambda s: s["end"])


class Settings(Spec):
    nonlinear: _Flag = True
    element_length: Annotated[Length, within(50, 20_000, LENGTH)] | None = Field(
        default=None, description="else span/40"
    )
    steps_per_decade: Annotated[Count, Field(le=50)] = Field(default=4, description="of the time since the last stage")
    creep: _Flag = True
    shrinkage: _Flag = True
    torsion: Annotated[Number, within(0.01, 1)] = Field(
        default=1.0, description="share of the uncracked torsional stiffness"
    )
    max_steps: Annotated[Count, Field(le=100_000)] = Field(
        default=400, description="tries in one stage of a nonlinear run"
    )


class Stretch(Spec):
    girders: tuple[Count, ...] = Field(default=(), description="numbered from 1 at the least y; all unless given")
    x: tuple[Length, Length] | None = Field(default=None, description="from and to; the whole length unless given")

    def covers(self, girder: int, x: float) -> bool:
        return (not self.girders or girder + 1 in self.girders) and (self.x is None or self.x[0] < x < self.x[1])

    def problems(self) -> Iterator[Problem]:
        if self.x and self.x[1] - self.x[0] < 100:
            yield ("x",), "should be [from, to] in rising order, at least 100 mm apart; bare lengths are in mm"


class Damage(Stretch):
    """The girders as found. Each loss is a share of the area."""

    bar_loss: _Fraction = 0.0
    strand_loss: _Fraction = 0.0
    stirrup_loss: _Fraction = 0.0
    fc: Strength | None = Field(default=None, description="measured strength of the girder's concrete")


class Strengthening(Stretch):
    frp: Annotated[tuple[FrpSpec, ...], Field(min_length=1)]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        for index, layer in enumerate(self.frp):
            for key in sorted({"strain_at_bonding", "to_end"} & layer.model_fields_set):
                yield ("frp", index, key), "comes from the analysis of a bridge; remove it"
