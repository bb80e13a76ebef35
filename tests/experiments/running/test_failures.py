"""Users' estimators: what they are given, and that a failure costs its own trial alone."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest

from knndiv.experiments.batch import run_trials
from knndiv.experiments.config.schema import ConfigError
from knndiv.experiments.planning import try_out
from knndiv.experiments.protocols import Draw, one_fit
from knndiv.experiments.running.answers import Nonsense, checked_results
from knndiv.experiments.running.command import command_estimator
from knndiv.experiments.running.problems import build_problem
from knndiv.experiments.running.trial import run_estimator, trial_stream
from knndiv.experiments.scoring.estimates import estimate_table, failure_table, trial_log

UNRULY = """
import os, signal, subprocess, sys, time

def unruly(x0, x1, functional, rng, plan):
    action = plan.get(repr(float(x0[0, 0])))
    if action == "raise":
        raise ZeroDivisionError("=two\\nlines")
    if action == "hang":
        child = subprocess.Popen(["sleep", "600"])
        with open("child.pid", "w") as stream:
            stream.write(str(child.pid))
        time.sleep(600)
    if action == "exit":
        sys.exit(3)
    if action == "vanish":
        os._exit(4)
    if action == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    return "high" if action == "babble" else x0[0, 0]
"""
ERRORS = {
    "raise": "ZeroDivisionError: =two lines",
    "hang": "timed out after 2 s",
    "exit": "SystemExit: 3",
    None: "",
    "vanish": "exited with status 4",
    "crash": "crashed: Killed (signal 9)",
    "babble": "returned the value 'high', which is not a number",
    "behave": "",
}


def test_a_run_survives_an_estimator_that_raises_hangs_and_exits(configure, folder, run_all):
    experiment = build_problem(configure().settings["definition"], "held_out")
    firsts = [experiment.draw(50, trial_stream(1, "paper", 50, t))[0][0, 0] for t in range(8)]
    plan = {repr(float(first)): action for first, action in zip(firsts, ERRORS, strict=True)}
    (folder / "my code.py").write_text(UNRULY)
    entry = {"python": "my code.py:unruly", "timeout": 2, "options": {"plan": plan}}
    # The first batch has no result at all.
    changes = {"sample_sizes": [50], "trials": 8, "batch_size": 3, "estimators": {"mine": entry}}
    run = configure(json.dumps(changes))
    run_all(run)

    log = trial_log(run)
    assert list(log.query("estimator == 'mine'")["error"]) == list(ERRORS.values())
    failures = failure_table(log)
    assert list(failures.columns) == ["estimator", "n", "trial", "error"]
    assert list(failures["trial"]) == [0, 1, 2, 4, 5, 6]
    estimates = estimate_table(run).set_index("estimator")["estimate"]
    expected = [
        np.nan if error else first for first, error in zip(firsts, ERRORS.values(), strict=True)
    ]
    np.testing.assert_array_equal(estimates["mine"], expected)
    assert estimates.drop("mine").notna().all()
    child = int((folder / "child.pid").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE

    (folder / "results/provenance.json").write_text(json.dumps({"config": run.settings}))
    command = [sys.executable, "-m", "knndiv.experiments", "replay", "mine", "50", "0"]
    replayed = subprocess.run(command, capture_output=True, text=True)
    assert replayed.returncode == 1
    assert 'my code.py", line 7, in unruly' in replayed.stderr


HOLDS_THE_GIL = """
import ctypes, os, pathlib
def hang(*_):
    pathlib.Path("pid.partial").write_text(str(os.getpid()))
    os.rename("pid.partial", "pid")
    ctypes.PyDLL(None).sleep(600)
