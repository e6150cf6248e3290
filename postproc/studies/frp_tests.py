"""TCCS 15 against tests of strengthened beams, through the checks themselves. Nothing is fitted."""

import csv
import io
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from shapely import box

from opsbridge.materials import Concrete, Frp, InputError, Rebar
from opsbridge.models.demands import Demands
from opsbridge.models.files import read_text
from opsbridge.models.section import Bar, FrpLayer, Part, Section, Stirrups, gross_centroid

from ..assessment import Table
from ..codes.registry import read_options
from ..codes.result import Result
from ..codes.standard import Case
from ..codes.tccs15 import bending, flexure, shear
from ..codes.tccs15.options import Options

FLEXURE_FILE, SHEAR_FILE = "frp_beam_flexure_yang.csv", "frp_beam_shear_yang.csv"
_READINGS = ("printed", "corrected")
_SCHEMES = {"Side": "side", "U": "U", "W": "wrap"}
_STIFF = 150_000.0  # N/mm: about one carbon plate, or four plies of sheet
_HEADER = ("Group", "Tests", "Mean", "CoV", "Unsafe, %", "Below factored, %")


class _LeftOut(Exception):
    """Why a test cannot be predicted."""


@dataclass(frozen=True, eq=False)
class _Row:
    path: Path
    line: int
    cells: dict[str, str]

    def word(self, column: str) -> str:
        if column.lower() not in self.cells:
            raise InputError(f"{self.path}: has no column {column!r}; its first line must name the columns")
        return self.cells[column.lower()]

    def __getitem__(self, column: str) -> float:
        if not (text := self.word(column)):
            raise _LeftOut(f"missing: {column}")
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise InputError(f"{self.path}: row {self.line}: {column}: {text!r} is not a number; use a decimal point")


@dataclass(frozen=True)
class _Prediction:
    tested: float
    nominal: float
    factored: float
    groups: tuple[str, ...]


@dataclass
class Comparison:
    """Tested over predicted for one quantity, and the tests that are left out, by reason."""

    title: str
    predictions: list[_Prediction] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)

    def statistics(self, group: str = "all") -> tuple[int, float, float, float, float]:
        """The count, mean and coefficient of variation; the % below the nominal, and below the factored resistance."""
        chosen = [p for p in self.predictions if group in ("all", *p.groups)]
        ratios = np.array([p.tested / p.nominal for p in chosen])
        spread = ratios.std(ddof=1) / ratios.mean() if len(chosen) > 1 else math.nan
        below = np.mean([p.tested < p.factored for p in chosen])
        return len(chosen), float(ratios.mean()), float(spread), float(100 * np.mean(ratios < 1)), float(100 * below)

    def table(self) -> Table:
        groups = sorted({group for prediction in self.predictions for group in prediction.groups})
        rows: list[tuple[str | float, ...]] = [(g, *self.statistics(g)) for g in ["all", *groups] if self.predictions]
        reasons = "; ".join(f"{count} {reason}" for reason, count in self.left_out.most_common()) or "none"
        return Table(
            self.title, _HEADER, rows, f"{len(self.predictions) + self.left_out.total()} tests. Left out: {reasons}."
        )


def _rows(path: Path) -> list[_Row]:
    text = read_text(path)
    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.partition("\n")[0].count))
    header = [name.strip().lower() for name in next(reader, [])]
    rows = [
        _Row(path, reader.line_num, dict(zip_longest(header, map(str.strip, cells), fillvalue="")))
        for cells in reader
        if "".join(cells).strip()
    ]
    if not rows:
        raise InputError(f"{path}: holds no tests; use the file as it was compiled")
    return rows


def _compare(title: str, rows: Iterable[_Row], predict: Callable[[_Row], _Prediction]) -> Comparison:
    found = Comparison(title)
    for row in rows:
        try:
            found.predictions.append(predict(row))
        except _LeftOut as reason:
            found.left_out[str(reason)] += 1
        except InputError:
            raise
        except (ValueError, ZeroDivisionError, KeyError):
            raise InputError(
                f"{row.path}: row {row.line}: does not describe a beam; check its values and units"
            ) from None
    return found


