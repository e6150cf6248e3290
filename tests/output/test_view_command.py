import webbrowser

import pytest
from made_up import assessment, body, record

from opsbridge.postproc import assess


@pytest.fixture
def opened(monkeypatch):
    """The addresses that a browser was asked to open, for a made-up results file."""
    addresses = []
    monkeypatch.setattr(assess, "assess", lambda *_: assessment([record(utilisation=1.25)], [body()]))
    monkeypatch.setattr(webbrowser, "open", lambda address: not addresses.append(address))
    monkeypatch.setenv("DISPLAY", ":0")
    return addresses


def test_view_opens_a_page_beside_the_results(cli, opened, tmp_path):
    assert cli("view", tmp_path / "results.h5").code == 0
    page = tmp_path / "results-view.html"
    assert opened == [page.as_uri()]
    assert "flexure, tcvn11823-5 7.3.2: fail, 1.250" in page.read_text("utf-8")


def test_view_with_out_only_writes(cli, opened, tmp_path):
    assert cli("view", "results.h5", "--out", tmp_path / "new" / "map.html", "--lang", "vi").code == 0
    assert not opened
    assert "KHÔNG ĐẠT" in (tmp_path / "new" / "map.html").read_text("utf-8")


def test_view_refuses_bad_paths(cli, tmp_path):
    results = tmp_path / "results.h5"
    missing, clobbering = cli("view", results), cli("view", results, "--out", results)
    assert (missing.code, clobbering.code) == (2, 2)
    assert "results.h5" in missing.err
    assert "end it with .html" in clobbering.err
