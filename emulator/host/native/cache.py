"""The files that keep object code between runs.

That code runs with all the user's rights. So a file is ignored if anyone else could have written
it or its folder, and also if its checksum is wrong.
"""

import hashlib
import logging
import os
import stat
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import CodeType
from typing import Any

import llvmlite
import numpy as np
import platformdirs

from emulator.errors import OdraError
from emulator.host.files import scratch_beside
from emulator.host.native.interface import Kind, ObjectCode
from emulator.host.native.reach import functions_reached, named_values
from emulator.host.native.target import host_processor


def folder() -> Path:
    """Where the files are kept. On Windows we can trust only the user's own cache folder."""
    named = None if sys.platform == "win32" else os.environ.get("NUMBA_CACHE_DIR")
    return Path(named, "odra1305") if named else platformdirs.user_cache_path("odra1305", False)


def key_of(functions: Sequence[Callable[..., Any]], extensions: Sequence[str], kind: Kind) -> str:
    """A file name that changes with the source, the arguments, the libraries and the processor."""
    reached = functions_reached(functions)
    files = [function.__code__.co_filename for function in reached]
    files += sorted(map(str, Path(__file__).parent.glob("*.py")))
    files += map(_file_of, extensions)
    # Asking numba for its version would import it.
    files.append(str(Path(_file_of("numba")).with_name("_version.py")))
    versions = sys.version, np.__version__, llvmlite.__version__
    constants = [list(_constants(function)) for function in reached]
    facts = versions, host_processor(), _with_fields(kind), constants
    digest = hashlib.sha256(repr(facts).encode())
    for file in dict.fromkeys(files):
        with suppress(OSError):
            digest.update(Path(file).read_bytes())
    return f"{functions[0].__name__.strip('_')}-{digest.hexdigest()[:32]}.code"


def read(key: str) -> ObjectCode | None:
    """The code under a key, unless its file is missing, damaged, another key's or not private."""
    try:
        if not _is_private(folder().stat()):
            return None
        with (folder() / key).open("rb") as file:
            if not _is_private(os.fstat(file.fileno())):
                return None
            checksum, _, body = file.read().partition(b"\n")
    except OSError:
        return None
    if checksum != _checksum(key, body):
        return None
    returns, _, data = body.partition(b"\n")
    return ObjectCode(data, returns.decode())


def write(key: str, code: ObjectCode) -> None:
    """Keep code for later runs. The file appears whole, so two processes may both write it."""
    body = code.returns.encode() + b"\n" + code.data
    try:
        _make_private_folder()
        with scratch_beside(folder() / key) as scratch:
            scratch.chmod(0o600)
            scratch.write_bytes(_checksum(key, body) + b"\n" + body)
            scratch.replace(folder() / key)
    except (OSError, OdraError):
        logging.getLogger(__name__).warning(
            "%s: cannot be written, or is not yours, so the next run will compile again; "
            "set NUMBA_CACHE_DIR to a folder of your own",
            folder(),
        )


def _is_private(status: os.stat_result) -> bool:
    """Whether a file or a folder is this user's, and nobody else may write it."""
    if sys.platform == "win32":
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _make_private_folder() -> None:
    """Make the folder. If it is the user's, but was open to others, close it and empty it."""
    folder().mkdir(0o700, parents=True, exist_ok=True)
    if _is_private(folder().stat()):
        return
    status = folder().lstat()
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or stat.S_ISLNK(status.st_mode)):
        raise PermissionError
    folder().chmod(0o700)
    for file in folder().glob("*.code"):
        file.unlink(missing_ok=True)


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).hexdigest().encode()


def _file_of(module: str) -> str:
    spec = find_spec(module)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {module!r}")
    return spec.origin


def _constants(function: Any) -> Iterator[object]:
    """The values that the compiler builds into a function. They may come from any file.

    Its bytecode is among them, because its file may have changed since it was imported.
    """
    code, enclosed = function.__code__, [cell.cell_contents for cell in function.__closure__ or ()]
    literals = [value for value in code.co_consts if not isinstance(value, CodeType)]
    yield code.co_name, code.co_code, code.co_names, literals, function.__defaults__, enclosed
    for name, value in named_values(function):
        if isinstance(value, np.ndarray):
            yield name, value.tolist()
        elif isinstance(value, int | float | tuple | np.generic):
            yield name, value
        elif isinstance(value, type):
            yield name, getattr(value, "_fields", ()), getattr(value, "__members__", ())


def _with_fields(kind: Any) -> object:
    """A kind with its NamedTuples' field names, since the object code depends on their order."""
    if isinstance(kind, tuple):
        return [_with_fields(part) for part in kind]
    return kind, getattr(kind, "_fields", ())
