"""Quantities at the edges. Inside, everything is in N, mm, MPa, days and radians."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, GetCoreSchemaHandler, ValidationInfo

from .errors import InputError

if TYPE_CHECKING:
    import pint


@dataclass(frozen=True)
class UnitSystem:
    """The consistent units of an OpenSees script, each as a multiple of N or mm."""

    name: str
    force: float
    length: float

    @property
    def stress(self) -> float:
        return self.force / self.length**2


UNIT_SYSTEMS = {
    system.name: system
    for system in (
        UnitSystem("N-mm", 1.0, 1.0),
        UnitSystem("kN-m", 1e3, 1e3),
        UnitSystem("N-m", 1.0, 1e3),
        UnitSystem("kip-in", 4448.2216152605, 25.4),
    )
}


def unit_system(name: str) -> UnitSystem:
    if name not in UNIT_SYSTEMS:
        raise InputError(f"units: {name!r} is not known; use one of {', '.join(UNIT_SYSTEMS)}")
    return UNIT_SYSTEMS[name]


_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*?)?\s*")
_UNIT_TEXT = re.compile(r"[^\W\d]+(\^?-?\d)?([*/][^\W\d]+(\^?-?\d)?)*")


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint  # slow to load, and a file of bare numbers never needs it

    registry: pint.UnitRegistry[float] = pint.UnitRegistry()
    for alias in ("kNm = kN*m", "MNm = MN*m", "Nmm = N*mm", "tfm = tf*m"):
        registry.define(alias)
    return registry


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity. As `Annotated` metadata, it converts a field to internal units."""

    name: str
    unit: str  # of a bare number in a file
    scale: float  # internal units in one `unit`
    force: int = 0
    length: int = 0

    def in_system(self, system: UnitSystem) -> float:
        """Internal units in one unit of a script. Days and degrees are the same in every system."""
        if not (self.force or self.length):
            return self.scale
        return system.force**self.force * system.length**self.length

    def factor(self, unit: str) -> float:
        """Internal units in one `unit`, written as engineers do: `kN·m`, `kN.m`, `N/mm2`, `cm²`."""
        return self.scale if unit == self.unit else self.scale * _ratio(unit, self)

    def convert(self, value: object, system: UnitSystem | None = None) -> float:
        """A bare number, or a string with its unit, in internal units."""
        bare = self.in_system(system) if system else self.scale
        if isinstance(value, str):
            if "," in value:
                raise ValueError(f"the comma in {value!r} is ambiguous; use a decimal point and no thousands mark")
            match = _NUMBER_AND_UNIT.fullmatch(value)
            if match:
                return float(match[1]) * (self.factor(match[2]) if match[2] else bare)
        elif not isinstance(value, bool) and hasattr(value, "__float__"):
            return float(value) * bare
        raise ValueError(f'{value!r} is not a {self.name}; give a number or a string such as "12 {self.unit}"')

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        def to_internal(value: object, info: ValidationInfo) -> float:
            return self.convert(value, (info.context or {}).get("units"))

        validator = BeforeValidator(to_internal, json_schema_input_type=float | str)
        return validator.__get_pydantic_core_schema__(source, handler)


def _pint_spelling(unit: str) -> str:
    unit = unit.translate(str.maketrans({"²": "2", "³": "3", "⁴": "4", "°": "deg"})).replace("**", "^")
    unit = re.sub(r"\s*/\s*", "/", unit.strip())
    unit = re.sub(r"\s*[·⋅*.]\s*|\s+|-(?=\D)", "*", unit)
    if not _UNIT_TEXT.fullmatch(unit):
        raise ValueError(unit)
    return re.sub(r"\^?(-?\d)", r"**\1", unit)


_COMMON = {("GPa", "MPa"): 1e3, ("m", "mm"): 1e3, ("kNm", "kN·m"): 1.0, ("kN.m", "kN·m"): 1.0}


@cache
def _ratio(unit: str, dimension: Dimension) -> float:
    if (unit, dimension.unit) in _COMMON:  # so that most files never load pint
        return _COMMON[unit, dimension.unit]
    import pint

    try:
        return float(_registry().Quantity(1.0, _pint_spelling(unit)).to(_pint_spelling(dimension.unit)).magnitude)
    except (pint.PintError, ValueError):
        raise ValueError(f"{unit!r} is not a unit of {dimension.name}; use one such as {dimension.unit}") from None


LENGTH = Dimension("length", "mm", 1.0, length=1)
AREA = Dimension("area", "mm²", 1.0, length=2)
STRESS = Dimension("stress", "MPa", 1.0, force=1, length=-2)
FORCE = Dimension("force", "kN", 1e3, force=1)
MOMENT = Dimension("moment", "kN·m", 1e6, force=1, length=1)
LINE_LOAD = Dimension("line load", "kN/m", 1.0, force=1, length=-1)
PRESSURE = Dimension("pressure", "kPa", 1e-3, force=1, length=-2)
UNIT_WEIGHT = Dimension("unit weight", "kN/m³", 1e-6, force=1, length=-3)
DENSITY = Dimension("density", "kg/m³", 1.0)
TIME = Dimension("time", "days", 1.0)
SPEED = Dimension("speed", "m/s", 1.0)
ANGLE = Dimension("angle", "degrees", math.pi / 180)

Length = Annotated[float, LENGTH]
Size = Annotated[float, Field(gt=0), LENGTH]
Area = Annotated[float, Field(gt=0), AREA]
Stress = Annotated[float, STRESS]
Strength = Annotated[float, Field(gt=0), STRESS]
Force = Annotated[float, FORCE]
Moment = Annotated[float, MOMENT]
LineLoad = Annotated[float, LINE_LOAD]
Pressure = Annotated[float, PRESSURE]
UnitWeight = Annotated[float, UNIT_WEIGHT]
Density = Annotated[float, DENSITY]
Days = Annotated[float, Field(ge=0), TIME]
Angle = Annotated[float, ANGLE]
Number = Annotated[float, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=1)]
