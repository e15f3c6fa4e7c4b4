"""Real servers on loopback, and a real browser."""

import os
import shutil
from contextlib import ExitStack

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import sigma1
from emulator import create_disk
from sigma1.maps.contour_build import build_contours
from sigma1.terrain.positions import Bounds
from tests.sigma1.web.serving import Tab, plane, serving
from tests.support import SHEET_22, write_nodes

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 90_000  # the first run of all compiles the processor


@pytest.fixture(scope="session")
def demo(demo_image):
    with serving(demo_image) as site:
        yield site


@pytest.fixture(scope="session")
def images(tmp_path_factory):
    """Sheet 22 as `plane` has it, on each kind of map; and an empty disk."""
    folder = tmp_path_factory.mktemp("explored")
    source = write_nodes(folder / "plane.tif", plane())
    for name in ("south", "poland"):
        sigma1.build_map(folder / f"{name}.img", source, map=name, bounds=Bounds(*SHEET_22))
    y, x = np.mgrid[-20:21, -20:21]
    cone = write_nodes(folder / "cone.tif", 505 - 10 * np.hypot(x, y))
    build_contours(folder / "contours.img", [cone], interval=50)
    create_disk(folder / "empty.img", "eds8")
    return folder


@pytest.fixture(scope="session")
def sites(images):
    """`sites("south")` serves that image until the session ends."""
    with ExitStack() as stack:
        served = {}

        def site(name):
            if name not in served:
                served[name] = stack.enter_context(serving(images / f"{name}.img"))
            return served[name]

        yield site


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("neither chromium nor google-chrome is on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def tab(browser):
    """A page that fails its test if a script does, or if it asks any other host for anything."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, locale="en-GB")
    context.set_default_timeout(PATIENCE_MS)
    opened = Tab(context.new_page())
    yield opened
    context.close()
    assert opened.faults == []
