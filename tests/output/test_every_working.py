"""The working printed for the standards' real checks, redone by `calculator`, which shares no code with them."""

import pytest
from calculator import assert_redoable
from every_check import detail_records, section_files

from opsbridge.postproc.codes.registry import standards
from opsbridge.postproc.given import check_sections


def test_the_checks_of_sections_can_be_redone():
    records = [record for file in section_files() for record in check_sections(file)]
    redone = {(r.code, r.check) for r in records if any(line.numbers for line in assert_redoable(r))}
    assert {(code, check) for code in standards() for check in ("flexure", "shear")} <= redone
    assert len(redone) > 80


@pytest.mark.parametrize("code", list(standards()))
def test_the_local_checks_can_be_redone(code):
    kinds = standards()[code].local_checks
    redone = [kind for kind in kinds if [assert_redoable(record) for record in detail_records(code, kind)]]
    assert len(redone) >= 0.8 * len(kinds)  # a new kind may need inputs that `every_check` does not have yet
