"""What each part of a bridge's analysis is given."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py

from opsbridge.models.bridge.model import Model
from opsbridge.postproc.bridge.feeding import Options
from opsbridge.postproc.bridge.results import History

from .elastic import Stiffness

Progress = Callable[[str, float], None]  # a task, and the share of it that is done


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    options: Options
    history: History
    stiffness: Stiffness  # of the finished, mature bridge
    folder: Path  # of the bridge file, which other files are named from
    file: h5py.File
    progress: Progress
