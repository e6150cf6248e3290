from pathlib import Path
from types import SimpleNamespace

import pytest

from opsbridge._cli import execute

_SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The path of a file of outside data, such as `data/peer_columns.csv`. The test skips where it is absent."""

    def find(name):
        if not (_SHARED / name).exists():
            pytest.skip(f"outside data {name} is not in ../shared; it is not ours to ship")
        return _SHARED / name

    return find


@pytest.fixture
def cli(capfd):
    """Runs `opsbridge` with these arguments, and gives its `code`, `out` and `err`."""

    def run(*arguments):
        code = execute([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run
