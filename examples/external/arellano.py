#!/usr/bin/env python3
"""Arellano's (2008) model as an external program for sovsmm. It needs numpy.

With income y and debt b, the values of repaying and defaulting, and the price, are

    Vc(y, b) = max over b' of  u(y - b + q(y, b') b') + beta E max(Vc(y', b'), Vd(y'))
    Vd(y)    = u(min(y, default_output)) + beta E [reentry Vc(y', 0) + (1 - reentry) Vd(y')]
    q(y, b') = Pr[Vc(y', b') >= Vd(y')] / (1 + risk_free_rate)
"""

import json
import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
REPAYING, DEFAULTING, EXCLUDED = 0, 1, 2


@dataclass
class Parameters:
    beta: float
    default_output: float
    reentry: float
    risk_aversion: float
    risk_free_rate: float
    rho: float
    innovation_sd: float

    def utility(self, consumption: Array) -> Array:
        c, power = np.maximum(consumption, 1e-10), 1 - self.risk_aversion
        return np.where(consumption > 0, c**power / power if power else np.log(c), -np.inf)


@dataclass
class Solution:
    """The last three have a row for each income, and a column for each debt."""

    incomes: Array
    transition: Array
    debts: Array
    price: Array
    choice: Array
    defaults: Array


def tauchen(p: Parameters, points: int) -> tuple[Array, Array]:
    logs = np.linspace(-3, 3, points) * p.innovation_sd / math.sqrt(1 - p.rho**2)
    edges = np.concatenate([[-np.inf], (logs[1:] + logs[:-1]) / 2, [np.inf]])
    z = (edges - p.rho * logs[:, None]) / p.innovation_sd
    return np.exp(logs), np.diff(np.vectorize(math.erf)(z / math.sqrt(2))) / 2


def solve(p: Parameters, incomes: int, debts: int, debt_max: float) -> Solution | None:
    """Starts from zero every time, since the answer must not depend on what was solved before."""
    y, transition = tauchen(p, incomes)
    b = np.linspace(0, debt_max, debts)
    repay, default = np.zeros((incomes, debts)), np.zeros(incomes)
    price = utility = np.empty(0)
    for _ in range(3000):
        defaults = repay < default[:, None]
        last_price, price = price, (1 - transition @ defaults) / (1 + p.risk_free_rate)
        if not np.array_equal(price, last_price):  # prices settle long before values do
            utility = p.utility((y[:, None] - b)[:, :, None] + (price * b)[:, None, :])
        objective = utility + p.beta * (transition @ np.maximum(repay, default[:, None]))[:, None, :]
        last_repay, last_default = repay, default
        default = p.utility(np.minimum(y, p.default_output)) + p.beta * transition @ (p.reentry * repay[:, 0] + (1 - p.reentry) * default)
        repay = objective.max(axis=2)
        if np.allclose(repay, last_repay, rtol=0, atol=1e-8) and np.allclose(default, last_default, rtol=0, atol=1e-8):
            return Solution(y, transition, b, price, objective.argmax(axis=2), defaults)
    return None


def simulate(p: Parameters, s: Solution, seed: int, paths: int, periods: int) -> dict[str, Any]:
    # Take all the draws first, so that nearby parameters meet the same shocks.
    shocks, luck = np.random.default_rng(seed).random((2, periods, paths))
    cumulative = s.transition.cumsum(axis=1)[:, :-1]
    state, debt, excluded = np.full(paths, len(s.incomes) // 2), np.zeros(paths, int), np.zeros(paths, bool)
    history = []
    for t in range(periods):
        standing = np.where(excluded, EXCLUDED, np.where(s.defaults[state, debt], DEFAULTING, REPAYING))
        choice = np.where(standing == REPAYING, s.choice[state, debt], 0)
        history.append((state, debt, choice, standing))
        excluded = (standing != REPAYING) & (luck[t] >= p.reentry)
        state, debt = (cumulative[state] < shocks[t, :, None]).sum(axis=1), choice

    state, debt, choice, standing = np.transpose(history, (1, 2, 0))
    repaying, price = standing == REPAYING, s.price[state, choice]
    output = np.where(repaying, s.incomes[state], np.minimum(s.incomes[state], p.default_output))
    consumption = output + repaying * (price * s.debts[choice] - s.debts[debt])
    series = {
        "output": 100 * np.log(output),
        "consumption": 100 * np.log(consumption),
        "debt": 100 * s.debts[debt] / output,
        "trade_balance": 100 * (1 - consumption / output),
        "spread": np.where(repaying, 100 * (price**-4 - (1 + p.risk_free_rate) ** 4), np.nan),
    }
    return {"series": {name: values.tolist() for name, values in series.items()}, "standing": standing.tolist()}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    p = Parameters(**request["parameters"])
    solution = solve(p, **request["settings"])
    if solution is None:
        return {"error": "not_converged", "message": "the values still move after 3000 iterations"}
    return simulate(p, solution, request["seed"], request["paths"], request["periods"])


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"], **answer(request)}), flush=True)
