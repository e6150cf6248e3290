"""Our materials as OpenSeesPy commands, compiled into native materials."""

from .state import HIDDEN_TAGS, Registered, registered_material, registered_units

__all__ = ["HIDDEN_TAGS", "Registered", "registered_material", "registered_units"]
