"""`sigma1 serve` as a process, and what it refuses."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from tests.sigma1.web.serving import Site, at_node, serving
from tests.support import ROOT, sha256

POINT = "api/point?map=south&"
VIEWSHED = "api/viewshed?map=south&lat=49.1&lon=19.9&mast_m=10&target_m=2&radius_km="


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_the_demo_is_served_until_ctrl_c_and_leaves_nothing(tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-m", "sigma1.cli", "serve", "--port", "0"],
        cwd=tmp_path,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            image = Site(url).get("image")
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (image["synthetic"], len(image["volume"]["files"])) == (True, 350)
    assert (process.returncode, "Traceback" in errors) == (0, False)
    assert [*tmp_path.iterdir()] == []


def test_a_port_in_use_and_a_bad_image_are_refused(sigma1, image, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        sigma1("serve", image, "--port", port).refused(f"port {port}", "--port")
    sigma1("serve", tmp_path / "absent.img", "--port", 0).refused("absent.img")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "rebound.example"}, 400),
        ({"Host": "localhost.rebound.example"}, 400),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_only_its_own_page_is_answered(sites, headers, status):
    reply = sites("empty").ask("api/storage", "POST", json={"source": ""}, headers=headers)
    assert reply.status_code == status
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


def test_a_body_must_be_short_and_say_so(sites):
    site = sites("empty")
    assert site.ask("api/console", "POST", data=b" " * 270_000).status_code == 413
    assert site.ask("api/console", "POST", data=iter([b"{}"])).status_code == 411


@pytest.mark.parametrize("path", ["docs", "openapi.json", "app.py", "..%2Fapp.py", "api/other"])
def test_nothing_but_the_page_is_served(sites, path):
    assert sites("empty").ask(path).status_code == 404


@pytest.mark.parametrize(
    ("path", "body", "phrase"),
    [
        (POINT + "lat=19.9&lon=49.1", None, "swapped"),
        (POINT + "lat=nan&lon=20", None, "no latitude"),
        (POINT + "lat=49.1&lon=19.9&method=guess", None, "choose from"),
        ("api/map?map=contours", None, "holds no contours map"),
        ("api/block?number=120000", None, "0 to 119999"),
        (VIEWSHED + "500", None, "radius_km"),
        (VIEWSHED + "nan", None, "radius"),
        ("api/packing", {"heights": [1, 2, 3]}, "heights"),
        ("api/packing", {"heights": [1, 2, 3, 10**30]}, "heights"),
        ("api/storage", {"source": "REAL R(0)"}, "line 1"),
        ("api/storage", {"source": "REAL " + ",".join(f"R{n}" for n in range(201))}, "200 names"),
        ("api/console", {"source": " " * 20_001}, "20000"),
        ("api/console", {"source": "\ud800"}, "source"),
        ("api/console", {"source": "#UPPER\n      A(40000)"}, "40,045 words"),
    ],
)
def test_bad_input_gets_a_message(sites, path, body, phrase):
    reply = sites("south").ask(path, "POST" if body else "GET", json=body)
    assert reply.status_code == 400
    assert phrase in reply.json()["error"]


def test_the_image_is_never_changed(images):
    before = sha256(image := images / "south.img")
    with serving(image) as site:
        site.get("point", map="south", **at_node(3, 3))
        packed = site.post("console", source=site.get("image")["programs"]["pack"], run=True)
    assert packed["stop"]["detail"] == "8176 HEIGHTS PACKED"
    assert sha256(image) == before


def test_a_message_names_the_image_but_not_the_teachers_folder(sites):
    reply = sites("south").ask(VIEWSHED.replace("49.1", "50.1") + "5")
    assert reply.json()["error"].startswith("south.img: the ground at")