def _rebar(fy: float, Es: float = 200_000.0) -> Rebar:
    """As measured, which may lie outside what an input file may hold."""
    return Rebar(fy=400).model_copy(update={"fy": fy, "Es": Es})


def _frp(E: float, strength: float, thickness: float) -> Frp:
    """Likewise. The fibre's kind has no part in strength."""
    return Frp(fibre="carbon", E=E, rupture_strain=0.01, ply=thickness).model_copy(
        update={"rupture_strain": strength / E}
    )


@cache
def _options(reading: str) -> dict[str, Any]:
    tables = {"tccs15": {"shear_reading": reading}}
    return read_options("", {**tables, "tcvn11823-5": {"shear_method": "simplified", "high_strength_bars": True}})


def _case(section: Section, demands: Demands, reading: str = "printed") -> Case[Options]:
    options = _options(reading)
    return Case(section, demands, options["tccs15"], options)


def _verdict(results: Iterable[Result]) -> tuple[str, str]:
    verdicts = next(iter(results)).verdicts(1)
    return verdicts.status[0], verdicts.note[0]


def _excluded(note: str) -> _LeftOut:
    """One reason for each clause, without the test's own figures."""
    for sign, reason in (
        ("5.1.2", "outside scope: f'c is not 18 to 55 MPa"),
        ("4.2.1", "outside scope: f'c is not 18 to 55 MPa"),
        ("8.3.3.1", "outside scope: shear span not over 2.5dv"),
        ("8.3.4.1", "missing: the longitudinal steel, without which Vc is not known"),
    ):
        if sign in note:
            return _LeftOut(reason)
    return _LeftOut(note)


def _flexure_beam(row: _Row, to_end: float) -> Section:
    concrete, b, h, hf = Concrete(fc=row["fc_MPa"]), row["b_mm"], row["h_mm"], row["t_flange_mm"]
    parts = [Part(concrete, box(-b / 2, 0, b / 2, h - hf))]
    if hf:
        parts.append(Part(concrete, box(-row["b_flange_mm"] / 2, h - hf, row["b_flange_mm"] / 2, h)))
    bars = [Bar(_rebar(row["fy_MPa"], 1e3 * row["Es_GPa"]), row["As_mm2"], 0.0, h - row["d_mm"])]
    if row["As_comp_mm2"]:
        top = _rebar(row["fy_comp_MPa"], 1e3 * row["Es_comp_GPa"])
        bars.append(Bar(top, row["As_comp_mm2"], 0.0, h - row["d_comp_mm"]))
    strip = FrpLayer(_frp(1e3 * row["Ef_GPa"], row["ffu_MPa"], row["tf_mm"]), "flexure", 1, row["bf_mm"], to_end=to_end)
    return Section("", tuple(parts), gross_centroid(tuple(parts)), tuple(bars), frp=(strip,))


def _predict_flexure(row: _Row) -> _Prediction:
    """The FRP is taken as developed, so that every beam tests (6). Those that the rest of 7.4 admits are a group."""
    tested, section = 1e6 * row["M_test_kNm"], _flexure_beam(row, math.nan)
    case = _case(section, Demands("strength", M=np.array([tested])))
    status, note = _verdict(flexure.check_flexure(case))
    if status not in ("pass", "fail"):
        raise _excluded(note)
    found, strip = case.once(bending.flexure), section.frp[0]
    developed = row["shear_span_mm"] - row["plate_end_mm"] >= bending.bond_length(section, strip).value
    ductile = _verdict(flexure.check_ductility(case))[0] != "fail"
    groups = (
        "failure: " + {"IC": "debonding at a crack"}.get(row.word("failure"), row.word("failure")),
        f"Ef·tf {'over' if strip.material.E * strip.thickness > _STIFF else 'up to'} {_STIFF / 1e3:g} kN/mm",
        f"bond length {'met' if developed else 'not met'}",
        *["bond length and ductility met"] * bool(developed and ductile),
    )
    return _Prediction(tested, found.Mn.value.item(), found.Mr.value.item(), groups)


