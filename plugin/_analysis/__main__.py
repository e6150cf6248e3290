"""The child process of a run: `SOURCE RESULTS.h5`, with the input on stdin and progress on stdout."""

import json
import sys
from pathlib import Path

from opsbridge.materials.errors import AnalysisError, InputError

from .analyse import analyse


def _send(*message: object) -> None:
    print(json.dumps(message), flush=True)


if __name__ == "__main__":
    try:
        analyse(
            sys.stdin.buffer.read().decode(),
            Path(sys.argv[1]),
            Path(sys.argv[2]),
            lambda *done: _send("progress", *done),
        )
    except (InputError, AnalysisError, OSError) as error:
        _send("input" if isinstance(error, InputError) else "analysis", str(error))
        sys.exit(1)
