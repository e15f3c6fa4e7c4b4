"""Starting the explorer on loopback, and stopping it."""

import logging
import os
import socket
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import uvicorn

from emulator.errors import OdraError
from emulator.executive.executive import Executive
from emulator.host.progress import progress_bar
from sigma1.maps.build import build_demo
from sigma1.web import radio, trail
from sigma1.web.app import explorer
from sigma1.web.atlas import Atlas
from sigma1.web.console import PracticeConsole

LOOPBACK = "127.0.0.1"

_GRACE_SECONDS = 2


class Explorer:
    """A server that has its port and its image. It answers once `run` is called."""

    def __init__(
        self, listener: socket.socket, executive: Executive, console: PracticeConsole
    ) -> None:
        self._listener, self._atlas, self._console = listener, Atlas(executive), console
        self.url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        config = uvicorn.Config(
            explorer(executive, self._atlas, console),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl-C, or `stop`."""
        # Stopping cancels any request in hand, which uvicorn would log with a traceback.
        log, wanted = logging.getLogger("uvicorn.error"), lambda _: not self._server.should_exit
        log.addFilter(wanted)
        try:
            with suppress(KeyboardInterrupt):
                self._server.run([self._listener])
        finally:
            log.removeFilter(wanted)

    def stop(self) -> None:
        """Make `run` return, from another thread."""
        self._server.should_exit = True

    def warm_up(self) -> None:
        """In the background, draw the first map and compile the loops that clicks will need."""
        threading.Thread(target=self._rehearse, daemon=True).start()

    def _rehearse(self) -> None:
        # Whatever fails here fails again, and is reported, when the page asks for it.
        with suppress(Exception):
            views = [self._atlas.view(name) for name in self._atlas.names[:1]]
            self._console.show("      NULL", 1, False, (), "en")
            for view in views:
                # A map of its own, so that the page's is not held while numba compiles.
                site = view["start"]["lat"], view["start"]["lon"]
                terrain = self._atlas.spare(view["map"])
                trail.follow(terrain, site, "idw", None)
                radio.viewshed(terrain, site, radius_km=1)


@contextmanager
def opened_explorer(image: Path | None, port: int) -> Iterator[Explorer]:
    """An explorer of an image; with none, of the demo, which is built in a temporary folder."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sigma1-")))
        if image is None:
            with progress_bar("Demo sheets") as progress:
                build_demo(image := folder / "demo.img", progress=progress)
        executive = stack.enter_context(Executive(image))
        yield Explorer(listener, executive, stack.enter_context(closing(PracticeConsole(folder))))


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise OdraError(
            f"port {port} cannot be used ({reason}); choose another with --port, or give "
            "--port 0 for any free one"
        ) from None
