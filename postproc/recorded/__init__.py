"""Checks, bodies and tables from the recording of anyone's script."""

from .assessing import assess_recording
from .checks_file import read_checks

__all__ = ["assess_recording", "read_checks"]
