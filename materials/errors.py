"""The errors that a user sees as a plain message and an exit code."""


class InputError(ValueError):
    """Bad input. The message names the file, the key and the cure. Exit code 2."""


class AnalysisError(RuntimeError):
    """The analysis could not be finished. Exit code 3."""
