import numpy as np
import pytest

from opsbridge.postproc.codes.result import Result
from opsbridge.postproc.codes.terms import given, maximum, minimum, sqrt, trace, where

NAN = float("nan")


def verdicts(result, count=1):
    return result.verdicts(count)


def plain(demand, resistance):
    return Result("1", "flexure", given("Mu", demand), given("Mr", resistance))


def test_terms_compute_like_arrays():
    fc = given("fc", [16.0, 25.0], "MPa")
    assert (np.array([2.0, 3.0]) * sqrt(fc) - 1).value.tolist() == [7.0, 14.0]


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: where(x > 1, 2, 3),
        lambda x: minimum(x, 1),
        lambda x: maximum(1, x),
        lambda x: x**0,
        lambda x: ~(x < 1),
    ],
)
def test_a_missing_value_is_never_swallowed(formula):
    assert np.isnan(formula(given("x", None)).value)


def test_a_condition_that_is_settled_anyway_ignores_what_is_missing():
    unknown, one = given("x", None) > 0, given("y", 1)
    assert (unknown & (one < 0)).value == 0
    assert (unknown | (one > 0)).value == 1
    assert np.isnan((unknown & (one > 0)).value)


def test_the_trace_follows_the_branch_of_each_row():
    chosen = where(given("x", [0.0, 2.0]) > 1, given("a", 1), given("b", 2))
    assert {node.symbol: used.tolist() for node, used in trace((chosen,), 2)} == {
        "x": [True, True],
        "a": [False, True],
        "b": [True, False],
    }


@pytest.mark.parametrize(
    ("demand", "resistance", "status", "utilisation"),
    [
        (1, 2, "pass", 0.5),
        (2, 2, "pass", 1.0),
        (2.001, 2, "fail", 1.0005),
        (-5, 2, "pass", 0.0),
        (0, 0, "pass", 0.0),
        (1, 0, "fail", np.inf),
        (1, -3, "fail", np.inf),
        (NAN, 2, "not-checked", NAN),
        (0, NAN, "not-checked", NAN),
        (1, np.inf, "not-checked", NAN),
    ],
)
def test_status(demand, resistance, status, utilisation):
    found = verdicts(plain(demand, resistance))
    assert found.status[0] == status
    assert found.utilisation[0] == pytest.approx(utilisation, nan_ok=True)


def test_a_missing_input_is_named_only_where_it_matters():
    resistance = where(given("x", [0.0, 2.0]) > 1, given("s", None, source="stirrups.spacing"), 5)
    found = verdicts(Result("1", "shear", given("Vu", 1), resistance), 2)
    assert found.status.tolist() == ["pass", "not-checked"]
    assert found.note.tolist() == ["", "missing: stirrups.spacing"]


def test_an_unknown_limit_of_scope_forbids_a_pass_but_an_unknown_exemption_does_not():
    unknown = given("fc", None) > 70
    assert verdicts(plain(1, 2).outside_scope(unknown, "too strong")).status[0] == "not-checked"
    assert verdicts(plain(1, 2).failed(unknown, "no equilibrium")).status[0] == "not-checked"
    assert verdicts(plain(3, 2).not_required(unknown, "exempt")).status[0] == "fail"


def test_scope_outranks_everything_and_leaves_no_utilisation():
    found = verdicts(plain(1, 2).not_required(True, "exempt").outside_scope(True, "too strong"))
    assert (found.status[0], found.note[0]) == ("outside-scope", "too strong")
    assert np.isnan(found.utilisation[0])


def test_errata_are_named_by_the_rows_that_lean_on_them():
    beta = where(given("x", [0.0, 2.0]) > 1, given("b", 2).named("β", errata="E6"), 3)
    assert verdicts(Result("1", "shear", given("Vu", 1), beta, errata=("E1",)), 2).errata.tolist() == ["E1", "E1 E6"]
