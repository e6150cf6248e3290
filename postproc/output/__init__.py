"""Tables, maps and the report of an assessment. VTK and matplotlib are imported only when something is drawn."""

from pathlib import Path

from opsbridge.postproc.assessment import Assessment


def write_outputs(assessment: Assessment, folder: Path, language: str = "en") -> list[str]:
    """Writes the tables, the maps and the report into `folder`, and returns notes for the user."""
    from .tables import write_csv

    Path(folder).mkdir(parents=True, exist_ok=True)
    write_csv(assessment.records, Path(folder) / "checks.csv")
    return []
