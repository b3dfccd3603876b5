"""Drives the report of `rastrum test` in headless Chromium, and parses its JUnit XML.

Usage: check_report.py BINARY
"""

import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from harness import require, run_check
from playwright.sync_api import Locator, Page, expect, sync_playwright

PASSING = "steady"
FAILING = ["<script>alert(1)<script>", "<img src=x onerror=alert(2)>", "a \"b\" 'c' &amp; d"]


def write_mesh(path: Path, apex_x: float) -> None:
    path.write_text(f"v -1 0 0\nv 1 0 0\nv {apex_x} 1.5 0\nf 1 2 3\n")


def run_failing_suite(binary: Path, folder: Path) -> None:
    """Makes goldens, moves a vertex, and leaves report/index.html and junit.xml in the folder."""

    def test(status: int, *flags: str) -> None:
        command = [str(binary), "test", "suite.toml", *flags]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        require(run.returncode == status, f"{command} gave {run.returncode}:\n{run.stderr}")

    suite = 'version = 1\nsize = "256x256"\n'
    for name in [PASSING, *FAILING]:
        model = "steady.obj" if name == PASSING else "moving.obj"
        suite += f'\n[[case]]\nname = {json.dumps(name)}\ninput = "{model}"\n'
        write_mesh(folder / model, 0.0)
    (folder / "suite.toml").write_text(suite)
    test(0, "--update")
    write_mesh(folder / "moving.obj", 0.3)
    test(1, "--report", "report", "--junit", "junit.xml")


def check_junit(path: Path) -> None:
    cases = ElementTree.parse(path).iter("testcase")
    failed = {case.get("name"): case.find("failure") is not None for case in cases}
    require(failed == {PASSING: False} | dict.fromkeys(FAILING, True), f"the XML holds {failed}")


def check_names(page: Page) -> None:
    names = page.locator(".case h2").all_text_contents()
    require(sorted(names[:-1]) == sorted(FAILING), f"the failures are not first in {names}")
    expect(page.locator("script")).to_have_count(1)
    expect(page.locator("img")).to_have_count(3 * len(FAILING))


def check_swipe(viewer: Locator) -> None:
    viewer.get_by_role("button", name="Swipe").click()
    views = set()
    for position in ["0", "50", "100"]:
        viewer.locator("[name=swipe]").fill(position)
        expect(viewer.locator(".actual")).to_have_css(
            "clip-path", f"inset(0px 0px 0px {position}%)"
        )
        views.add(viewer.locator(".stage").screenshot())
    require(len(views) == 3, "the slider does not change the picture")


def check_blink(viewer: Locator) -> None:
    viewer.get_by_role("button", name="Blink").click()
    opacities = viewer.locator(".actual").evaluate(
        """figure => [0.25, 0.75].map(phase => {
            const [animation] = figure.getAnimations();
            animation.currentTime = phase * animation.effect.getTiming().duration;
            return getComputedStyle(figure).opacity;
        })"""
    )
    require(opacities == ["1", "0"], f"blinking gives the opacities {opacities}")


def check_zoom(viewer: Locator) -> None:
    viewer.get_by_role("button", name="Side by side").click()
    viewer.locator("[name=zoom]").fill("3")
    picture = viewer.locator(".actual img")
    expect(picture).to_have_css("width", f"{8 * picture.evaluate('img => img.naturalWidth')}px")
    expect(picture).to_have_css("image-rendering", "pixelated")
    viewer.locator(".expected .pane").evaluate("pane => pane.scrollTo(40, 0)")
    expect(viewer.locator(".actual .pane")).to_have_js_property("scrollLeft", 40)


def check_page(path: Path) -> None:
    chromium = shutil.which("chromium")
    require(chromium is not None, "chromium is not on the PATH")
    faults: list[str] = []
    requests: list[str] = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        check_names(page)
        for check_mode in [check_swipe, check_blink, check_zoom]:
            check_mode(page.locator(".viewer").first)
    require(not faults, f"the page's script failed: {faults}")
    files = [url for url in requests if not url.startswith("data:")]
    require(files == [path.as_uri()], f"the page is not self-contained: {files}")


def check(binary: Path, folder: Path) -> str:
    run_failing_suite(binary, folder)
    check_junit(folder / "junit.xml")
    check_page(folder / "report" / "index.html")
    return "the report works"


if __name__ == "__main__":
    run_check(check)
