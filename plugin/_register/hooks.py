"""Puts a wrapper in place of an OpenSeesPy command, wherever a script may already hold that command."""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import partial, update_wrapper
from typing import Any

from opsbridge._opensees import opensees

Function = Callable[..., Any]


def wrap_command(name: str, handler: Function) -> None:
    """From now on `ops.<name>(...)` calls `handler(previous, ...)`. Wrappers stack in any order, each only once."""
    ops = opensees()
    previous = getattr(ops, name)
    chain = list(_chain(previous))
    current = previous
    if not any(getattr(link, "func", None) is handler for link in chain):
        current = update_wrapper(partial(handler, previous), previous, updated=())
        setattr(ops, name, current)
    for namespace in _namespaces():
        for key, value in list(namespace.items()):
            if value is previous or (key == name and any(value is link for link in chain)):
                namespace[key] = current


def _chain(function: Any) -> Iterator[Function]:
    while function is not None:
        yield function
        function = getattr(function, "__wrapped__", None)


def _namespaces() -> Iterator[dict[str, Any]]:
    """Where `from openseespy.opensees import *` may have left a copy: any module, and a script run by `exec`."""
    found = [getattr(module, "__dict__", {}) for module in list(sys.modules.values()) if inspect.ismodule(module)]
    frame = inspect.currentframe()
    while frame:
        found.append(frame.f_globals)
        frame = frame.f_back
    for namespace in {id(namespace): namespace for namespace in found}.values():
        if not str(namespace.get("__name__")).startswith(("opsbridge.", "openseespy")):
            yield namespace
