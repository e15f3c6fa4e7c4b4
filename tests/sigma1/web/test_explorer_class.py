"""Serving a class: the key, the host's files, and sharing the machine."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from sigma1.web import seat
from sigma1.web.waiting import Abandoned, Turns
from tests.sigma1.web.serving import Site, plan, serving


@pytest.fixture(scope="module")
def room(images):
    with serving(images / "south.img", host="127.0.0.1") as site:
        yield site


@pytest.mark.parametrize("key", [None, "", "wrong", "żółw"])
def test_without_the_key_there_is_no_data(room, key):
    stranger = Site(room.url, key)
    for route in ("image", "examples", "map?map=south", "block?number=0"):
        assert stranger.ask(f"api/{route}").status_code == 401
    assert stranger.ask("api/console", "POST", json={"source": ""}).status_code == 401
    assert stranger.ask("").status_code == 200  # the page, which says what is missing


def test_a_part_of_the_key_is_not_enough(room):
    for near_miss in room.key[:-1], room.key + "a":
        assert Site(room.url, near_miss).ask("api/image").status_code == 401


def test_the_key_works_under_any_name_but_only_from_the_page(room):
    assert room.get("image")["maps"] == ["south"]
    headers = {"Authorization": f"Bearer {room.key}", "Host": "teacher.example:1305"}
    assert Site(room.url).ask("api/image", headers=headers).status_code == 200
    assert room.ask("api/image", headers={"Origin": "http://other.example"}).status_code == 403


def test_each_start_has_a_new_key_and_the_default_has_none(room, images, sites):
    with serving(images / "empty.img", host="127.0.0.1") as other:
        assert len({room.key, other.key}) == 2
    assert sites("empty").key is None
    assert sites("empty").url.startswith("http://127.0.0.1:")


def test_a_host_that_is_no_address_is_refused(sigma1, images):
    sigma1("serve", images / "empty.img", "--host", " ").refused("--host", "address")


def test_include_reads_no_file_of_the_host(room, tmp_path, monkeypatch):
    (tmp_path / "own.f").write_text("      INTEGER HIDDEN\n")
    monkeypatch.chdir(tmp_path)
    source = "      INCLUDE 'own.f'\n      END\n"
    compiled = room.post("console", source=source, language="fortran")
    assert "no file can be included" in compiled["faults"][0]["message"]
    assert "HIDDEN" not in room.ask("api/storage", "POST", json={"source": source}).text


def test_a_step_is_answered_during_an_endless_run_which_ends_when_abandoned(room, monkeypatch):
    dropped, make = threading.Event(), seat.Seat.make

    def endless_if_run(self, move, breakpoints):
        try:
            while move == "run":
                started.set()
                yield
            yield from make(self, move, breakpoints)
        finally:
            if move == "run":
                dropped.set()

    def give_up():
        with pytest.raises(requests.Timeout):
            room.ask("api/console", "POST", json={"source": source, "run": True}, timeout=1)

    started, source = threading.Event(), plan("LOOP BRN LOOP")
    monkeypatch.setattr(seat.Seat, "make", endless_if_run)
    runner = threading.Thread(target=give_up)
    runner.start()
    assert started.wait(30)
    assert room.post("console", source=source, move="order")["orders"] == 1
    runner.join()
    assert dropped.wait(30)


def test_a_job_that_cannot_pause_holds_up_no_other():
    released = threading.Event()

    def stuck():
        was_released = released.wait(30)
        yield
        return was_released

    def release():
        released.set()
        yield

    async def both():
        turns = Turns()
        return await asyncio.gather(*(turns.finish(job(), bool) for job in (stuck, release)))

    assert in_new_loop(both) == [True, None]


def test_a_job_abandoned_in_the_queue_never_starts():
    started = []

    def job():
        started.append(True)
        yield

    def gone():
        raise Abandoned

    with pytest.raises(Abandoned):
        in_new_loop(lambda: Turns().finish(job(), gone))
    assert started == []


def in_new_loop(coroutine):
    """In a thread, since Playwright may have a loop running in this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(lambda: asyncio.run(coroutine())).result()