def _shear_case(row: _Row, reading: str) -> Case[Options]:
    """The web alone. Its chord is a stand-in, heavy enough that dv is max(0.9d, 0.72h); it plays no other part."""
    fc, b, h, d = row["fc_MPa"], row["bw_mm"], row["h_mm"], row["d_mm"]
    parts = (Part(Concrete(fc=fc), box(-b / 2, 0, b / 2, h)),)
    chord = Bar(_rebar(400.0), 0.2 * fc * b * d / 400, 0.0, h - d)
    stirrups = None
    if row.word("stirrup_type") != "NA":
        stirrups = Stirrups(_rebar(row["fy_stirrup_MPa"]), 2, row["stirrup_dia_mm"], row["stirrup_s_mm"])
    layer = FrpLayer(
        _frp(row["Ef_MPa"], row["ffu_MPa"], row["tf_mm"]),
        "shear",
        1,
        width=row["wf_mm"],
        spacing=row["sf_mm"],
        scheme=_SCHEMES[row.word("scheme")],  # type: ignore[arg-type]
        depth=min(d, row["d_frp_mm"]) - row["d_frp_top_mm"],
        angle=math.radians(row["fibre_angle_deg"]),
    )
    section = Section("", parts, gross_centroid(parts), (chord,), stirrups=stirrups, frp=(layer,))
    # Any shear that the beam cannot carry bare: the simplified procedure does not depend on it.
    V, a = np.array([fc * b * h]), np.array([row["shear_span_mm"]])
    return _case(section, Demands("strength", M=V * a, V=V, shear_span=a), reading)


def _shear_groups(row: _Row) -> tuple[str, ...]:
    stirrups = "without" if row.word("stirrup_type") == "NA" else "with"
    return f"scheme: {_SCHEMES[row.word('scheme')]}", f"stirrups: {stirrups}"


def _in_scope(row: _Row, reading: str) -> Case[Options]:
    case = _shear_case(row, reading)
    if not 18 <= row["fc_MPa"] <= 55:
        raise _excluded("5.1.2")
    if case.once(shear.shear).stocky.item():
        raise _excluded("8.3.3.1")
    return case


def _predict_shear(row: _Row, case: Case[Options]) -> _Prediction:
    found, (status, note) = case.once(shear.shear), _verdict(shear.check_shear(case))
    if status not in ("pass", "fail"):
        raise _excluded(note)
    return _Prediction(1e3 * row["V_test_kN"], found.Vn.value.item(), found.Vr.value.item(), _shear_groups(row))


def _predict_gain(row: _Row, case: Case[Options]) -> _Prediction:
    found = case.once(shear.shear)
    Vfrp, phi = found.Vfrp.value.item(), found.before.phi.value.item()
    return _Prediction(1e3 * row["Vf_test_kN"], Vfrp, phi * shear.PHI_FRP * Vfrp, _shear_groups(row))


def compare_flexure(folder: Path) -> Comparison:
    return _compare("TCCS 15 flexure: tested M / Mn", _rows(folder / FLEXURE_FILE), _predict_flexure)


def compare_shear(folder: Path, reading: str) -> tuple[Comparison, Comparison]:
    """The whole shear, with β = 2 and θ = 45°; and the gain from the FRP alone, which needs no Vc."""
    rows, case_of = _rows(folder / SHEAR_FILE), cache(lambda row: _in_scope(row, reading))
    title = f"TCCS 15 shear, F2 {reading}: tested"
    return (
        _compare(f"{title} V / Vn", rows, lambda row: _predict_shear(row, case_of(row))),
        _compare(f"{title} gain / Vfrp", rows, lambda row: _predict_gain(row, case_of(row))),
    )


def tables(folder: Path) -> Iterator[Table]:
    """The comparisons whose data the folder holds."""
    if (folder / FLEXURE_FILE).exists():
        yield compare_flexure(folder).table()
    if (folder / SHEAR_FILE).exists():
        yield from (found.table() for reading in _READINGS for found in compare_shear(folder, reading))
