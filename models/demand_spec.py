"""The `[[demands]]` and `[demand_table]` tables of a section file."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from opsbridge.materials.schema import Problem, Spec, suggest, within
from opsbridge.materials.units import ANGLE, FORCE, LENGTH, MOMENT, Angle, Days, Force, Length, Moment

from .demands import State

FORCES = ("N", "M", "V", "T", "Mz", "Vy")
_Force = Annotated[Force, within(-1e8, 1e8, FORCE)]
_Moment = Annotated[Moment, within(-1e9, 1e9, MOMENT)]
_Span = Annotated[Length, within(100, 2e6, LENGTH)]
_Distance = Annotated[Length, Field(ge=0)]
_Flag = Annotated[bool, Field(strict=True)]
# As people write them: "Service III". Each strength combination has the same checks, so its number may stay.
_STRENGTHS = {f"strength-{number}": "strength" for number in ("i", "ii", "iii", "iv", "v")}


def _spelling(state: Any) -> Any:
    if not isinstance(state, str):
        return state
    word = "-".join(state.lower().replace("_", " ").split())
    return _STRENGTHS.get(word, word)


_State = Annotated[State, BeforeValidator(_spelling)]


class DemandSpec(Spec):
    """Concurrent forces on one section. `Demands` says what each key means."""

    name: str | None = None
    section: str | None = Field(None, description="may be left out if the file has one section")
    state: _State
    stage: Annotated[int, Field(strict=True, ge=0)] | None = Field(
        None, description="the last stage that exists: the first in transfer and construction, else all"
    )
    N: _Force = 0.0
    M: _Moment = 0.0
    V: _Force = 0.0
    T: _Moment = 0.0
    Mz: _Moment = 0.0
    Vy: _Force = 0.0
    second_order: _Flag = False

    N_permanent: _Force | None = None
    M_permanent: _Moment | None = None
    V_permanent: _Force | None = None
    M_noncomposite: _Moment | None = None
    N_unfactored: _Force | None = None
    M_unfactored: _Moment | None = None
    V_unfactored: _Force | None = None
    T_unfactored: _Moment | None = None
    M_min: _Moment | None = None
    M_peak: _Moment | None = None
    M_far: _Moment | None = None
    Mz_far: _Moment | None = None
    N_least: _Force | None = None

    span: _Span | None = None
    shear_span: _Span | None = None
    soffit_slope: Annotated[Angle, within(-45, 45, ANGLE)] = 0.0
    to_support: _Distance | None = None
    to_end: _Distance | None = None
    at_simple_end: _Flag = False
    near_support: _Flag = False
    deflection: Length | None = None
    age: Days | None = None

    member: str | None = None
    x: Length | None = None
    arrangement: str = ""

    def problems(self) -> Iterator[Problem]:
        if self.model_fields_set.isdisjoint((*FORCES, "deflection")):
            yield (), f"has no force; give one of {', '.join(FORCES)}, even if it is 0"
        if self.M_min and self.state not in ("fatigue", "service", "service-i", "service-iii"):
            yield (
                ("M_min",),
                "is for fatigue, and is not itself checked; give the other end of an envelope as a demand of its own",
            )


class TableSpec(Spec):
    """How to read a table of demands: whatever its own headers leave open."""

    file: str | None = Field(None, description="relative to the section file; `--demands` overrides it")
    sheet: str | None = None
    section: str | None = Field(None, description="for a table with no such column")
    state: _State | None = Field(None, description="for a table with no such column")
    columns: dict[str, str] = Field({}, description='each key\'s column, as M = "M3"; "-V2" reverses the sign')
    ignore: tuple[str, ...] = ()
    units: dict[str, str] = Field({}, description='by key, for columns that state none, as M = "kN·m"')
    positive_N: Literal["tension", "compression"] | None = None
    decimal: Literal[".", ","] | None = None

    def problems(self) -> Iterator[Problem]:
        keys = list(DemandSpec.model_fields)
        for table in ("columns", "units"):
            for key in getattr(self, table):
                if key not in keys:
                    yield (table, key), f"is not a key of a demand; {suggest(key, keys)}"
        if self.columns.get("N", "").startswith("-"):
            yield ("columns", "N"), "takes no minus sign; set `positive_N` instead"
