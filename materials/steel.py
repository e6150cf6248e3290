"""Reinforcing bars and prestressing steel."""

from typing import Annotated, Literal

from .schema import Spec, derived, within
from .units import STRESS, Number, Stress

_Modulus = Annotated[Stress, within(150_000, 230_000, STRESS)]
_YIELD_RATIO = {"strand": 0.90, "plain-bar": 0.85, "deformed-bar": 0.80}


class Rebar(Spec):
    type: Literal["rebar"] = "rebar"
    fy: Annotated[Stress, within(150, 1000, STRESS)]
    fu: Annotated[Stress, within(150, 1500, STRESS)] | None = None
    Es: _Modulus = 200_000.0
    rupture_strain: Annotated[Number, within(0.01, 0.3)] = 0.075

    @property
    def modulus(self) -> float:
        return self.Es


class Strand(Spec):
    type: Literal["strand"] = "strand"
    form: Literal["strand", "plain-bar", "deformed-bar"] = "strand"
    fpu: Annotated[Stress, within(800, 2500, STRESS)]
    fpy: Annotated[Stress, within(600, 2500, STRESS)] = derived(lambda s: _YIELD_RATIO[s["form"]] * s["fpu"])
    Ep: _Modulus = derived(lambda s: 197_000.0 if s["form"] == "strand" else 207_000.0)
    rupture_strain: Annotated[Number, within(0.01, 0.1)] = 0.035
    relaxation: Literal["low", "normal", "none"] = "low"

    @property
    def modulus(self) -> float:
        return self.Ep
