"""Uses an installed copy: the demo, FORTRAN, PLAN, the planner and the page.

`check-wheel` runs this.
"""

import re
import subprocess
import sys
from pathlib import Path

import requests

import sigma1


def command(package, *arguments):
    return [sys.executable, "-m", f"{package}.cli", *arguments]


def expect(line, phrase):
    printed = subprocess.run(line, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert phrase in printed, printed


assert Path(sigma1.__file__).is_relative_to(Path.cwd()), f"{sigma1.__file__} is not the wheel's"
expect(command("sigma1", "demo"), "900, 1050, 1000, 960")
expect(command("emulator", "run", "primes"), "168 PRIMES")
expect(command("sigma1", "run", "unpack", "demo/demo.img", "--generation", "22"), "8,176")
expect(command("emulator", "run", "roots"), "1.4142135624")
expect(command("sigma1", "run", "height", "demo/demo.img", "--generation", "22"), " 0 of 100")
Path("plan.toml").write_bytes(subprocess.check_output(command("sigma1", "network", "--example")))
expect(command("sigma1", "network", "demo/demo.img", "plan.toml", "-o", "plan.html"), "Zakopane")

serve = command("sigma1", "serve", "demo/demo.img", "--port", "0")
with (
    subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server,
    requests.Session() as web,
):
    web.trust_env = False  # no proxy for loopback
    try:
        url = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        static = Path(__file__).parent.parent / "sigma1" / "web" / "static"
        for file in static.iterdir():
            if file.suffix == ".json":  # the server joins each language's strings into one file
                continue
            assert web.get(url + file.name, timeout=60).content == file.read_bytes(), file.name
        assert web.get(url + "api/image", timeout=60).json()["maps"] == ["south"]
        assert web.get(url + "pl.json", timeout=60).json()
        assert "FORTRAN" in web.get(url + "api/lessons", timeout=60).text
    finally:
        server.terminate()
print("The wheel works away from the checkout.")
