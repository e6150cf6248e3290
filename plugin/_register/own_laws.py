"""A user's own laws, by name."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from opsbridge.materials import Custom, InputError
from opsbridge.materials.custom import Cyclic
from opsbridge.materials.schema import validate
from opsbridge.materials.units import UNIT_SYSTEMS, UnitSystem

from .arguments import plain
from .kinds import KINDS
from .state import session


@dataclass(frozen=True)
class OwnLaw:
    """What `add_material` returns. Call it, with the function's parameters, for a material of a section analysis."""

    name: str
    law: Any
    strains: tuple[float, float]
    keys: Mapping[str, Any]

    def __call__(self, **parameters: Any) -> Custom:
        return self.material(parameters, self.name, session.units or UNIT_SYSTEMS["N-mm"])

    def material(self, parameters: Mapping[str, Any], source: str, units: UnitSystem) -> Custom:
        if not callable(self.law):
            if parameters:
                raise InputError(f"{source}: {next(iter(parameters))}: a table has no parameters; remove it")
            return validate(Custom, {"points": plain(self.law), **self.keys}, source, units=units)
        try:
            inspect.signature(self.law).bind(0.0, **parameters)
        except TypeError as error:
            raise InputError(f"{source}: {error}; give the function's parameters by name") from None
        return Custom.from_function(
            lambda strain: self.law(strain, **parameters) * units.stress, self.strains, source=source, **self.keys
        )


own_laws: dict[str, OwnLaw] = {}


def add_material(
    name: str,
    law: Callable[..., float] | ArrayLike,
    *,
    strains: tuple[float, float] | None = None,
    limits: Mapping[str, float] | None = None,
    cyclic: Cyclic = "concrete",
) -> OwnLaw:
    """Makes `ops.uniaxialMaterial(name, tag, **parameters)` follow your own law. Tension is positive.

    `law` is a table of [strain, stress], or a function `law(strain, **parameters)` that is sampled once between the
    two `strains`. Stress is in the units of `register`, or in MPa before that is called.
    `limits` names the strains at which the material fails. `cyclic` is "concrete", "steel" or "elastic".
    """
    source = f"add_material {name!r}"
    if not isinstance(name, str) or not name or name in KINDS["uniaxialMaterial"]:
        raise InputError(f"{source}: choose a name other than {', '.join(KINDS['uniaxialMaterial'])}")
    if callable(law) and strains is None:
        raise InputError(f"{source}: strains: is missing; give the function's range, such as (-0.004, 0.01)")
    if not callable(law) and strains is not None:
        raise InputError(f"{source}: strains: has no effect on a table; remove it")
    own_laws[name] = OwnLaw(name, law, strains or (0.0, 0.0), {"limits": limits or {}, "cyclic": cyclic})
    return own_laws[name]
