"""The OpenSeesPy commands that `register` wraps."""

import operator
import warnings
from collections.abc import Sequence
from typing import Any

from opsbridge.materials import InputError
from opsbridge.materials.schema import input_error, suggest, validate
from opsbridge.materials.units import UNIT_SYSTEMS, UnitSystem, unit_system

from .arguments import keys_of
from .hooks import Function, wrap_command
from .kinds import KINDS, CustomKind, Kind
from .own_laws import own_laws
from .state import HIDDEN_TAGS, Command, Registered, session


def register(units: str) -> None:
    """Adds our materials to `uniaxialMaterial` and `nDMaterial`, for a script in "N-mm", "kN-m", "N-m" or "kip-in".

    It lasts through `wipe`. A later call changes the units of the materials that are defined after it.
    """
    session.units = unit_system(str(units))
    wrap_command("uniaxialMaterial", _uniaxial_material)
    wrap_command("nDMaterial", _nd_material)
    wrap_command("wipe", _wipe)


def _uniaxial_material(previous: Function, /, *arguments: Any, **keywords: Any) -> Any:
    return _material("uniaxialMaterial", previous, arguments, keywords)


def _nd_material(previous: Function, /, *arguments: Any, **keywords: Any) -> Any:
    return _material("nDMaterial", previous, arguments, keywords)


def _wipe(previous: Function, /, *arguments: Any) -> Any:
    result = previous(*arguments)
    session.materials.clear()
    return result


def _material(command: Command, previous: Function, arguments: Sequence[Any], keywords: dict[str, Any]) -> Any:
    names = [*KINDS[command], *(own_laws if command == "uniaxialMaterial" else ())]
    name = str(arguments[0]) if arguments else ""
    if name not in names:
        if keywords:
            raise InputError(f"{command} {name!r}: only opsbridge's materials take keywords; {suggest(name, names)}")
        return previous(*arguments)
    tag, units = _tag(f"{command} {name}", arguments), session.units or UNIT_SYSTEMS["N-mm"]
    source = f"{command} {name} {tag} (units {units.name})"
    keys = keys_of(source, arguments[2:], keywords)
    if name in KINDS[command]:
        kind, material = _read(KINDS[command][name], keys, source, units)
    else:
        kind, material = CustomKind(), own_laws[name].material(keys, source, units)
    try:
        native, law, prestrain, length = kind.compile(material, units.stress)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    for reason in material.outside_validity():
        warnings.warn(f"{source}: {reason}", stacklevel=3)
    native.define(tag, previous)
    session.materials[command, tag] = Registered(name, material, law, kind.law, prestrain, length)
    return None


def _tag(source: str, arguments: Sequence[Any]) -> int:
    try:
        tag = operator.index(arguments[1])
    except (IndexError, TypeError):
        raise InputError(f"{source}: the second argument should be its tag, a whole number") from None
    if not HIDDEN_TAGS.stop <= tag < 2**31:
        raise InputError(f"{source}: the tag {tag} is out of range; use one from 1 to {2**31 - 1}")
    return tag


def _read(kind: type[Kind], keys: dict[str, Any], source: str, units: UnitSystem) -> tuple[Kind, Any]:
    """The keys, shared between the use of the material and its table."""
    known = [*kind.table.model_fields, *kind.model_fields]
    if unknown := [key for key in keys if key not in known]:
        raise input_error(source, [((key,), f"unknown key; {suggest(key, known)}") for key in unknown])
    use = {key: value for key, value in keys.items() if key in kind.model_fields}
    material = validate(kind.table, {key: keys[key] for key in keys if key not in use}, source, units=units)
    return validate(kind, use, source, units=units), material
