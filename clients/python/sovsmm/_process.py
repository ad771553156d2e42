"""Finding the sovsmm program, and running it."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any


class Error(RuntimeError):
    """A command failed. `status` is 2 for bad usage or input, and otherwise 1."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


def binary() -> str:
    """Returns SOVSMM_BINARY, or the program that the wheel installed, or else the one on the path."""
    schemes = [sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")]
    directories = [sysconfig.get_path("scripts", scheme) for scheme in schemes] + os.get_exec_path()
    found = shutil.which(os.environ.get("SOVSMM_BINARY") or "sovsmm", path=os.pathsep.join(directories))
    if found is None:
        raise Error("cannot find the sovsmm program: put it on the path, or name it in SOVSMM_BINARY")
    return found


def plain(value: Any) -> Any:
    """Lets json encode numpy's and pandas' arrays and numbers."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} is not a number, text or a list")
    return value.tolist()


def toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, default=plain, ensure_ascii=False)


def _text(value: object) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return "" if value is None else value if isinstance(value, str) else toml(value)


def _items(value: object) -> list[object]:
    items = plain(value) if hasattr(value, "tolist") else value
    return list(items) if isinstance(items, (list, tuple, range)) else [items]


def flags(options: Mapping[str, object]) -> Iterator[str]:
    """Spells keyword arguments as flags. A list repeats its flag, and a dictionary gives it KEY=VALUE."""
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            for key, item in value.items():
                yield f"{flag}={key}=" + (",".join(map(_text, _items(item))) if name == "over" else _text(item))
        elif value is not None:
            yield from (f"{flag}={_text(item)}" for item in _items(value))


def call(arguments: list[str], quiet: bool) -> dict[str, Any]:
    """Returns a command's JSON. Its log goes through sys.stderr, which a notebook shows."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [binary(), *arguments, "--json"], stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
        )
        log = ""
        try:
            for line in process.stderr or ():
                log += line
                if not quiet:
                    sys.stderr.write(line)
        except BaseException:
            process.terminate()  # it stops in good order, and the run can be resumed
            raise
        finally:
            process.communicate()
        if process.returncode != 0:
            message = ("\n" + log).rpartition("\nsovsmm: ")[2].strip()
            raise Error(message or f"sovsmm ended with status {process.returncode}", process.returncode)
        output.seek(0)
        printed: dict[str, Any] = json.load(output)
        return printed
