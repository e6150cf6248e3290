"""How a field of a result says what it is, in the results file."""

from dataclasses import dataclass

FORCES = "N, N, N·mm, N·mm, N, N·mm"
NODE_FORCES = "N, N, N, N·mm, N·mm, N·mm"
MOVEMENTS = "mm, mm, mm, rad, rad, rad"


@dataclass(frozen=True)
class Stored:
    """What the results file says of an array."""

    axes: str
    unit: str = ""
