import tempfile
from contextlib import chdir
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knndiv.experiments import PACKAGE, schedule
from knndiv.experiments.identity.source import source_files


@pytest.fixture(scope="module")
def design(configure):
    return configure().designs[0]


@given(st.lists(st.tuples(st.integers(1, 60), st.integers(1, 25), st.randoms()), max_size=4))
def test_no_trial_is_planned_twice_whatever_was_finished_before(design, attempts):
    with tempfile.TemporaryDirectory() as directory, chdir(directory):
        finished = set()
        for trials, size, random in attempts:
            plan = schedule.plan_batches(design, 100, trials, size)
            assert [trial for batch in plan for trial in batch][:trials] == list(range(trials))
            for batch in plan:
                path = Path(schedule.batch_path(design, 100, batch))
                if not path.exists():
                    assert finished.isdisjoint(batch)
                    assert len(batch) <= size
                    if random.random() < 0.6:
                        path.parent.mkdir(parents=True, exist_ok=True)
                        path.touch()
                        finished.update(batch)
            assert schedule.plan_batches(design, 100, trials, size) == plan


def test_the_papers_experiment_is_few_jobs_but_enough_for_16_cores(configure, tmp_path):
    with chdir(tmp_path):
        files = configure().trial_files()
        assert len(configure("trials: 100000").trial_files()) <= 300
    assert 16 <= len(files) <= 32


@pytest.mark.parametrize("resource", [schedule.runtime_minutes, schedule.memory_megabytes])
def test_requests_follow_the_work_and_grow_on_a_retry(design, resource):
    first = resource(design, 10_000, 100, 1)
    assert resource(design, 100_000, 100, 1) > first
    assert resource(design, 10_000, 10_000, 1) > first
    assert resource(design, 10_000, 100, 2) == 2 * first


def test_the_source_of_a_rule_is_what_it_imports_and_no_more():
    names = {path.relative_to(PACKAGE).as_posix() for path in source_files("knndiv.paper.plugin")}
    assert {"neighbours/kernel.py", "paper/plugin.py"} <= names
    assert not {"paper/weights.py", "api.py"} & names
