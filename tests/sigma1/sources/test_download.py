"""`sigma1 build --download`, against a server on this machine and nothing else."""

import threading
from collections import defaultdict
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pooch
import pytest
from numpy.testing import assert_allclose

from sigma1 import open_map
from sigma1.grid.frames import POLAND, SOUTH
from sigma1.grid.selection import squares_lacking
from sigma1.sources import download
from tests.sigma1.sources.terrain import plane, write_surface
from tests.support import sha256

pytestmark = pytest.mark.filterwarnings("default::emulator.errors.OdraWarning")

INLAND = ("--bounds", 49.3, 20.2, 49.4, 20.3)  # one sheet, well inside N49 E020
ROUND_50N_20E = ("--bounds", 49.9, 19.9, 50.1, 20.0)
CREDIT = "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014"


def name(south, west):
    return f"Copernicus_DSM_COG_30_N{south}_00_E{west:03}_00_DEM"


def ground(lat, lon):
    """A plane with a spike on each side of 50° N."""
    spikes = (np.hypot(lat - 50, lon - 19.9 - 2 / 1200) < 1e-9) | (
        np.hypot(lat - 50 - 1 / 1200, lon - 20.01) < 1e-9
    )
    return np.where(spikes, 2500, plane(lat, lon)).astype(np.float32)


@pytest.fixture(scope="module")
def tile(tmp_path_factory):
    @cache
    def make(south, west):
        columns, path = 1200 if south < 50 else 800, tmp_path_factory.mktemp("tile") / "a.tif"
        write_surface(
            path, ground, south + 1, west, 1200, columns, 1 / 1200, 1 / columns, tiled=True
        )
        return path.read_bytes()

    return make


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        _, base, folder, file = self.path.split("/")
        square = int(folder[23:25]), int(folder[30:33])
        self.server.asked.append(square)
        faults = self.server.faults[square]
        fault = faults.pop(0) if faults else None
        if (base, folder, file) != ("dem", name(*square), f"{name(*square)}.tif"):
            fault = 404
        if isinstance(fault, int):
            self.send_error(fault)
        elif fault == "stall":
            self.rfile.read()  # until the client gives up
        elif fault != "hang up":
            self.send_tile(self.server.tile(*(49, 19) if fault == "other tile" else square), fault)

    def send_tile(self, data, fault):
        data = b"<html>Please log in</html>" if fault == "web page" else data
        self.send_response(200)
        if fault != "cut with no length":
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data[:-5000] if str(fault).startswith("cut") else data)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tile, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "WAITS", (0, 0, 0))
    monkeypatch.setattr(pooch, "os_cache", lambda project: tmp_path / "home" / project)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.tile, server.asked, server.faults = tile, [], defaultdict(list)
        server.url = f"http://127.0.0.1:{server.server_port}/dem/"
        threading.Thread(target=server.serve_forever, args=(0.005,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def build(server, sigma1, tmp_path):
    def run(*arguments, image="a.img", url=server.url):
        server.asked.clear()
        options = ("--download", "--base-url", url, "--cache", tmp_path / "cache")
        return sigma1("build", tmp_path / image, *options, *arguments)

    return run


def test_four_tiles_across_fifty_north(build, server, sigma1, tmp_path):
    report = build(*ROUND_50N_20E, "--json").json
    assert server.asked == [(49, 19), (49, 20), (50, 19), (50, 20)]
    assert (report["sheets"], report["voids"], report["peaks"]) == (2, 0, 2)
    assert CREDIT in report["attribution"]
    lat, lon = np.meshgrid(49.75 + np.arange(223) / 444, 19 + 5 / 6 + np.arange(73) / 288)
    with open_map(tmp_path / "a.img") as terrain:
        assert_allclose(terrain.heights(lat, lon), plane(lat, lon), atol=0.51)
        assert CREDIT in terrain.provenance
    sigma1("build", tmp_path / "b.img", tmp_path / "cache", *ROUND_50N_20E).ok()
    assert sha256(tmp_path / "a.img") == sha256(tmp_path / "b.img")
    sigma1("export", tmp_path / "a.img", "-o", tmp_path / "a.tif").ok()
    assert CREDIT in sigma1("build", tmp_path / "c.img", tmp_path / "a.tif").ok().out


@pytest.mark.parametrize(
    ("frame", "north", "west"), [(SOUTH, 51, (14, 23)), (POLAND, 54, (13, 24))]
)
def test_a_whole_map_needs_the_row_that_holds_its_southern_edge(frame, north, west):
    expected = {(s, w) for s in range(48, north + 1) for w in range(west[0], west[1] + 1)}
    assert squares_lacking(None, frame, None) == expected


def test_the_cache_is_used_and_mended(build, server, tmp_path):
    assert CREDIT in build(*INLAND).ok().out
    assert server.asked == [(49, 20)]
    build(*INLAND, image="b.img").ok()
    assert server.asked == []
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:-5000])
    build(*INLAND, image="c.img").ok()
    assert server.asked == [(49, 20)]
    assert len({sha256(image) for image in tmp_path.glob("*.img")}) == 1


