"""What `register` has been told, and which of our materials stand behind the script's tags."""

from dataclasses import dataclass, field
from typing import Literal

from opsbridge.materials.law import Law, Variant
from opsbridge.materials.schema import Spec
from opsbridge.materials.units import UnitSystem

Command = Literal["uniaxialMaterial", "nDMaterial"]

# Inner materials count up from the least tag that OpenSees can hold. No script numbers its own there.
HIDDEN_TAGS = range(-(2**31) + 1, -(2**31) + 2**24)


@dataclass(frozen=True, eq=False)
class Registered:
    """One of our materials in the model. Everything is in N, mm and MPa, whatever the script's units."""

    name: str  # as the script wrote it, such as "UHPC"
    spec: Spec
    law: Law  # of the material's own strain, which is the strain that OpenSees reports plus `prestrain`
    variant: Variant
    prestrain: float = 0.0
    length: float | None = None  # over which a softening crack is smeared


@dataclass
class _Session:
    units: UnitSystem | None = None
    materials: dict[tuple[Command, int], Registered] = field(default_factory=dict)


session = _Session()


def registered_units() -> UnitSystem | None:
    """The units last given to `register`, or None before it is called."""
    return session.units


def registered_material(tag: int, command: Command = "uniaxialMaterial") -> Registered | None:
    """Our material with this tag in the present model, or None if the tag is a native material's or is free."""
    return session.materials.get((command, tag))
