"""The `[sections.NAME]` table of an input file."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field
from shapely import Polygon, box, is_valid_reason

from opsbridge.materials.schema import Problem, Spec, within
from opsbridge.materials.units import ANGLE, LENGTH, Angle, Area, Count, Length, Number, Size, Strength

from .section import Bond
from .shapes import Shape, circle

Outline = Annotated[tuple[tuple[Length, Length], ...], Field(min_length=3, max_length=2000)]
BarDiameter = Annotated[Length, within(3, 80, LENGTH)]
_Stage = Annotated[int, Field(strict=True, ge=0, le=20)]


class PartSpec(Spec):
    """A polygon, a named shape, a rectangle or a circle. `y` and `z` move it; all but a polygon stand on that point."""

    material: str
    outline: Outline | None = None
    shape: Shape | None = None
    b: Size | None = None
    h: Size | None = None
    diameter: Size | None = None
    inner_diameter: Size | None = None
    holes: tuple[Outline, ...] = ()
    y: Length = 0.0
    z: Length = 0.0
    stage: _Stage = 0

    def polygon(self) -> Polygon:
        voids = self.shape.holes() if self.shape else []
        holes = [[(y + self.y, z + self.z) for y, z in hole] for hole in (*self.holes, *voids)]
        if outline := self.shape.outline() if self.shape else self.outline:
            return Polygon([(y + self.y, z + self.z) for y, z in outline], holes)
        if self.diameter:
            centre = (self.y, self.z + self.diameter / 2)
            bore = [circle(self.inner_diameter, *centre)] if self.inner_diameter else []
            return Polygon(circle(self.diameter, *centre), holes + bore)
        assert self.b and self.h
        return Polygon(box(self.y - self.b / 2, self.z, self.y + self.b / 2, self.z + self.h).exterior, holes)

    def problems(self) -> Iterator[Problem]:
        given = [key for key in ("outline", "shape", "b", "h", "diameter") if getattr(self, key)]
        if given not in (["outline"], ["shape"], ["b", "h"], ["diameter"]):
            yield (), "give one shape: `outline`, or `shape`, or `b` and `h`, or `diameter`"
        elif self.inner_diameter and not self.diameter:
            yield ("inner_diameter",), "belongs to a circle; use `holes` for other shapes"
        elif not (polygon := self.polygon()).is_valid:
            cure = "keep its voids inside it" if self.shape else "list the corners in order, with holes inside"
            yield (given[0],), f"is not a simple shape ({is_valid_reason(polygon)}); {cure}"
        elif not 5 <= math.sqrt(polygon.area) <= 50_000:
            yield (given[0],), f"gives an implausible area of {polygon.area:g} mm²; bare lengths are in mm"


class BarSpec(Spec):
    """A layer of bars at height `z`, or a `ring` of that diameter about the section's centre."""

    material: str
    count: Annotated[Count, Field(le=1000)] | None = None
    diameter: BarDiameter | None = None
    area: Area | None = None
    z: Length | None = None
    y: Length | None = None
    spacing: Size | None = None
    ring: Size | None = None

    def problems(self) -> Iterator[Problem]:
        if not (self.area or (self.count and self.diameter)):
            yield (), "give `area`, or `count` and `diameter`"
        if self.ring and not self.count:
            yield ("count",), "is missing; a ring needs it"
        if not self.ring and self.z is None:
            yield ("z",), "is missing; give the height above the soffit, or `ring`"


class TendonSpec(Spec):
    material: str
    area: Area
    z: Length
    y: Length = 0.0
    fpe: Strength | None = None
    prestrain: Strength | None = Field(None, description="its stress when the concrete beside it is unstrained")
    bond: Bond = "grouted"
    slope: Annotated[Angle, within(-45, 45, ANGLE)] = 0.0
    radius: Size | None = None
    duct: Size | None = None
    diameter: BarDiameter | None = None
    length: Size | None = None
    hinges: Annotated[int, Field(strict=True, ge=0)] = 0
    debond: Annotated[Length, Field(ge=0)] = 0.0
    fpj: Strength | None = None
    fpt: Strength | None = None
    stage: _Stage = 0

    def problems(self) -> Iterator[Problem]:
        if (self.fpe is None) == (self.prestrain is None):
            yield ("fpe",), "give either `fpe` or `prestrain`"


class StirrupSpec(Spec):
    material: str
    diameter: BarDiameter
    spacing: Annotated[Length, within(20, 2000, LENGTH)]
    legs: Count = 2
    angle: Annotated[Angle, within(45, 90, ANGLE)] = math.pi / 2
    spiral: bool = False
    closed: bool = False
    into_deck: bool = False
    cover: Size | None = None


class FrpSpec(Spec):
    material: str
    use: Literal["flexure", "shear", "confinement"]
    plies: Annotated[Count, Field(le=200)]
    width: Size | None = None
    y: Length = 0.0
    z: Length | None = Field(None, description="of flexural FRP; the soffit unless given")
    strain_at_bonding: Annotated[Number, within(-0.003, 0.01)] | None = None
    scheme: Literal["side", "U", "wrap"] | None = None
    anchored: bool = False
    spacing: Size | None = None
    depth: Size | None = None
    angle: Annotated[Angle, within(20, 90, ANGLE)] = math.pi / 2
    to_end: Annotated[Length, Field(ge=0)] | None = None
    corner_radius: Annotated[Length, Field(ge=0)] | None = None

    def problems(self) -> Iterator[Problem]:
        needed = {"flexure": ["width"], "shear": ["scheme", "depth"], "confinement": []}[self.use]
        yield from (((key,), f"is missing; FRP for {self.use} needs it") for key in needed if not getattr(self, key))
        if self.use != "flexure" and (self.width is None) != (self.spacing is None):
            yield ("spacing",), "give both `width` and `spacing` for strips, or neither for a sheet"
        elif self.width and self.spacing and self.width > self.spacing:
            yield ("spacing",), "is less than `width`; it is measured from centre to centre"


class SectionSpec(Spec):
    parts: Annotated[tuple[PartSpec, ...], Field(min_length=1, max_length=100)]
    bars: tuple[BarSpec, ...] = ()
    tendons: tuple[TendonSpec, ...] = ()
    stirrups: StirrupSpec | None = None
    frp: tuple[FrpSpec, ...] = ()
    clear_height: Size | None = None
    kind: Literal["beam", "slab", "column", "wall"] | None = Field(
        None, description="column if `clear_height` is given, else beam"
    )
    codes: dict[str, dict[str, Any]] = Field({}, description="this section's own options, by standard")
