"""Earthquake analyses of a bridge."""

from .job import Job


def analyse_earthquake(job: Job) -> bool:
    """Writes its results to the file, and says whether every analysis converged."""
    raise NotImplementedError
