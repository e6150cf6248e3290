"""The tables of a bridge file that say how it is built."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from opsbridge.materials.schema import Spec, derived, within
from opsbridge.materials.units import LENGTH, Days, Flag, Length

from .stretch import OnGirders, Stretch

# `true` is the whole bridge.
_Stretches = Annotated[tuple[Stretch, ...], BeforeValidator(lambda v: [{}] * v if isinstance(v, bool) else v)]


class Schedule(Spec):
    """Days after the girders are cast."""

    stress: Annotated[Days, Field(ge=0.5)] = Field(default=7.0, description="stressing, or striking the formwork")
    deck: Days = derived(lambda s: max(60.0, s["stress"]))
    finishes: Days = derived(lambda s: max(90.0, s["deck"] + 30))
    end: Annotated[Days, Field(le=200_000)] = 36_500.0
    strengthening: Days = derived(lambda s: s["end"])


class StageTable(Spec):
    """What happens on one day, in the order of these keys."""

    name: str
    day: Annotated[Days, Field(ge=0.5)]
    erect: _Stretches = Field(default=(), description="girder concrete that starts to carry itself")
    age: Annotated[Days, Field(ge=0.5)] | None = Field(default=None, description="of that concrete; `day` unless given")
    add: tuple[str, ...] = Field(default=(), description="supports and props")
    stress: tuple[str, ...] = Field(
        default=(), description="tendons; one that no stage names is stressed when it can be"
    )
    remove: tuple[str, ...] = ()
    move: dict[str, Annotated[Length, within(-1000, 1000, LENGTH)]] = Field(default={}, description="supports, upward")
    load: tuple[str, ...] = ()
    unload: tuple[str, ...] = ()
    cast: _Stretches = Field(default=(), description="girder concrete that is carried wet, such as a closure")
    deck: _Stretches = Field(default=(), description="deck that is carried wet")
    strengthen: Flag = False


class Prop(OnGirders):
    """A temporary support under the girders. It always holds them up, sideways and against rolling."""

    name: str
    x: Length
    hold: Literal["roller", "pin", "clamp"] = "roller"
