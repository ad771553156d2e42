"""The commands, as functions."""

from __future__ import annotations

import itertools
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from ._model import Model
from ._process import Error, call, flags
from ._result import Result

if TYPE_CHECKING:
    import pandas

# A preset's name, a file, a run's directory, a decorated function, or an estimate.
Spec = Union[str, "os.PathLike[str]", Model, Result]


def _model_of(spec: Spec) -> Model | None:
    return spec if isinstance(spec, Model) else spec.model if isinstance(spec, Result) else None


def _directory_of(spec: Spec) -> str:
    path = spec.directory if isinstance(spec, Result) else spec
    if path is None or isinstance(path, Model):
        raise Error("this is not a run: give the result of estimate or stderr, or its directory", 2)
    return os.fspath(path)


def _write(frame: pandas.DataFrame, path: Path) -> Path:
    import pandas

    # An unnamed index of whole numbers only counts the rows, unless they could be years.
    counts_rows = frame.index.names == [None] and pandas.api.types.is_integer_dtype(frame.index) and frame.index.min() < 1000
    frame.to_csv(path, index=not counts_rows, index_label=[name or "date" for name in frame.index.names])
    return path


def run(command: str, *specs: Spec, quiet: bool = False, **options: Any) -> Result:
    """Runs any command. `quiet` hides its log."""
    with tempfile.TemporaryDirectory(prefix="sovsmm-") as scratch:
        arguments = [command]
        for spec in specs:
            if function := _model_of(spec):
                file, program = function.save(scratch)
                arguments.append(f"--allow-program={program}")
            arguments.append(str(file) if isinstance(spec, Model) else _directory_of(spec))
        if hasattr(options.get("data"), "to_csv"):
            options["data"] = _write(options["data"], Path(scratch, "data.csv"))
        printed = call([*arguments, *flags(options)], quiet)
    out = options.get("out")
    return Result(printed, Path(out).resolve() if out else None, _model_of(specs[0]) if specs else None)


def _kept(command: str, spec: Spec, options: dict[str, Any]) -> Result:
    if options.get("out") is None:
        name = spec.function.__name__ if isinstance(spec, Model) else Path(_directory_of(spec)).stem
        options["out"] = next(path for n in itertools.count(1) if not (path := Path("runs", f"{name}-{n}")).exists())
    return run(command, spec, **options)


def estimate(spec: Spec, **options: Any) -> Result:
    """Estimates the parameters. The run is kept in `out`, or else in a new directory under runs/."""
    return _kept("estimate", spec, options)


def stderr(spec: Spec, **options: Any) -> Result:
    """Computes standard errors at given parameters, with no search. The run is kept as for `estimate`."""
    return _kept("stderr", spec, options)


def load(directory: str | os.PathLike[str], model: Model | None = None) -> Result:
    """Opens a finished estimate. One of a decorated function needs that `model` to be evaluated again."""
    path = Path(directory).resolve()
    return Result(json.loads((path / "result.json").read_text(encoding="utf-8")), path, model)


def resume(directory: str | os.PathLike[str] | Result, model: Model | None = None, **options: Any) -> Result:
    """Continues a run that stopped, or with `extend=N` one that finished."""
    stopped = Result({}, Path(_directory_of(directory)).resolve(), model or _model_of(directory))
    return Result(run("resume", stopped, **options).json, stopped.directory, stopped.model)


def simulate(spec: Spec, **options: Any) -> Result:
    """Computes moments at given parameters."""
    return run("simulate", spec, **options)


def bootstrap(spec: Spec, **options: Any) -> Result:
    """Computes the moments of `data`, and their standard errors."""
    return run("bootstrap", spec, **options)


def counterfactual(spec: Spec, change: Mapping[str, object], **options: Any) -> Result:
    """Compares an economy with the same one after a change, such as {"haircut": 0.5}."""
    return run("counterfactual", spec, change=change, **options)


def report(*runs: Spec, **options: Any) -> Path:
    """Writes the runs' tables and figures for a paper, and returns the page that shows them."""
    return Path(run("report", *runs, **options).json["page"])


def sweep(spec: Spec, over: Mapping[str, Sequence[object] | str], **options: Any) -> pandas.DataFrame:
    """Returns a row of moments for each value of one or two parameters, such as {"beta": [0.9, 0.95]}."""
    import pandas

    printed = run("sweep", spec, over=over, **options).json
    frame = pandas.DataFrame([point["moments"] for point in printed["points"]], columns=printed["order"], dtype=float)
    for i, axis in enumerate(printed["axes"]):
        values = [point["values"][i] for point in printed["points"]]
        numbers = pandas.to_numeric(values, errors="coerce")
        frame.insert(i, axis["key"], values if pandas.isna(numbers).any() else numbers)
    frame["loss"] = pandas.Series([point["loss"] for point in printed["points"]], dtype=float)
    frame["failure"] = [point.get("failure", {}).get("message") for point in printed["points"]]
    frame.attrs["warnings"] = printed["warnings"]
    return frame


def _written(command: str, file: str, spec: Spec, options: dict[str, Any]) -> pandas.DataFrame:
    import pandas

    with tempfile.TemporaryDirectory(prefix="sovsmm-") as scratch:
        options = options if options.get("out") else {**options, "out": scratch}
        printed = run(command, spec, **options).json
        frame = pandas.read_csv(Path(options["out"], file), float_precision="round_trip")
    frame.attrs["warnings"] = printed["warnings"]
    return frame


def solve(spec: Spec, **options: Any) -> pandas.DataFrame:
    """Returns the prices, values and policies, with a row for each state."""
    return _written("solve", "solution.csv", spec, {"figures": "none", **options})


def impulse(spec: Spec, **options: Any) -> pandas.DataFrame:
    """Returns the paths that follow shocks to income, with a row for each shock and period."""
    return _written("impulse", "impulse.csv", spec, options)