def test_the_default_cache_is_the_users(server, sigma1, tmp_path):
    sigma1("build", tmp_path / "a.img", "--download", "--base-url", server.url, *INLAND).ok()
    assert (tmp_path / "home/odra1305/copernicus-glo-90" / f"{name(49, 20)}.tif").is_file()


def test_open_sea_is_unknown_and_is_asked_for_once(build, server, sigma1, tmp_path):
    server.faults[50, 20] = [404]
    assert "N50E020" in build(*ROUND_50N_20E).ok().err
    assert server.asked.count((50, 20)) == 1
    assert sigma1("height", tmp_path / "a.img", 50.1, 20.05, "--json").json["height"] is None
    assert "N50E020" in build(*ROUND_50N_20E, "--force").ok().err
    assert server.asked == []
    build(*ROUND_50N_20E, "--force", url=server.url.replace("dem", "mirror")).ok()
    assert server.asked == [(50, 20)]


def test_a_wrong_address_is_not_taken_for_sea(build, server, tmp_path):
    build(*INLAND, url=server.url.replace("dem", "other")).refused("has none of the tiles")
    build(*INLAND, url="tiles").refused("not a web address")
    assert list(tmp_path.rglob("*.*")) == []


FAULTS = {
    500: "answered 500",
    503: "answered 503",
    429: "answered 429",
    "cut": "cut off",
    "cut with no length": "cut off",
    "hang up": "did not answer",
    "stall": "did not answer",
    "web page": "not that tile",
    "other tile": "not that tile",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_retried_and_then_reported(build, server, tile, tmp_path, monkeypatch, fault):
    server.faults[49, 20] = [fault] * 5
    with monkeypatch.context() as patch:
        patch.setattr(download, "TIMEOUT", 0.1 if fault == "stall" else 30)
        build(*INLAND).refused(name(49, 20), FAULTS[fault], "4 tries")
    assert list(tmp_path.rglob("*")) == [tmp_path / "cache"]
    server.faults[49, 20] = [503 if fault == "stall" else fault]
    build(*INLAND).ok()
    assert server.asked == [(49, 20)] * 2
    assert (tmp_path / "cache" / f"{name(49, 20)}.tif").read_bytes() == tile(49, 20)


def test_a_refusal_is_not_retried_and_the_next_run_goes_on_from_it(build, server):
    server.faults[50, 19] = [403]
    build(*ROUND_50N_20E).refused("403 Forbidden")
    assert server.asked == [(49, 19), (49, 20), (50, 19)]
    build(*ROUND_50N_20E).ok()
    assert server.asked == [(50, 19), (50, 20)]


def test_own_sources_win_and_save_tiles(build, server, sigma1, tmp_path):
    own = write_surface(tmp_path / "own.tif", lambda *_: 7.0, 50, 19.5, 4, 9, 0.1)
    build(own, *ROUND_50N_20E).ok()
    assert server.asked == [(50, 19), (50, 20)]
    found = [sigma1("height", tmp_path / "a.img", lat, 20, "--json").json for lat in (50, 50.25)]
    assert [point["height"] for point in found] == [7, 1875]
    report = build(own, "--bounds", 49.8, 19.9, 49.9, 20, "--force", "--json").json
    assert (server.asked, report["attribution"]) == ([], None)


def test_nothing_is_fetched_for_a_build_that_cannot_succeed(build, server):
    build(*INLAND).ok()
    for arguments, image, phrase in [
        (ROUND_50N_20E, "a.img", "--force"),
        (ROUND_50N_20E, "gone/a.img", "does not exist"),
        (("--bounds", 1, 2, 3, 4), "b.img", "miss the south map"),
    ]:
        build(*arguments, image=image).refused(phrase)
        assert server.asked == []


def test_progress_counts_tiles(server, tmp_path):
    from sigma1 import build_map

    seen = []
    options = {"download": True, "base_url": server.url, "bounds": INLAND[1:]}
    build_map(tmp_path / "a.img", **options, download_progress=lambda *step: seen.append(step))
    assert seen == [(0, 1), (1, 1)]


def test_sources_are_optional_only_with_download(sigma1, tmp_path):
    outcome = sigma1("build", tmp_path / "a.img")
    assert (outcome.status, "--download" in outcome.err) == (2, True)
    assert sigma1("build", tmp_path / "a.img", tmp_path, "--cache", tmp_path).status == 2
