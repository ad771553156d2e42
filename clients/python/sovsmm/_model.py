"""A Python function as an external model."""

import inspect
import json
import os
import pickle
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._process import plain, toml


class InvalidParameters(Exception):
    """Raised by a model that refuses a point. The search goes on without it."""


class NotConverged(Exception):
    """Raised by a model that finds no equilibrium at a point. The search goes on without it."""


@dataclass(frozen=True)
class Request:
    """What to simulate. The same request and parameters must give the same numbers."""

    seed: int
    paths: int
    periods: int
    settings: Mapping[str, Any]


Function = Callable[..., Mapping[str, Any]]


@dataclass(frozen=True)
class Model:
    """A function with its spec. Calling it calls the function."""

    function: Function
    spec: Mapping[str, Any]

    def __call__(self, request: Request, **parameters: float) -> Mapping[str, Any]:
        return self.function(request, **parameters)

    def _answer(self, request: Mapping[str, Any]) -> dict[str, Any]:
        program = self.spec["program"]
        try:
            values = self(Request(request["seed"], request["paths"], request["periods"], request.get("settings", {})), **request["parameters"])
        except InvalidParameters as error:
            return {"error": "invalid_parameters", "message": str(error)}
        except NotConverged as error:
            return {"error": "not_converged", "message": str(error)}
        except Exception as error:
            return {"error": type(error).__name__, "message": traceback.format_exc(limit=-3)}
        # sovsmm names whatever is missing.
        answer: dict[str, Any] = {kind: {name: values[name] for name in program[kind] if name in values} for kind in ("series", "moments")}
        return {**answer, "standing": values["standing"]} if "standing" in values else answer

    def serve(self) -> None:
        """Answers requests on standard input until it ends. Whatever the function prints goes to standard error."""
        sys.stdout.flush()
        with os.fdopen(os.dup(1), "w") as answers:
            os.dup2(2, 1)
            for line in sys.stdin:
                request = json.loads(line)
                print(json.dumps({"id": request["id"], **self._answer(request)}, default=plain), file=answers, flush=True)

    def save(self, directory: str | os.PathLike[str]) -> tuple[Path, str]:
        """Writes the spec and the pickled function. Returns the spec's path, and the command for --allow-program."""
        import cloudpickle

        root = Path(directory).resolve()
        root.mkdir(parents=True, exist_ok=True)
        spec, program = root / f"{self.function.__name__}.toml", root / self.spec["program"]["name"]
        spec.write_text("".join(f"{key} = {toml(value)}\n" for key, value in self.spec.items()), encoding="utf-8")
        program.write_bytes(pickle.dumps([os.path.abspath(path) for path in sys.path]) + cloudpickle.dumps(self))
        return spec, f'"{sys.executable}" -m sovsmm "{program}"'


def model(
    *,
    series: Sequence[str] = (),
    moments: Sequence[str] = (),
    estimate: Mapping[str, tuple[float, float]] | None = None,
    targets: Sequence[str] | Mapping[str, float] = (),
    ranges: Mapping[str, str] | None = None,
    periods_per_year: int = 4,
    settings: Mapping[str, Any] | None = None,
    **tables: Mapping[str, Any],
) -> Callable[[Function], Model]:
    """Makes a function into a model that every command takes as its spec.

    The function takes a Request, and then the parameters, whose defaults are their values. It returns a
    dictionary with each of `series` as `paths` rows of `periods` numbers, each of `moments` as a number,
    and optionally "standing", like a series: 0 for repaying, 1 in a period of default, 2 for exclusion.

    `estimate` gives the bounds of the parameters to estimate, and `ranges` the valid range of any, as in
    "(0,1)". `targets` are moments, with their values unless data give them. `settings` reach the function
    in each request. Other keywords are tables of the spec, as in `simulation={"paths": 4}`.
    """

    def decorate(function: Function) -> Model:
        values = {name: parameter.default for name, parameter in list(inspect.signature(function).parameters.items())[1:]}
        for name, value in values.items():
            if value is inspect.Parameter.empty:
                raise TypeError(f"give {function.__name__}'s parameter {name} a default, which is its value or its start")
        program = {
            "name": f"{function.__name__}.pickle",
            "periods_per_year": periods_per_year,
            "series": list(series),
            "moments": list(moments),
            "parameters": {**dict.fromkeys(values, "(-inf,inf)"), **(ranges or {})},
            "settings": settings or {},
        }
        rows = [{"moment": name, "value": targets[name]} if isinstance(targets, Mapping) else {"moment": name} for name in targets]
        heading = {"version": 1, "model": "external", "title": (inspect.getdoc(function) or function.__name__).splitlines()[0]}
        return Model(function, {**heading, "program": program, "parameters": values, "estimate": estimate or {}, "target": rows, **tables})

    return decorate
