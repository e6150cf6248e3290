"""The study of a waffle deck as tables, plots and JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from opsbridge.materials import Concrete
from opsbridge.postproc.assessment import Chart, Table

from .presenting import Presentation
from .printed import printed_table
from .waffle import BLOCKS, Series, WaffleStudy
from .waffle_deck import SIGNS
from .waffle_wheel import TYRE, WHEEL


def presentation(study: WaffleStudy) -> Presentation:
    charts = {name.replace(" ", "-"): _chart(name, series) for name, series in study.series.items()}
    tables = [*_tables(study), *printed_table(study.printed)]
    return Presentation(study.checked, _plain(study), tables, list(_statements(study)), study.records, charts)


def _chart(name: str, series: Series) -> Chart:
    curves = {str(way): (np.array(series.values), np.array(M) / 1e6) for way, M in series.moments.items()}
    return Chart(
        f"Nominal moment of one rib against {name}", f"{name.capitalize()} ({series.unit})", "Mn (kN·m)", curves
    )


def _moments(study: WaffleStudy) -> list[dict[str, Any]]:
    concrete = study.file.materials[study.file.waffle.concrete]
    assert isinstance(concrete, Concrete)
    return [
        {"code": code, **vars(BLOCKS[code](concrete))}
        | {key: v for way in SIGNS for key, v in ((f"c_{way}_mm", found[way].c), (f"Mn_{way}_kNm", found[way].M / 1e6))}
        for code, found in study.moments.items()
    ]


def _demands(study: WaffleStudy) -> list[dict[str, Any]]:
    return [
        {"section": d.section, "name": d.name, "M_kNm": d.M / 1e6, "V_kN": d.V / 1e3} for d in study.checked.demands
    ]


def _plain(study: WaffleStudy) -> dict[str, Any]:
    deck = study.file.waffle
    return {
        "name": study.file.name,
        "strip_width_mm": {way: deck.strip(way) for way in SIGNS},
        "flange_width_mm": {way: deck.flange_width(way) for way in SIGNS},
        "moments": _moments(study),
        "parameters": [
            {"parameter": name, "unit": series.unit, "values": series.values}
            | {f"Mn_{way}_kNm": [M / 1e6 for M in moments] for way, moments in series.moments.items()}
            for name, series in study.series.items()
        ],
        "printed": study.printed,
        "demands": _demands(study),
    }


def _tables(study: WaffleStudy) -> Iterator[Table]:
    deck = study.file.waffle
    widths: list[tuple[str | float, ...]] = [(way, deck.strip(way), deck.flange_width(way)) for way in SIGNS]
    yield Table("Strip and flange widths", ("Moment", "Sw (mm)", "bf (mm)"), widths)
    yield Table(
        "Nominal moments of one rib, sagging (+) and hogging (−)",
        ("Code", "α1", "β1", "εcu", "c+ (mm)", "Mn+ (kN·m)", "c− (mm)", "Mn− (kN·m)"),
        [tuple(row.values()) for row in _moments(study)],
        "A comparison, not a verdict. Bars displace no concrete. Eurocode 2 ends at 90 MPa.",
    )
    yield Table(
        "Parameter study, with the TCVN 11823 block",
        ("Parameter", "Range", "First Mn+", "Last Mn+", "Gain (%)", "First Mn−", "Last Mn−", "Gain (%)"),
        [
            (
                name,
                f"{s.values[0]:g} to {s.values[-1]:g} {s.unit}",
                *(v for way in SIGNS for v in (s.moments[way][0] / 1e6, s.moments[way][-1] / 1e6, s.gain(way))),
            )
            for name, s in study.series.items()
        ],
    )
    rows = [tuple(row.values()) for row in _demands(study)]
    yield Table("Demands on one rib", ("Section", "Combination", "M (kN·m)", "V (kN)"), rows)


def _statements(study: WaffleStudy) -> Iterator[str]:
    wheel = study.file.wheel
    yield (
        f"Demands: HL-93 wheels of {WHEEL / 1e3:.1f} kN with impact, on tyres of {TYRE[0]:g} × {TYRE[1]:g} mm, from one"
        f" or two trucks with multiple presence; the deck's weight; and {wheel.surfacing * 1e3:g} kPa of surfacing."
    )
    yield (
        f"The strip is continuous over {wheel.girders} rigid girders, and a rib takes its spacing over the strip's"
        f" width. Hogging and shear are taken together, {wheel.design_section:g} mm from a girder's centre line."
    )
    yield 'A wheel beside a girder spreads less than the strip says, so "wheel on one rib" uses the lever rule.'
    yield "Punching is of the flange alone, under a whole wheel. In concrete it takes a mesh at `wheel.flange_dv`."
    yield "Not checked: overhangs, the flange's bending, longitudinal ribs, joints, the fatigue truck, deflection."