"""


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_job_leaves_no_hung_estimator_and_no_scratch_folder(configure, folder, stop):
    def wait_until(condition):
        for _ in range(1200):
            if condition():
                return
            time.sleep(0.05)
        pytest.fail("It did not happen.")

    def has_ended():
        with suppress(psutil.NoSuchProcess):
            return worker.status() == psutil.STATUS_ZOMBIE
        return True

    (folder / "mine.py").write_text(HOLDS_THE_GIL)
    (scratch := folder / "scratch").mkdir()
    design = configure("estimators: {hang: {python: 'mine.py:hang'}}").designs[-1]
    command = [sys.executable, "-m", "knndiv.experiments.batch", design.to_json(), "20", "0", "1"]
    with subprocess.Popen([*command, "out.npz"], env=os.environ | {"TMPDIR": str(scratch)}) as job:
        wait_until((folder / "pid").exists)
        worker = psutil.Process(int((folder / "pid").read_text()))
        assert list(scratch.iterdir())
        job.send_signal(stop)
    wait_until(lambda: has_ended() and not list(scratch.iterdir()))


def test_global_generators_give_the_same_in_any_batch(configure, folder):
    (folder / "mine.py").write_text("import numpy as np\ndef f(*_): return np.random.rand()")
    design = configure("estimators: {f: {python: 'mine.py:f'}}").designs[-1]
    whole, part = (
        run_trials(design, 20, trials)["f/hellinger2/estimate"] for trials in (range(3), [2])
    )
    assert whole[2] == part[0] != whole[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def f(*_): return 1 / 0", "f failed on each of 10 draws.*ZeroDivisionError"),
        ("import nowhere\ndef f(*_): pass", "could not be started.*No module named 'nowhere'"),
        ("def g(*_): pass", "mine.py defines no f"),
    ],
)
def test_an_estimator_that_cannot_work_is_refused_at_once(configure, folder, text, message):
    (folder / "mine.py").write_text(text)
    with pytest.raises(ConfigError, match=message):
        try_out(configure("estimators: {f: {python: 'mine.py:f'}}").designs, [100, 720])


def test_one_that_needs_many_points_is_let_through(configure, folder):
    (folder / "mine.py").write_text("def f(x0, *_): return x0[400, 0]")
    designs = configure("estimators: {f: {python: 'mine.py:f'}}").designs
    assert try_out(designs, [100, 720]) is None


def outcome_of(estimator, extras=None, **options):
    design = {"estimator": {"name": "e", "options": options}, "functionals": ["kl", "hellinger2"]}
    draw = Draw(np.array([[0.1, 2]]), np.array([[1 / 3, 4]]), extras or {})
    return run_estimator(estimator, design, draw, np.random.default_rng(0))


def test_each_functional_gets_its_own_copies_and_fails_alone():
    def spoiler(x0, x1, functional, rng):
        x0 += 1
        return x0[0, 0] + rng.random()

    assert len(set(outcome_of(spoiler).results.values())) == 1
    outcome = outcome_of(lambda x0, x1, functional, rng: {"hellinger2": 0.5}[functional])
    assert outcome[:2] == ({"e/hellinger2/estimate": 0.5}, "kl: KeyError: 'kl'")


def test_an_estimator_gets_the_extras_that_it_names():
    @one_fit
    def named(data, n, functionals, rng, groups=0, **others):
        return {functionals[0]: groups + len(others), ("twin", "kl"): data[0, 0]}

    outcome = outcome_of(named, extras={"groups": 7, "weights": 1, "data": 1, "n": 1})
    assert outcome[:2] == ({"e/kl/estimate": 7, "twin/kl/estimate": 0.1}, "")


@pytest.mark.parametrize(
    "answer",
    [
        *(np.nan, np.inf, True, "0.3", 1j, [0.3], (0.3, 0.1), np.zeros(2), {}, {"val": 1}),
        *({"value": 1, "p_value": 2}, {"value": 1, "ci_low": 2, "ci_high": 0}, {"ci_low": 0}),
        *({"value": 1, "ci_low": np.nan}, {"value": 1, "standard_error": -1}),
    ],
    ids=repr,
)
def test_nonsense_is_no_result(answer):
    with pytest.raises(Nonsense, match=r"^returned"):
        checked_results("e", {"kl": answer})


def test_a_command_gets_exact_numbers_and_its_values_as_text(folder):
    (folder / "e.sh").write_text('printf %s "$3" >tag; echo noise; cut -d, -f1 "$2"; echo')
    tag = "'; touch hacked; $(touch hacked) {x0}"
    outcome = outcome_of(command_estimator("sh e.sh {x0} {x1} {tag}", str(folder)), tag=tag)
    assert outcome.results == {"e/kl/estimate": 1 / 3, "e/hellinger2/estimate": 1 / 3}
    assert (folder / "tag").read_text() == tag
    assert not (folder / "hacked").exists()


@pytest.mark.parametrize(
    ("script", "error"),
    [
        ("echo 0.5; echo bad >&2; exit 3", "exited with status 3: bad"),
        ("kill -9 $$", "died of signal 9"),
        ("echo 0.5; echo done", "printed 'done' as its last line, which is not a number"),
        ("echo nan", "returned the value nan, which is not a number"),
        ("echo NULL", ""),
    ],
)
def test_a_command_that_gives_no_number(folder, script, error):
    (folder / "e.sh").write_text(script)
    assert outcome_of(command_estimator("sh e.sh {x0} {x1}", str(folder)))[:2] == ({}, error)
