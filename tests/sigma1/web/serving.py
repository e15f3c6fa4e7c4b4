"""Starting the explorer for a test, and talking to it."""

import threading
from contextlib import contextmanager

import numpy as np
import requests
from axe_playwright_python.sync_playwright import Axe

from sigma1.web.server import opened_explorer

VOID = 60, 30
SORT = """\
#DEFINE        N=8
#LOWER
               SWAPS
TAB            5,-3,99,0,12,-40,7,7
#PROGRAM       SORT
#ENTRY         0
PASS  STOZ     SWAPS
      LDX   1  'N-1/TAB'
CMP   LDX   4  1(1)
      SBX   4  0(1)
      BPZ   4  OK
      LDX   4  0(1)
      LDX   5  1(1)
      STO   5  0(1)
      STO   4  1(1)
      LDN   4  1
      STO   4  SWAPS
OK    BUX   1  CMP
      LDX   4  SWAPS
      BNZ   4  PASS
      DEL      2HOK
#END
"""
CARD_LOOP = """\
#LOWER
      B(20)
RD    3/0,0,80,B.0
#PROGRAM C
L     PERI 0 RD
      BRN L
"""
MEAN = """\
      DIMENSION H(3)
      READ *, H
      AVER = TOTAL(H, 3)/3
      PRINT '(1X, F6.1)', AVER
      END
      FUNCTION TOTAL(A, N)
      DIMENSION A(N)
      TOTAL = 0
      DO 10 I = 1, N
   10 TOTAL = TOTAL + A(I)
      END
"""


def plane():
    """Nodes that rise 10 m a row and 1 m a column from 1000 m, with one void."""
    rows, columns = np.mgrid[:112, :73]
    nodes = 1000.0 + 10 * rows + columns
    nodes[VOID] = np.nan
    return nodes


def at_node(row, column):
    """A position on sheet 22, in rows and columns from its south-west corner."""
    return {"lat": f"{49 + row / 444:.12f}", "lon": f"{19 + 50 / 60 + column / 288:.12f}"}


def plan(*orders):
    return "\n".join(
        order if order.startswith(("#", "LOOP", "NEW", "FAR")) else f"      {order}"
        for order in orders
    )


class Site:
    def __init__(self, url, key=None):
        self.url, self.key = url, key

    def ask(self, path, method="GET", **options):
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            session.params = {"key": self.key}
            return session.request(method, self.url + path, **{"timeout": 120, **options})

    def get(self, route, **params):
        return _answer(self.ask(f"api/{route}", params=params))

    def post(self, route, **body):
        return _answer(self.ask(f"api/{route}", "POST", json=body))


def _answer(reply):
    assert reply.status_code == 200, reply.text
    return reply.json()


@contextmanager
def serving(image, host=None):
    with opened_explorer(image, 0, host) as explorer:
        thread = threading.Thread(target=explorer.run)
        thread.start()
        try:
            yield Site(explorer.url, explorer.key)
        finally:
            explorer.stop()
            thread.join()


class Tab:
    """A browser's page, with what has gone wrong in it."""

    def __init__(self, page):
        self.page, self.faults = page, []
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._logged)
        page.on("request", self._requested)

    def open(self, site, address=""):
        query = f"?key={site.key}" if site.key else ""
        self.page.goto(f"{site.url}{query}#{address}")
        return self.settled()

    def settled(self):
        """Wait until the page has drawn its address, and return it."""
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        self.page.wait_for_selector("main[aria-busy=false]:not(:has([aria-busy=true]))")
        return self.page

    def barriers(self):
        """What axe-core finds wrong with the page: each rule that fails, with its elements."""
        rules = {"label-content-name-mismatch": {"enabled": True}}
        found = Axe().run(self.page, options={"resultTypes": ["violations"], "rules": rules})
        return {
            rule["id"]: [node["html"] for node in rule["nodes"]]
            for rule in found.response["violations"]
        }

    def _logged(self, message):
        if message.type == "error" and "status of 400" not in message.text:
            self.faults.append(message.text)

    def _requested(self, request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            self.faults.append(request.url)
