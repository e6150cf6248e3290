"""The records that stand where no verdict can be given."""

import math

from opsbridge.postproc.codes.record import Record


def not_checked(member: str, check: str, why: str, analysis: str, combination: str = "", x: float = math.nan) -> Record:
    nan = math.nan
    return Record(member or "model", x, "", "", check, combination, analysis, nan, nan, "", nan, "not-checked", why)


def withhold(record: Record, why: str) -> None:
    """Takes back a pass. Its demand and resistance stay in view, and a failure stays a failure."""
    if record.status == "pass":
        record.status, record.utilisation, record.note = "not-checked", math.nan, why
