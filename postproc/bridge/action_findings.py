"""What the report says of a bridge's actions: which were applied, with which values, and how sure those are."""

from typing import Any, cast

from opsbridge.materials.schema import settings
from opsbridge.models.bridge.action_tables import LoadValues
from opsbridge.postproc.assessment import Table

from .feeding import loadings
from .findings import Findings
from .results import BridgeResults

# Each kind of action, and the keys of `[values]` that it alone uses.
_KINDS = {
    "PL": ("pedestrians", ("pedestrians",)),
    "BR": ("braking", ("braking",)),
    "CE": ("centrifugal force", ("centrifugal",)),
    "WS": ("wind", ("least_wind", "wind_along", "wind_on_vehicles")),
    "TU": ("uniform temperature", ("temperature_range",)),
    "TG": ("temperature gradient", ("heating", "cooling")),
    "SE": ("settlement", ()),
    "CT": ("collision", ("collision",)),
}


def action_findings(results: BridgeResults) -> Findings:
    bridge, applied = results.model.bridge, {action.kind for action in results.others}
    absent = [
        name for kind, (name, _) in _KINDS.items() if kind not in applied and (kind != "CE" or bridge.layout.radius)
    ]
    absent += ["traffic"] * (bridge.traffic.model == "none") + ["earthquake"] * (bridge.earthquake is None)
    statements = [
        "Loads and load factors are those of TCVN 11823-3 as secondary sources quote it; the printed standard was not"
        " at hand. The table of load values marks each one. Confirm them before signing."
    ]
    statements += [f"These actions were not applied: {', '.join(absent)}."] * bool(absent)
    statements += ["Wind, temperature and settlement act on the finished bridge alone, not while it is built."] * bool(
        applied & {"WS", "TU", "TG", "SE"}
    )
    statements += ["The girders' bending in plan is not checked."] * bool(
        applied & {"WS", "CE"} or bridge.layout.radius
    )
    statements += ["The link slabs are not checked."] * (bridge.layout.joints == "link-slab")
    return Findings(statements=statements, tables=[_values(bridge.values, applied), _factors(results, applied)])


def _values(values: LoadValues, applied: set[str]) -> Table:
    unused = {key for kind, (_, keys) in _KINDS.items() if kind not in applied for key in keys}
    unused |= set() if applied & {"TU", "TG"} else {"expansion"}
    unused |= set() if applied & {"BR", "CE", "WL"} else {"vehicle_height"}
    rows: list[tuple[str | float, ...]] = []
    for setting in (setting for setting in settings(values) if setting.key not in unused):
        field = LoadValues.model_fields[setting.key]
        source = cast(Any, field.json_schema_extra)["mark"] if setting.is_default else "the input file"
        numbers = setting.value if isinstance(setting.value, list | tuple) else [setting.value]
        shown = f"{', '.join(f'{number:g}' for number in numbers)} {setting.unit}".strip()
        rows.append((setting.key, field.description or "", shown, source))
    return Table("Load values", ("Key", "Meaning", "Value", "Source"), rows, "Each can be changed under [values].")


def _factors(results: BridgeResults, applied: set[str]) -> Table:
    kinds = [kind for kind in ("WS", "WL", "TU", "TG", "SE", "CT") if kind in applied]
    rows: list[tuple[str | float, ...]] = [
        (
            combination.name,
            *(
                f"{most:.3g} / {least:.3g}"
                for most, least in zip(combination.adverse[:2], combination.relieving, strict=False)
            ),
            *(
                f"{factor:.3g}"
                for factor in (combination.traffic, *(combination.others.get(kind, 0.0) for kind in kinds))
            ),
        )
        for combination in dict.fromkeys(loading[0] for loading in loadings(results))
    ]
    note = (
        "LL covers braking, centrifugal force and pedestrians. Two secondary sources confirm the factors on LL and"
        " Strength III's on wind, and one the rest. Each can be changed under [combinations]."
    )
    return Table("Load factors", ("Combination", "DC", "DW", "LL", *kinds), rows, note)
