"""Starting the explorer for one computer or a class, and stopping it."""

import errno
import ipaddress
import logging
import os
import secrets
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import uvicorn

from emulator.errors import OdraError
from emulator.executive.executive import Executive
from emulator.host.progress import progress_bar
from emulator.processor.changeover import NO_BREAKPOINTS, NOTHING_WATCHED, run_compiled
from emulator.processor.processor import Processor
from emulator.processor.registers import Registers
from sigma1.maps.build import build_demo
from sigma1.web import radio, trail
from sigma1.web.app import explorer
from sigma1.web.atlas import Atlas
from sigma1.web.practice import PracticeDisk

LOOPBACK = "127.0.0.1"

_GRACE_SECONDS = 2
# A key may have to be copied from a projector, so it has no letters that look like others.
_KEY_LETTERS, _KEY_LENGTH = "abcdefghjkmnpqrstuvwxyz23456789", 16
# A step gives up Python's lock many times, and each time waits this long behind a busy thread.
_SWITCH_SECONDS = 0.0005


class Explorer:
    """A server that has its port and its image. It answers once `run` is called."""

    def __init__(
        self,
        listener: socket.socket,
        executive: Executive,
        practice: PracticeDisk,
        host: str | None,
    ) -> None:
        self._listener, self._atlas = listener, Atlas(executive)
        self.key = None if host is None else _new_key()
        name, port = _name_in_link(host or LOOPBACK, listener), listener.getsockname()[1]
        self.url = f"http://{name}:{port}/"
        self.link = f"{self.url}?key={self.key}" if self.key else self.url
        config = uvicorn.Config(
            explorer(executive, self._atlas, practice, self.key),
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

        def is_serving(_: logging.LogRecord) -> bool:
            """Stopping cancels any request in hand, which uvicorn would log with a traceback."""
            return not self._server.should_exit

        log = logging.getLogger("uvicorn.error")
        log.addFilter(is_serving)
        switch_seconds = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            with suppress(KeyboardInterrupt):
                self._server.run([self._listener])
        finally:
            sys.setswitchinterval(switch_seconds)
            log.removeFilter(is_serving)

    def stop(self) -> None:
        """Make `run` return, from another thread."""
        self._server.should_exit = True

    def warm_up(self) -> None:
        """In the background, draw the first map and compile the loops that clicks will need.

        For a class, wait for the processor, so that no student has to.
        """
        if self.key:
            _compile_processor()
        threading.Thread(target=self._rehearse, daemon=True).start()

    def _rehearse(self) -> None:
        # Whatever fails here fails again, and is reported, when the page asks for it.
        with suppress(Exception):
            views = [self._atlas.view(name) for name in self._atlas.names[:1]]
            _compile_processor()
            for view in views:
                # A map of its own, so that the page's is not held while numba compiles.
                site = view["start"]["lat"], view["start"]["lon"]
                terrain = self._atlas.spare(view["map"])
                trail.follow(terrain, site, "idw", None)
                radio.viewshed(terrain, site, radius_km=1)


@contextmanager
def opened_explorer(image: Path | None, port: int, host: str | None = None) -> Iterator[Explorer]:
    """An explorer of an image; with none, of the demo, which is built in a temporary folder.

    With a `host` it listens there, and has a key. With none it serves only this computer.
    """
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(LOOPBACK if host is None else host, port))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sigma1-")))
        if image is None:
            image = folder / "demo.img"
            with progress_bar("Demo sheets") as progress:
                build_demo(image, progress=progress)
        executive = stack.enter_context(Executive(image))
        practice = stack.enter_context(closing(PracticeDisk(folder)))
        yield Explorer(listener, executive, practice, host)


def _new_key() -> str:
    return "".join(secrets.choice(_KEY_LETTERS) for _ in range(_KEY_LENGTH))


def _name_in_link(host: str, listener: socket.socket) -> str:
    """An address that means "all of them" leads nowhere, so the link has the computer's name."""
    if ipaddress.ip_address(listener.getsockname()[0]).is_unspecified:
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def _compile_processor() -> None:
    run_compiled(Registers(), Processor().store, 0, NO_BREAKPOINTS, NOTHING_WATCHED)


def _listen(host: str, port: int) -> socket.socket:
    wrong_host = OdraError(
        f"--host {host!r} is not an address of this computer; give the one that it has on the "
        "room's network, with no port, or 0.0.0.0 for all of them"
    )
    if not host.strip():
        raise wrong_host
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if not isinstance(error, OSError) or error.errno not in (errno.EADDRINUSE, errno.EACCES):
            raise wrong_host from None
        reason = os.strerror(error.errno or 0).lower()
        raise OdraError(
            f"port {port} cannot be used ({reason}); choose another with --port, or give "
            "--port 0 for any free one"
        ) from None
