"""The `[deck.shell]` table of a bridge file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from opsbridge.materials.schema import Problem, Spec

if TYPE_CHECKING:
    from .bridge import Bridge


class Shell(Spec):
    pass


def shell_problems(bridge: "Bridge") -> Iterator[Problem]:
    return iter(())
