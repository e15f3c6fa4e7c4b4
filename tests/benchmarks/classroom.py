"""A class on loopback: 30 students step through their own programs while 3 run away.

The server is a process of its own. The same class is timed first with no runaways, to compare.
"""

import http.client
import json
import random
import re
import statistics
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

from emulator import create_disk
from tests.benchmarks.harness import command, options

HOST = "127.0.0.1"
TARGET_SECONDS = 0.5
EXAMPLES = ["overlay.f", "roots.f", "towns.f", "height.f", "primes", "series"]
RUNAWAYS = [
    {"language": "fortran", "source": "    1 K = 1 - K\n      GO TO 1\n      END"},
    {
        "language": "plan",
        "source": "#LOWER\n B(20)\nRD 3/0,0,80,B.0\n#PROGRAM\nL PERI 0 RD\n BRN L",
    },
    {
        "language": "fortran",
        "source": "      DIMENSION A(500)\n    1 PRINT *, A\n      GO TO 1\n      END",
    },
]


class Browser:
    """One connection, which is kept open as a browser's is."""

    def __init__(self, port, key):
        self.connection = http.client.HTTPConnection(HOST, port, timeout=300)
        self.headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def ask(self, route, body=None):
        method, text = ("POST", json.dumps(body)) if body else ("GET", None)
        self.connection.request(method, f"/api/{route}", text, self.headers)
        reply = self.connection.getresponse()
        answer = json.load(reply)
        assert reply.status == 200, answer
        return answer

    def close(self):
        self.connection.close()


@contextmanager
def server():
    """Yields a function that opens a browser."""
    with tempfile.TemporaryDirectory() as folder:
        create_disk(image := Path(folder, "class.img"), "eds8")
        line = command("sigma1", "serve", image, "--host", HOST, "--port", 0)
        with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
            try:
                port, key = re.search(r":(\d+)/\?key=(\w+)", process.stdout.readline()).groups()
                yield lambda: closing(Browser(int(port), key))
            finally:
                process.terminate()


def own_program(examples, number):
    """An example with a comment of the student's own, so that no two share a compilation."""
    example = examples[EXAMPLES[number % len(EXAMPLES)]]
    comment = "C    " if example["language"] == "fortran" else "#"
    source = f"{comment} Student {number}\n{example['source']}"
    return {**example, "source": source, "seat": f"student {number}", "history": 2}


def step(connect, program, pause, over):
    """The seconds that each step took. Three in four go forwards, and half are statements."""
    chance, waits, orders = random.Random(program["seat"]), [], 0
    with connect() as browser:
        while not over.wait(chance.uniform(0, 2 * pause)):
            back = "_back" if chance.random() < 0.25 else ""
            move = chance.choice(["order", "statement"]) + back
            asked = {"orders": orders, "move": move, "listing": program["language"] == "plan"}
            start = time.perf_counter()
            state = browser.ask("console", {**program, **asked})
            waits.append(time.perf_counter() - start)
            if move == "order_back":
                assert state["orders"] == max(orders - 1, 0)
            orders = 0 if state["stop"] else state["orders"]
    return waits


def run_away(connect, program, over):
    """Run to the limit, and at once start again. Returns the number of runs."""
    runs = 0
    with connect() as browser:
        while not over.is_set():
            stop = browser.ask("console", {**program, "move": "run"})["stop"]
            assert stop["reason"] in ("limit", "interrupted", "output_limit"), stop
            runs += 1
    return runs


def lesson(connect, programs, runaways, pause, seconds):
    over = threading.Event()
    with ThreadPoolExecutor(len(programs) + runaways) as pool:
        loops = [
            pool.submit(run_away, connect, RUNAWAYS[number % len(RUNAWAYS)], over)
            for number in range(runaways)
        ]
        students = [pool.submit(step, connect, program, pause, over) for program in programs]
        time.sleep(seconds)
        over.set()
    waits = [wait for student in students for wait in student.result()]
    slow = statistics.quantiles(waits, n=20)[-1]
    print(
        f"{len(programs)} students, {runaways} runaways ({sum(loop.result() for loop in loops)} "
        f"runs): {len(waits)} steps; median {statistics.median(waits):.3f} s, 95% within "
        f"{slow:.3f} s, slowest {max(waits):.3f} s",
        flush=True,
    )
    return slow


def main():
    parser = options(__doc__)
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--runaways", type=int, default=3)
    parser.add_argument("--pause", type=float, default=0.5, help="mean seconds between steps")
    parser.add_argument("--seconds", type=float, default=15)
    asked = parser.parse_args()
    with server() as connect:
        with connect() as browser:
            examples = browser.ask("examples")
            programs = [own_program(examples, number) for number in range(asked.students)]
            for program in programs:
                browser.ask("console", program)
        quiet = lesson(connect, programs, 0, asked.pause, asked.seconds)
        busy = lesson(connect, programs, asked.runaways, asked.pause, asked.seconds)
    verdict = "met" if busy <= TARGET_SECONDS else "MISSED"
    print(f"ratio {busy / quiet:.2f}; target of 95% within {TARGET_SECONDS} s: {verdict}")


if __name__ == "__main__":
    main()
