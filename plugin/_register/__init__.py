"""Our materials as OpenSeesPy commands, compiled into native materials."""

from .commands import register
from .own_laws import add_material
from .state import HIDDEN_TAGS, Registered, registered_material, registered_units

__all__ = ["HIDDEN_TAGS", "Registered", "add_material", "register", "registered_material", "registered_units"]
