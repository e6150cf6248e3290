"""Part 4's shares of a lane for I and T girders under a deck, to set beside a whole-bridge model. Lengths are in mm.

The formulas are AASHTO's in SI units, and include multiple presence. They have not been compared with Part 4's text.
"""

from dataclasses import dataclass

from opsbridge.materials import InputError

_GAUGE, _KERB, _ONE_LANE = 1800.0, 600.0, 1.2


@dataclass(frozen=True)
class Factors:
    """Each is for one loaded lane, then for two or more."""

    moment: tuple[float, float]
    shear: tuple[float, float]


def distribution_factors(S: float, L: float, ts: float, Kg: float, girders: int, de: float | None = None) -> Factors:
    """For an interior girder, or with `de`, from its web out to the kerb, for an exterior one. Kg is n(I + A·eg²)."""
    ranges = {
        "S": (S, 1100, 4900),
        "L": (L, 6000, 73_000),
        "ts": (ts, 110, 300),
        "Kg": (Kg, 4e9, 3e12),
        "girders": (girders, 4, 100),
        "de": (de or 0.0, -300, 1700),
    }
    for name, (value, low, high) in ranges.items():
        if not low <= value <= high:
            raise InputError(f"{name} = {value:g} is outside the {low:g} to {high:g} that the formulas cover")
    stiffness = (Kg / (L * ts**3)) ** 0.1
    moment = (
        0.06 + (S / 4300) ** 0.4 * (S / L) ** 0.3 * stiffness,
        0.075 + (S / 2900) ** 0.6 * (S / L) ** 0.2 * stiffness,
    )
    shear = (0.36 + S / 7600, 0.2 + S / 3600 - (S / 10_700) ** 2)
    if de is None:
        return Factors(moment, shear)
    outer = S + de - _KERB  # from the next girder to the outer wheel
    lever = _ONE_LANE * (outer + max(outer - _GAUGE, 0)) / (2 * S)
    return Factors((lever, (0.77 + de / 2800) * moment[1]), (lever, (0.6 + de / 3000) * shear[1]))
