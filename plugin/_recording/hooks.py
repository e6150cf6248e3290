"""Stands between a script and some OpenSees commands, however the script imported them."""

import functools
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import ModuleType
from typing import Any

Command = Callable[..., Any]
Hook = Callable[..., Any]  # takes the command, then its arguments


@contextmanager
def intercepting(ops: ModuleType, hooks: Mapping[str, Hook]) -> Iterator[None]:
    """Routes each named command through its hook, also where `import *` has already copied it."""
    active, pid = True, os.getpid()

    def wrap(command: Command, hook: Hook) -> Command:
        @functools.wraps(command)
        def hooked(*args: Any, **options: Any) -> Any:
            # A copy of this function may outlive the block, or be inherited by a forked worker.
            return hook(command, *args, **options) if active and os.getpid() == pid else command(*args, **options)

        return hooked

    pairs = [
        (name, command, wrap(command, hook)) for name, hook in hooks.items() for command in _layers(getattr(ops, name))
    ]
    _swap(pairs)
    try:
        yield
    finally:
        active = False
        _swap([(name, hooked, command) for name, command, hooked in pairs])


def _layers(command: Command | None) -> Iterator[Command]:
    """The command and whatever it wraps: a script may hold any of them."""
    while command:
        yield command
        command = getattr(command, "__wrapped__", None)


def _swap(changes: list[tuple[str, Command, Command]]) -> None:
    for namespace in _namespaces():
        for name, old, new in changes:
            if namespace.get(name) is old:
                namespace[name] = new


def _namespaces() -> Iterator[dict[str, Any]]:
    for module in list(sys.modules.values()):
        if type(module) is ModuleType:  # asking a lazy module for its names would load it
            yield vars(module)
    frame: Any = sys._getframe()
    while frame:  # a notebook's or an `exec`'s globals belong to no module
        yield frame.f_globals
        frame = frame.f_back
