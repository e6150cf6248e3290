"""Records anyone's OpenSeesPy model, step by step, into an HDF5 file."""

from .session import record

__all__ = ["record"]
