"""`[cantilevers]` on a plain beam of 14 + 20 + 14 m, against statics."""

import numpy as np
import pytest
from bridges import BEAM, bay_at, changed, history_of, model_of
from pytest import approx

from opsbridge import InputError
from opsbridge.models.bridge.actions import CASES
from opsbridge.models.bridge.structure import M, N

pytestmark = pytest.mark.opensees

W, TRAVELLER, PIER, DC = 300 * 600 * 25e-6, 20e3, 14_000, CASES.index("DC")
TOP = {"material": "strand", "bond": "grouted", "duct": 40, "area": 140, "jack": 1200, "depth": 80}
COLUMN = {"bearing": "monolithic", "pier": {"section": "beam", "height": 5000, "elements": 2}}
FRAME = changed(
    BEAM,
    layout={"spans": [PIER, 20_000, PIER], "continuous": True},
    supports=[{"bearing": "guided"}, COLUMN, COLUMN, {"bearing": "guided"}],
    cantilevers={"pier_table": 4000, "segment_length": [3000, 4000], "traveller": 20, "tendons": TOP},
    analysis__element_length=5000,
    analysis__steps_per_decade=1,
)


def after(model, history, name):
    """The forces of DC in this stage."""
    return history.forces[history.step_of([stage.name for stage in model.sequence.stages].index(name)), DC]


def stressed_in(model, tendon):
    return model.sequence.stages[model.sequence.stressing(tendon.line, tendon.elements)].name


def test_the_calendar_and_the_tendons():
    model = model_of(
        changed(FRAME, cantilevers__tendons={**TOP, "y": [-70, 70], "spacing": 45, "area": [100, 120, 140]})
    )
    assert [(stage.name, stage.day) for stage in model.bridge.stages] == [
        ("pier tables", 14),
        *[("segment 1 cast", 18), ("segment 1 stressed", 21)],
        *[("segment 2 unbalanced", 24), ("segment 2 cast", 25), ("segment 2 stressed", 28)],
        ("falsework of span 1 and 3", 32),
        *[("closure of span 1 and 3 cast", 32), ("closure of span 1 and 3 stressed", 35)],
        *[("closure of span 2 cast", 39), ("closure of span 2 stressed", 42)],
        ("finishes", 72),
    ]
    found = [
        (t.line.extent, t.line.area, t.y[0, 0], t.z[0, 0], stressed_in(model, t))
        for t in model.tendons.laid
        if t.line.x[0] < PIER and t.y[0, 0] > 0
    ]
    assert found == [
        ((12e3, 16e3), 100, 25, 520, "pier tables"),
        ((9e3, 19e3), 120, 70, 520, "segment 1 stressed"),
        ((5e3, 23e3), 140, 115, 520, "segment 2 stressed"),
    ]


def test_the_root_and_the_pier_carry_wet_segments_travellers_and_the_loads_of_table_14():
    model = model_of(FRAME)
    history, root, foot = history_of(model), bay_at(model, PIER), model.zones[-2].elements[0]
    heavy, light = 0.48e-3 * 300 + 0.02 * W, 0.24e-3 * 300
    assert after(model, history, "segment 1 cast")[root, 0, M] == approx(
        -W * 5000**2 / 2 - TRAVELLER * 3500 - heavy * 2000**2 / 2
    )
    unbalanced = after(model, history, "segment 2 unbalanced")
    assert unbalanced[root, 0, M] == approx(-W * 9000**2 / 2 - TRAVELLER * 7000 - heavy * 5000**2 / 2)
    assert abs(unbalanced[foot, 0, M]) == approx(W * 4000 * 7000 + (heavy - light) * 5000**2 / 2)
    # The travellers and crews have left, and each tip carries half of a wet end closure.
    closing = after(model, history, "closure of span 1 and 3 cast")
    assert closing[root - 1, 1, M] == approx(-W * 9000**2 / 2 - W * 1000 * 9000)
    assert closing[foot, 0, N] == approx(-W * (18_000 + 1000 + 5000))


def test_a_segment_carries_itself_once_its_forms_are_struck():
    model = model_of(changed(FRAME, cantilevers__traveller=0, cantilevers__construction_loads=False))
    forces, joint = after(model, history_of(model), "segment 2 stressed"), bay_at(model, PIER + 5000)
    assert forces[[joint - 1, joint], [1, 0], M] == approx(-W * 4000**2 / 2)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"supports": [{"bearing": kind} for kind in ("guided", "fixed", "guided", "guided")]},
        {"supports": [], "cantilevers__closures": [2, 3, 1], "cantilevers__unbalanced": "every"},
    ],
)
def test_the_finished_bridge_stands_on_its_own_supports_under_its_own_weight(changes):
    model = model_of(changed(FRAME, **changes))
    springs, lifts = model.structure.springs, history_of(model).springs[-1].sum(axis=0)[:, 0, 2]
    own = np.array([spring.grounded and spring.name.startswith("S") for spring in springs])
    columns = 0 if changes else 2 * 5000
    assert lifts[own].sum() == approx(W * (48_000 + columns))
    assert lifts[[spring.grounded for spring in springs] & ~own] == approx(0, abs=1)


def test_continuity_tendons_wait_for_their_closures_and_the_files_stages_follow():
    line = {"material": "strand", "bond": "external", "jack": 1000, "area": 100}
    tendons = [{**line, "name": name, "points": [[0, 100], [x, 100]]} for name, x in (("side", 9000), ("all", 48_000))]
    model = model_of(changed(FRAME, tendons=tendons, stages=[{"name": "open", "day": 100}]))
    stages = [stressed_in(model, t) for t in model.tendons.laid[:2]]
    assert stages == ["closure of span 1 and 3 stressed", "closure of span 2 stressed"]
    assert model.sequence.stages[model.sequence.opening].name == "open"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layout__continuous": False, "supports": []}, "cantilevers: need two spans or more"),
        ({"cantilevers__pier_table": 7000}, "cantilevers.segments: arms of 10500 mm leave -1000 mm to close in span 2"),
        ({"cantilevers__end_closure": 5000}, "cantilevers.segments: .* under 500 mm of span 1 on falsework"),
        ({"cantilevers__segment_length": 3.5}, r"cantilevers.segment_length\[1\]: 3.5 mm is outside"),
        ({"cantilevers__segments": 3}, "cantilevers.segments: is not the 2"),
        ({"cantilevers__cycle": 3}, "cantilevers.cycle: leaves no time"),
        ({"cantilevers__closures": [1, 3]}, "cantilevers.closures: should name each"),
        ({"cantilevers__tendons__area": [100, 100]}, "cantilevers.tendons.area: should be one area, or 3"),
        ({"cantilevers__tendons__material": "c"}, "cantilevers.tendons.material: 'c' is not a strand"),
        ({"cantilevers__tendons__depth": 10}, "cantilevers.tendons: leaves the concrete"),
        ({"cantilevers__tendons__area": 1500}, "cantilevers.tendons.area: does not fit in a 40 mm duct"),
        ({"stages": [{"name": "open", "day": 30}]}, r"stages\[1\].day: is before the last closure is stressed, day 42"),
        ({"schedule": {"finishes": 200}}, r"schedule.finishes: is replaced by \[cantilevers\]"),
    ],
)
def test_errors_name_the_files_own_keys(changes, message):
    with pytest.raises(InputError, match=message):
        model_of(changed(FRAME, **changes))
