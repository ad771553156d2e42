"""Run by `make install-test`, against the installed wheel."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy as np
import pandas as pd

import sovsmm

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "examples" / "simulated.csv"
COARSE = {"grid.income": 11, "grid.debt": 41, "simulation.paths": 4}
SHORT = {
    **COARSE, "search.evaluations": 24, "search.chains": 2, "search.min_window_share": 0, "bootstrap.draws": 200,
    "inference.points": 8, "inference.seeds": 8, "inference.samples": 50, "inference.resamples": 0, "inference.rounds": 0,
    "inference.checks": False,
}


def setUpModule():
    scratch = tempfile.TemporaryDirectory(prefix="with space ")
    unittest.addModuleCleanup(scratch.cleanup)
    os.chdir(scratch.name)


def frame():
    return pd.read_csv(DATA, comment="#", index_col=0, float_precision="round_trip")


class Commands(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.fit = sovsmm.estimate("argentina", data=frame(), set=SHORT, workers=1, quiet=True)

    def test_a_frame_gives_the_estimate_of_its_file(self):
        from_file = sovsmm.estimate("argentina", data=DATA, set=SHORT, workers=1, quiet=True)
        self.assertEqual(self.fit.json, from_file.json)
        self.assertEqual([self.fit.directory.name, from_file.directory.name], ["argentina-1", "argentina-2"])
        self.assertEqual(sovsmm.load(self.fit.directory), self.fit)

    def test_tables_hold_the_json(self):
        parameters, printed = self.fit.parameters, self.fit.json
        self.assertEqual(list(parameters.index), printed["order"]["parameters"])
        self.assertEqual(parameters.estimate["beta"], printed["parameters"]["beta"]["estimate"])
        self.assertEqual(parameters.low["beta"], printed["parameters"]["beta"]["intervals"][printed["inference"]["interval"]]["low"])
        self.assertEqual(list(self.fit.moments.index), printed["order"]["moments"] + printed["order"]["other_moments"])
        self.assertAlmostEqual(self.fit.moments.data["mean(spread)"], frame().spread.mean())
        self.assertEqual(len(self.fit.warnings), len(printed["warnings"]))
        self.assertEqual(self.fit._repr_html_().count("<table"), 2)
        self.assertIn("mean(debt)", repr(self.fit))

    def test_every_kind_of_index_gives_the_dates(self):
        quarters = pd.PeriodIndex(frame().index, freq="Q")
        want = sovsmm.bootstrap("argentina", data=DATA, set={"bootstrap.draws": 200}, quiet=True).moments
        for data in frame().set_index(quarters), frame().set_index(quarters.to_timestamp().rename(None)), frame().reset_index():
            pd.testing.assert_frame_equal(sovsmm.bootstrap("argentina", data=data, set={"bootstrap.draws": 200}, quiet=True).moments, want)

    def test_an_estimate_is_a_spec(self):
        moments = sovsmm.simulate(self.fit, quiet=True).moments.model
        self.assertEqual(moments["mean(debt)"], self.fit.moments.model["mean(debt)"])
        same = sovsmm.counterfactual(self.fit, {"haircut": 0.73}, points=40, workers=1, quiet=True)
        self.assertEqual(list(same.moments.loc["mean(debt)", ["difference", "low", "high"]]), [0, 0, 0])
        self.assertTrue(sovsmm.report(self.fit, figures="none", quiet=True).is_file())

    def test_sweep_solve_and_impulse_are_frames(self):
        swept = sovsmm.sweep("argentina", {"beta": np.array([0.97, 0.9756])}, set=COARSE, workers=1, quiet=True)
        self.assertEqual(list(swept.beta), [0.97, 0.9756])
        alone = sovsmm.simulate("argentina", set={**COARSE, "beta": np.float64(0.9756)}, quiet=True)
        self.assertEqual(swept["mean(debt)"][1], alone.moments.model["mean(debt)"])
        self.assertEqual(len(sovsmm.solve("argentina", set=COARSE, quiet=True).price), 11 * 41)
        paths = sovsmm.impulse("partial-default", shock=[-2, -3], set={"grid.income": 7, "grid.debt": 40}, quiet=True)
        self.assertLessEqual({-2, -3}, set(paths.shock))

    def test_an_error_has_the_message_and_status(self):
        with self.assertRaisesRegex(sovsmm.Error, 'did you mean "beta"') as raised:
            sovsmm.simulate("argentina", set={"bta": 1}, quiet=True)
        self.assertEqual(raised.exception.status, 2)


def white_noise(**changes):
    """A closure, which pickle alone could not send, as it could not a function of a notebook."""
    @sovsmm.model(**{
        "series": ["debt"], "estimate": {"level": (0, 10), "sd": (0.1, 3)}, "targets": ["mean(debt)", "sd(debt)"],
        "simulation": {"paths": 4, "periods": 500, "burn_in": 0, "sample": "all"}, "search": {"evaluations": 150, "chains": 2},
        "bootstrap": {"draws": 200}, "inference": {"enabled": False}, **changes,
    })
    def noise(request, level=1.0, sd=1.0):
        print("this must not reach the protocol")
        time.sleep(request.settings.get("sleep", 0))
        if level < 0:
            raise sovsmm.InvalidParameters("a negative level")
        return {"debt": level + sd / (level != 99) * np.random.default_rng(request.seed).standard_normal((request.paths, request.periods))}
    return noise


class Functions(unittest.TestCase):
    data = pd.DataFrame({"debt": 6 + 2 * np.random.default_rng(5).standard_normal(200)}, index=pd.period_range("1970Q1", periods=200, freq="Q"))

    def test_a_function_is_estimated(self):
        fit = sovsmm.estimate(white_noise(), data=self.data, workers=2, quiet=True)
        np.testing.assert_allclose(fit.parameters.estimate[["level", "sd"]], [self.data.debt.mean(), self.data.debt.std()], atol=0.15)
        self.assertEqual(sovsmm.simulate(fit, quiet=True).moments.model["sd(debt)"], fit.moments.model["sd(debt)"])

    def test_its_exceptions_are_reported(self):
        for level, message in (-1, "invalid parameters: a negative level"), (99, "ZeroDivisionError"):
            with self.assertRaisesRegex(sovsmm.Error, message):
                sovsmm.simulate(white_noise(), set={"level": level}, quiet=True)
        with self.assertRaisesRegex(sovsmm.Error, 'lacks "spread"'):
            sovsmm.simulate(white_noise(series=["debt", "spread"]), quiet=True)
        with self.assertRaisesRegex(TypeError, "beta a default"):
            sovsmm.model(series=["debt"])(lambda request, beta: {})

    def test_an_interrupted_run_resumes(self):
        def interrupt():
            while not journal.exists() or not journal.stat().st_size:
                time.sleep(0.01)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

        # A shell starts a background job with SIGINT ignored, and Python then installs no handler.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        slow, journal = white_noise(settings={"sleep": 0.02}), Path("stopped/journal.jsonl")
        threading.Thread(target=interrupt, daemon=True).start()
        with self.assertRaises(KeyboardInterrupt):
            sovsmm.estimate(slow, data=self.data, set={"search.repeats": 0}, out="stopped", workers=1, quiet=True)
        self.assertEqual(json.loads(Path("stopped/status.json").read_text())["state"], "interrupted")
        self.assertEqual(sovsmm.resume("stopped", slow, workers=4, quiet=True).json["evaluations"], 150)


class Manual(unittest.TestCase):
    def test_the_examples_run(self):
        code = "".join(re.findall(r"(?ms)^```python\n(.*?)^```$", (ROOT / "docs" / "clients.md").read_text()))
        self.assertIn("@sovsmm.model", code)
        # The preset is replaced by a short spec.
        Path("examples").symlink_to(ROOT / "examples")
        shorten = f"import sovsmm\nf, short = sovsmm.estimate, {SHORT!r}\n"
        shorten += "sovsmm.estimate = lambda s, **o: f(s, **{**o, 'set': short if type(s) is str else None})\n"
        done = subprocess.run([sys.executable, "-c", shorten + code], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr[-2000:])
