"""All post-processing, from a results file alone."""

from pathlib import Path

from opsbridge.materials.errors import InputError

from .assessment import Assessment
from .store.container import info


def assess(results: Path, checks: Path | None = None) -> Assessment:
    """`checks` is the TOML file that says what a recorded script cannot."""
    if info(results)["kind"] == "recording":
        from .recorded import assess_recording

        return assess_recording(results, checks)
    if checks:
        raise InputError(f"{checks}: {results} is of a bridge, which holds its own input; leave out --with")
    from .bridge.assessing import assess_bridge

    return assess_bridge(results)
