"""The earthquake analyses' part of the assessment."""

from pathlib import Path

from .feeding import Options
from .findings import Findings
from .results import BridgeResults


def earthquake_findings(path: Path, results: BridgeResults, options: Options) -> Findings:
    raise NotImplementedError
