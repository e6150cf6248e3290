"""The tables of a bridge file that give its tendons."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from opsbridge.materials.schema import Problem, Spec, derived, within
from opsbridge.materials.units import LENGTH, STRESS, Area, Length, Number, Size, Stress
from opsbridge.models.section import Bond
from opsbridge.models.section_spec import BarDiameter

from .friction import JackFrom
from .stretch import OnGirders

_Debond = Annotated[Length, Field(ge=0)]


class Stressing(Spec):
    material: str
    bond: Bond
    jack: Annotated[Stress, within(100, 2500, STRESS)]
    jack_from: JackFrom = "start"
    anchor_set: Annotated[Length, within(0, 30, LENGTH)] = 10.0
    friction: Annotated[Number, within(0, 0.6)] = 0.25
    wobble: Annotated[Number, within(0, 2e-5)] = derived(lambda s: 0.0 if s["bond"] == "external" else 6.6e-7, "per mm")
    duct: Annotated[Length, within(15, 250, LENGTH)] | None = None
    diameter: BarDiameter = Field(default=15.2, description="of one strand")
    transfer_length: Annotated[Length, within(0, 5000, LENGTH)] = derived(
        lambda s: 60 * s["diameter"] if s["bond"] == "pretensioned" else 0.0
    )

    def problems(self) -> Iterator[Problem]:
        foreign = {
            "pretensioned": {"jack_from", "anchor_set", "friction", "wobble", "duct"},
            "external": {"transfer_length", "duct"},
        }
        for key in sorted(foreign.get(self.bond, {"transfer_length"}) & self.model_fields_set):
            yield (key,), f"does not apply to {self.bond} tendons; remove it"
        if self.bond == "grouted" and self.duct is None:
            yield ("duct",), "is missing; give the ducts' outer diameter"


class Draped(Spec):
    """A tendon, by the place of its steel at the girder's ends and middle. It is a parabola, unless it is harped."""

    area: Area
    z_end: Length
    z_mid: Length
    y_end: Length = 0.0
    y_mid: Length = 0.0
    harp: Size | None = Field(default=None, description="from each end to its hold-down point or deviator")
    debond: _Debond = 0.0


class Prestress(Stressing):
    """The same tendons in every girder of every simple span."""

    tendons: Annotated[tuple[Draped, ...], Field(min_length=1, max_length=100)]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        for index, tendon in enumerate(self.tendons):
            if tendon.debond and self.bond != "pretensioned":
                yield ("tendons", index, "debond"), "belongs to pretensioned strands; remove it"


class TendonTable(Stressing, OnGirders):
    """A tendon of any profile, in each of the chosen girders."""

    name: str
    area: Area
    points: Annotated[tuple[tuple[Length, Length], ...], Field(min_length=2, max_length=500)] = Field(
        description="x and height, from anchor to anchor"
    )
    measured: Literal["above-soffit", "below-top"] = "above-soffit"
    shape: Literal["smooth", "straight"] = derived(lambda t: "straight" if t["bond"] == "external" else "smooth")
    y: Annotated[tuple[Length, ...], Field(min_length=1)] = Field(
        default=(0.0,), description="from the girder's axis; there is one tendon at each"
    )

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if any(after[0] - before[0] < 100 for before, after in pairwise(self.points)):
            yield ("points",), "should rise in x by at least 100 mm from each to the next; bare lengths are in mm"
        if self.bond == "pretensioned":
            yield ("bond",), "pretensioned strands run the length of a girder; put them under [girders.prestress]"
