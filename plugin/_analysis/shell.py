"""The deck as shells."""

from opsbridge.postproc.bridge.envelopes import Influence
from opsbridge.postproc.bridge.results import BridgeResults

from .job import Job


def shell_influences(job: Job) -> list[Influence]:
    """In place of the grillage's. Writes the deck's own results to the file."""
    raise NotImplementedError


def push_shell(job: Job, results: BridgeResults, influences: list[Influence]) -> bool:
    """The nonlinear run on layered shells. Writes it to the file, and says whether it converged."""
    raise NotImplementedError
