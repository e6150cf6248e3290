"""Ordinary and high-strength concrete."""

from typing import Annotated, Literal

from .schema import Spec, derived, within
from .units import DENSITY, LENGTH, STRESS, UNIT_WEIGHT, Days, Density, Length, Number, Stress, UnitWeight


def elastic_modulus(fc: float, wc: float, K1: float) -> float:
    """TCVN 11823-5 (8), MPa, with the density wc in kg/m³."""
    return float(0.0017 * K1 * wc**2 * fc**0.33)


_Strength = Annotated[Stress, within(5, 150, STRESS)]
_Modulus = Annotated[Stress, within(5_000, 70_000, STRESS)]


class Concrete(Spec):
    type: Literal["concrete"] = "concrete"
    fc: _Strength
    fci: _Strength = derived(lambda c: 0.8 * c["fc"], "strength at stressing or first loading")
    weight_class: Literal["normal", "sand-lightweight", "all-lightweight"] = "normal"
    unit_weight: Annotated[UnitWeight, within(12, 32, UNIT_WEIGHT)] = 24.5e-6
    density: Annotated[Density, within(1200, 3200, DENSITY)] = derived(
        lambda c: 2320.0 if c["fc"] <= 35 else 2240 + 2.29 * c["fc"], "without steel; it sets the modulus"
    )
    K1: Annotated[Number, within(0.5, 1.5)] = 1.0
    Ec: _Modulus = derived(lambda c: elastic_modulus(c["fc"], c["density"], c["K1"]))
    Eci: _Modulus = derived(lambda c: c["Ec"] * (c["fci"] / c["fc"]) ** 0.33)
    aggregate: Annotated[Length, within(0, 150, LENGTH)] = 20.0
    curing: Days = 7.0

    @property
    def modulus(self) -> float:
        return self.Ec
