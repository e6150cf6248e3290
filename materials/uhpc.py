"""Ultra-high-performance fibre-reinforced concrete."""

from typing import Annotated, Literal

from .schema import Spec, derived, within
from .units import LENGTH, STRESS, UNIT_WEIGHT, Length, Number, Stress, UnitWeight

_Compressive = Annotated[Stress, within(60, 350, STRESS)]
_Tensile = Annotated[Stress, within(1, 30, STRESS)]
_Orientation = Annotated[Number, within(0.8, 4)]


class Uhpc(Spec):
    type: Literal["uhpc"] = "uhpc"
    fck: _Compressive
    fcm: _Compressive
    Ecm: Annotated[Stress, within(30_000, 80_000, STRESS)]
    fctk_el: _Tensile
    fctm_el: _Tensile
    fctfk: _Tensile
    fctfm: _Tensile
    Lf: Annotated[Length, within(3, 60, LENGTH)]
    H_prism: Annotated[Length, within(20, 400, LENGTH)]
    K_global: _Orientation = 1.25
    K_local: _Orientation = 1.75
    w_peak: Annotated[Length, within(0.01, 3, LENGTH)] = 0.3
    fctfk_1pc: _Tensile = derived(lambda u: 0.8 * u["fctfk"], "stress at an opening of 1 % of H_prism")
    fctfm_1pc: _Tensile = derived(lambda u: 0.8 * u["fctfm"])
    strain_limit: Annotated[Number, within(0.0005, 0.03)] | None = None
    fci: Annotated[Stress, within(20, 350, STRESS)] | None = None
    fctk_el_i: _Tensile | None = None
    curing: Literal["STT", "TT1", "TT2", "TT1+2"] = "STT"
    unit_weight: Annotated[UnitWeight, within(20, 32, UNIT_WEIGHT)] = 25.5e-6

    @property
    def modulus(self) -> float:
        return self.Ecm
