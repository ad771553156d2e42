"""Other searches, for BenchmarkSearch.

Each line of standard input is a JSON object. One with a method starts a race, and ends any before it.
This program then prints a point of the unit cube, and reads its residuals, until the next race.
"""
import json
import sys
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import dual_annealing, least_squares  # type: ignore
from scipy.stats import qmc  # type: ignore

Vector = NDArray[np.float64]
FAILURE = 1e4  # stands in for each residual where the model fails


class NextRace(Exception):
    """Unwinds a search, with the request that starts the next."""


@dataclass
class Race:
    start: Vector
    seed: int
    budget: int
    size: int

    def residuals(self, u: Vector) -> Vector:
        print(json.dumps(u.tolist()), flush=True)
        reply = read()
        if "method" in reply:
            raise NextRace(reply)
        return np.array(reply["residuals"] or [FAILURE] * self.size)

    def loss(self, u: Vector) -> float:
        return float(np.sum(self.residuals(u) ** 2))

    def descend(self, u: Vector) -> tuple[float, Vector]:
        result = least_squares(self.residuals, u, bounds=(0, 1))
        return result.cost, result.x


def read() -> dict[str, Any]:
    line = sys.stdin.readline()
    if not line:
        sys.exit()
    return dict(json.loads(line))


def multistart(race: Race, draws: np.random.Generator) -> None:
    race.descend(race.start)


def annealing(race: Race, draws: np.random.Generator) -> None:
    dual_annealing(race.loss, [(0, 1)] * len(race.start), x0=race.start, seed=draws, maxfun=race.budget)


def tiktak(race: Race, draws: np.random.Generator) -> None:
    """The rule of Arnoud, Guvenen and Kleineberg (2019), with least_squares as its local search.

    It keeps the best tenth of a Sobol sample. Each local search starts between the next of those and
    the best minimum so far, ever nearer to that.
    """
    sample = [race.start, *qmc.Sobol(len(race.start), seed=draws).random_base2(int(np.log2(race.budget / 20)))]
    kept = sorted(sample, key=race.loss)[:len(sample) // 10]
    best = race.descend(kept[0])
    for k, point in enumerate(kept[1:], 1):
        share = min(max(0.1, (k / len(kept)) ** 0.5), 0.995)
        best = min(best, race.descend((1 - share) * point + share * best[1]), key=lambda end: end[0])


METHODS: dict[str, Callable[[Race, np.random.Generator], None]] = {
    "least_squares": multistart, "dual_annealing": annealing, "tiktak": tiktak,
}


def main() -> None:
    request = read()
    while True:
        race = Race(np.array(request["start"]), request["seed"], request["budget"], request["size"])
        draws = np.random.default_rng(race.seed)
        try:
            while True:  # a method that ends is begun again from a random point
                METHODS[request["method"]](race, draws)
                race.start = draws.uniform(size=len(race.start))
        except NextRace as following:
            request = following.args[0]


if __name__ == "__main__":
    main()
