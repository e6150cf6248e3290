from dataclasses import replace

import numpy as np
import pytest
from chromium import chromium
from made_up import assessment, body, record

from opsbridge.postproc.assessment import Frame
from opsbridge.postproc.output import write_outputs

pytestmark = pytest.mark.xdist_group("browser")

SCRIPT = "</script><script>console.error(1)</script>"
# The shares of the canvas that are red and that are not white, once it shows what is asked for.
SHARES = """(async () => {
  const canvas = document.querySelector("#viewer canvas");
  for (let tries = 0; canvas.dataset.shows !== "%s"; tries++) {
    if (tries > 2000) throw Error(`it shows ${canvas.dataset.shows}`);
    await new Promise((done) => setTimeout(done, 25));
  }
  const flat = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  flat.drawImage(canvas, 0, 0);
  const { data } = flat.getImageData(0, 0, canvas.width, canvas.height);
  let red = 0, drawn = 0;
  for (let at = 0; at < data.length; at += 4) {
    red += data[at] > 140 && data[at + 1] < 20;
    drawn += data[at + 3] > 0 && data[at + 2] < 250;
  }
  return [4 * red / data.length, 4 * drawn / data.length];
})()"""


def bridge():
    """A girder that fails in its second half, which is built second; and many checks and gaps for the first page."""
    girder = body(SCRIPT)
    records = [record(SCRIPT, 1000, 0.3), record(SCRIPT, 7500, 1.25)]
    records += [record(SCRIPT, 1000, 0.2, check=f"check-{k}") for k in range(40)]
    records += [record(SCRIPT, 0, status="not-checked", note=f"missing: input {k}") for k in range(12)]
    first, stress = girder.stretch[:, 1] <= 5000, {"stress (MPa)": girder.stretch[:, 0] / 1e3}
    stages = [
        Frame("half", "half", first, fields=stress, records=records[:1]),
        Frame("whole", "whole", np.ones_like(first), fields=stress, records=records[:2]),
    ]
    return assessment(records, [replace(girder, fields=stress)], title=SCRIPT, stages=stages)


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as tab:
        folder = tmp_path_factory.mktemp("report")
        write_outputs(bridge(), folder)
        tab.open(folder / "report.html")
        yield tab


def choose(tab, menu, index):
    tab.run(f"""{{ const menu = document.getElementById("{menu}"); menu.selectedIndex = {index};
        menu.dispatchEvent(new Event("change", {{ bubbles: true }})); }}""")


def test_the_3d_map_draws_and_switches_with_no_error_and_no_request(tab):
    red, whole = tab.run(SHARES % "0 utilisation")
    assert whole > 0.05
    assert 0.25 * whole < red < 0.5 * whole  # half of it, less the hatch

    x, y = tab.run("""{ const canvas = document.querySelector("#viewer canvas"); canvas.scrollIntoView();
        const box = canvas.getBoundingClientRect(); [box.x + box.width / 2 + 20, box.y + box.height / 2]; }""")
    for kind in ("mousePressed", "mouseReleased"):
        tab.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
    picked = tab.run("document.getElementById('picked').textContent")
    assert "flexure, tcvn11823-5 7.3.2: fail, 1.250" in picked
    assert SCRIPT in picked

    choose(tab, "stage", 1)
    red, half = tab.run(SHARES % "1 utilisation")
    assert (red, half) == (0, pytest.approx(whole / 2, rel=0.1))
    choose(tab, "layer", 1)
    tab.run(SHARES % "1 field-stress-mpa")
    choose(tab, "stage", 2)
    assert tab.run(SHARES % "2 field-stress-mpa") == [0, pytest.approx(whole, rel=0.1)]

    assert tab.heard("Runtime.exceptionThrown") == tab.heard("Runtime.consoleAPICalled") == []
    assert [event for event in tab.heard("Log.entryAdded") if event["entry"]["level"] == "error"] == []
    page, *others = (event["request"]["url"] for event in tab.heard("Network.requestWillBeSent"))
    assert page.endswith("report.html")
    assert all(address.startswith(("data:", "blob:")) for address in others)


def test_the_first_page_fits_a4(tab):
    tab.send("Emulation.setEmulatedMedia", media="print")
    height = tab.run("""{ const page = document.getElementById("summary"); page.style.width = "180mm";
        const height = page.offsetHeight; page.style.width = ""; height; }""")
    tab.send("Emulation.setEmulatedMedia", media="")
    assert 200 < height * 25.4 / 96 <= 297 - 13 - 15
