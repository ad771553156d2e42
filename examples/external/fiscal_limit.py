#!/usr/bin/env python3
"""A model for sovsmm as an external program: debt under a fiscal rule, with a risk of default.

Income y is log AR(1). The primary surplus rises with debt b and with income. The chance of
a default next quarter grows as b/y nears a limit, and lenders price it fairly:

    surplus = response (b - 0.8) + 0.3 (y - 1)
    risk    = min(0.5, exp(5 (b/y - limit)))
    price   = (1 - haircut risk) / (1 + rate)
    b'      = (b - surplus) / price, less the haircut if the government defaults
"""

import json
import math
import random
import sys
from typing import Any

REPAYING, DEFAULTING = 0, 1


def simulate(
    draws: random.Random, periods: int, response: float, limit: float, haircut: float, rate: float, rho: float, innovation_sd: float
) -> tuple[dict[str, list[float]], list[int]]:
    series: dict[str, list[float]] = {"output": [], "debt": [], "spread": []}
    standing = []
    log_income, debt, risk = 0.0, 1.0, 0.0
    for _ in range(periods):
        # Take the same draws in every period, whatever happens, so that nearby parameters meet the same shocks.
        shock, luck = draws.gauss(0, 1), draws.random()
        log_income = rho * log_income + innovation_sd * shock
        income = math.exp(log_income)
        defaults = luck < risk
        if defaults:
            debt *= 1 - haircut
        risk = math.exp(min(math.log(0.5), 5 * (debt / income - limit)))
        price = (1 - haircut * risk) / (1 + rate)

        standing.append(DEFAULTING if defaults else REPAYING)
        series["output"].append(100 * log_income)
        series["debt"].append(100 * debt / income)
        series["spread"].append(100 * (price**-4 - (1 + rate) ** 4))
        debt = (debt - response * (debt - 0.8) - 0.3 * (income - 1)) / price
    return series, standing


def answer(request: dict[str, Any]) -> dict[str, Any]:
    parameters = request["parameters"]
    if parameters["response"] <= parameters["rate"]:
        return {"error": "invalid_parameters", "message": "debt explodes unless response exceeds rate"}
    draws = random.Random(request["seed"])
    paths = [simulate(draws, request["periods"], **parameters) for _ in range(request["paths"])]
    return {
        "series": {name: [series[name] for series, _ in paths] for name in paths[0][0]},
        "standing": [standing for _, standing in paths],
    }


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"], **answer(request)}), flush=True)
