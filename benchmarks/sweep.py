"""The 100 × 50 exact sweep of problem-4: solving, preparing its maps, and in Chromium from Enter until drawn."""

import shutil
import tempfile
from functools import partial
from itertools import count

from playwright.sync_api import sync_playwright

from benchmarks.timing import Timings, interleaved, print_table, timed
from core.dispatch.scenario import Scenario
from core.model.measures import POWER, measures
from core.model.varied import Input
from core.studies.sweep.design import SweepAxis, SweepDesign
from core.studies.sweep.runner import run_sweep
from core.studies.sweep.stored import StoredSweep
from core.studies.workers import Threads
from dashboard.what_if.charts.map import MapCharts
from tests.browser.driver import DESKTOP, App, Server

RELEASES, POOLS = (240.0, 24_000.0, 240.0), (1812.0, 2008.0, 4.0)

# From Enter until the script has ended and both maps hold another picture. A thumbnail is cheap to compare.
_ARM_STOPWATCH = """() => {
    const pictures = () => [...document.querySelectorAll('.stVegaLiteChart canvas')].map(map => {
        const thumbnail = new OffscreenCanvas(32, 32).getContext('2d');
        if (map.width) thumbnail.drawImage(map, 0, 0, 32, 32);
        const pixels = thumbnail.getImageData(0, 0, 32, 32).data;
        return pixels.filter(Boolean).length > 1500 ? pixels.join() : null;
    });
    const before = pictures();
    const redrawn = () =>
        document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning' &&
        pictures().filter((picture, i) => picture && picture !== before[i]).length === 2;
    window.stopwatch = new Promise(resolve => document.addEventListener('keydown', event => {
        const look = () => redrawn() ? resolve((performance.now() - event.timeStamp) / 1000) : setTimeout(look, 10);
        look();
    }, {once: true, capture: true}));
}"""


def _in_python() -> dict[str, Timings]:
    scenario = Scenario.parse({"plant": "problem-4", "elevation": 2008.19, "release": 10_000})
    across, up = SweepAxis.stepped(Input.RELEASE, *RELEASES), SweepAxis.stepped(Input.ELEVATION, *POOLS)
    design = SweepDesign(scenario=scenario, across=across, up=up)
    sweep = run_sweep(design)
    assert sweep is not None and design.shape == (50, 100)
    print(f"Saved, it takes {len(StoredSweep.of(sweep).model_dump_json()) / 1000:,.0f} kB.")

    def prepare_maps() -> None:
        charts = MapCharts(sweep, measures(scenario.plant.system))
        charts.heat(sweep.objective, "Net generation", POWER, in_tips=True)
        charts.which_run()

    return interleaved(
        {
            "solve and audit": lambda: timed(lambda: run_sweep(design)),
            "prepare both maps": lambda: timed(prepare_maps),
        }
    )


def _threads() -> None:
    """Above the pools at which a large release leaves no head, since explaining that is one thread's work."""
    scenario = Scenario.parse({"plant": "problem-4", "elevation": 2008.19, "release": 10_000})
    across, up = SweepAxis.stepped(Input.RELEASE, *RELEASES), SweepAxis.stepped(Input.ELEVATION, 1910.0, 2008.0, 2.0)
    design = SweepDesign(scenario=scenario, across=across, up=up)
    one, two = interleaved(
        {f"{n}": partial(timed, partial(run_sweep, design, None, Threads(n))) for n in (1, 2)}, 21
    ).values()
    print(f"5,000 points that all work take {one} on one thread and {two} on two: {one.median / two.median:.2f} times.")


def _in_chromium() -> dict[str, Timings]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser,
    ):
        app = App(browser.new_context(viewport=DESKTOP).new_page(), server).open("/what-if").click("Two inputs")
        for unit, span in (("cfs", RELEASES), ("ft", POOLS)):
            for label, value in zip(("From", "To", "Step"), span, strict=True):
                app.fill(f"{label} ({unit})", value)
        app.shows("of 5,000 points").click("Reserves and rules")
        # Each reserve is new, so that every round solves afresh; large and small by turns, so that both maps change.
        reserves = (turn + 80 * (turn % 2) for turn in count(1))

        def redraw() -> float:
            app.field("Non-spinning reserve (MW)").fill(str(next(reserves)))
            app.page.evaluate(_ARM_STOPWATCH)
            app.page.keyboard.press("Enter")
            seconds = app.page.evaluate("window.stopwatch")
            app.settle()
            return seconds

        return interleaved({"Chromium: new reserve until both maps are drawn": redraw})


def main() -> None:
    _threads()
    print_table("A 100 × 50 exact sweep of problem-4", ("step", "time"), (_in_python() | _in_chromium()).items())


if __name__ == "__main__":
    main()
