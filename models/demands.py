"""Concurrent forces on the rows of one section, with what a check may need to know of their surroundings."""

import math
from dataclasses import dataclass, fields
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from .section import take_rows

# "service" is a given service demand of no stated kind, which takes the checks of Service I and of Service III.
State = Literal[
    "strength", "extreme", "service", "service-i", "service-iii", "permanent", "transfer", "construction", "fatigue"
]
Analysis = Literal["linear", "nonlinear", "given"]
_UNKNOWN: Any = math.nan
_ZERO: Any = 0.0


@dataclass(frozen=True, eq=False)
class Demands:
    """n rows in one limit state. A number given for an array stands for every row, and NaN means "not known".

    Forces are factored totals about the section's axis, in N and mm: external loads plus secondary prestress effects.
    Tension and sagging are positive, and V = dM/dx.
    """

    state: State
    M: NDArray[np.float64]
    N: NDArray[np.float64] = _ZERO
    V: NDArray[np.float64] = _ZERO
    T: NDArray[np.float64] = _ZERO
    Mz: NDArray[np.float64] = _ZERO
    Vy: NDArray[np.float64] = _ZERO

    N_permanent: NDArray[np.float64] = _UNKNOWN  # these three are unfactored
    M_permanent: NDArray[np.float64] = _UNKNOWN
    V_permanent: NDArray[np.float64] = _UNKNOWN
    M_noncomposite: NDArray[np.float64] = _UNKNOWN  # unfactored, carried by the first pour alone
    M_unfactored: NDArray[np.float64] = _UNKNOWN  # DC + DW + LL + IM for the same arrangement
    V_unfactored: NDArray[np.float64] = _UNKNOWN
    N_unfactored: NDArray[np.float64] = _UNKNOWN
    T_unfactored: NDArray[np.float64] = _UNKNOWN
    M_min: NDArray[np.float64] = _UNKNOWN  # fatigue: the total at the other end of the cycle
    M_peak: NDArray[np.float64] = _UNKNOWN  # the largest factored moment of this sign in the span
    M_far: NDArray[np.float64] = _UNKNOWN  # a column's other end; the same sign as M means single curvature
    Mz_far: NDArray[np.float64] = _UNKNOWN
    N_least: NDArray[np.float64] = _UNKNOWN  # a column's least compression in this limit state

    span: NDArray[np.float64] = _UNKNOWN
    shear_span: NDArray[np.float64] = _UNKNOWN
    to_support: NDArray[np.float64] = _UNKNOWN  # to the nearest support's centre
    to_end: NDArray[np.float64] = _UNKNOWN  # to the member's nearer end, where its tendons are anchored
    at_simple_end: NDArray[np.float64] = _ZERO  # 1 if the nearest support is a simple end support
    # 1 between a support and a row 0.72 h from it, which is checked too and can stand as the critical section.
    near_support: NDArray[np.float64] = _ZERO
    soffit_slope: NDArray[np.float64] = _ZERO  # of a haunch, in radians, positive where it rises with x
    deflection: NDArray[np.float64] = _UNKNOWN  # under the traffic load for deflection, on the gross section
    age: NDArray[np.float64] = _UNKNOWN  # days since the first pour

    member: NDArray[Any] = _UNKNOWN
    x: NDArray[np.float64] = _UNKNOWN
    combination: NDArray[Any] = _UNKNOWN
    arrangement: NDArray[Any] = _UNKNOWN  # in words: the age, and where the vehicles stand
    analysis: Analysis = "given"
    second_order: bool = False  # the forces already include second-order effects

    def __post_init__(self) -> None:
        count = np.size(self.M)
        for name in (f.name for f in fields(self) if f.name not in ("state", "analysis", "second_order")):
            value = getattr(self, name)
            if name in ("member", "combination", "arrangement"):
                value = np.asarray("" if value is _UNKNOWN else value, object)
            else:
                value = np.asarray(value, float)
            object.__setattr__(self, name, np.broadcast_to(value, (count,)))

    def __len__(self) -> int:
        return len(self.M)

    def take(self, rows: NDArray[Any]) -> Self:
        return take_rows(self, rows)
