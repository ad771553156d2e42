"""Estimate sovereign-default models by the simulated method of moments.

Each function runs the sovsmm command of the same name. Keyword arguments are its flags, so that
`workers=4` is `--workers 4` and `set={"beta": 0.95}` is `--set beta=0.95`. `data` is a data frame or a file.

>>> fit = sovsmm.estimate("argentina", data=frame)
>>> fit.parameters
"""

from ._commands import bootstrap, counterfactual, estimate, impulse, load, report, resume, run, simulate, solve, stderr, sweep
from ._model import InvalidParameters, Model, NotConverged, Request, model
from ._process import Error
from ._result import Result

__all__ = [
    "Error", "InvalidParameters", "Model", "NotConverged", "Request", "Result",
    "bootstrap", "counterfactual", "estimate", "impulse", "load", "model", "report", "resume", "run", "simulate", "solve", "stderr", "sweep",
]
