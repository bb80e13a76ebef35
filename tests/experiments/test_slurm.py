"""The mends to the Slurm plugin, each on the real plugin and a `squeue` that is a shell script."""

import asyncio
import contextlib
import importlib
import importlib.util
import logging
import os
from types import SimpleNamespace

import pytest

from knndiv.experiments.slurm import mend_plugin

pytest.importorskip("snakemake_executor_plugin_slurm")
JOBS = [SimpleNamespace(external_jobid=str(job), aux={"slurm_logfile": None}) for job in (1, 2, 3)]


@pytest.fixture
def plugin():
    """A copy of the plugin's main module, which a test may change."""
    spec = importlib.util.find_spec("snakemake_executor_plugin_slurm")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.get_min_job_age = lambda: 300
    return module


@pytest.fixture
def executor(plugin):
    mend_plugin(plugin)
    mend_plugin(plugin)  # as when a workflow uses ours twice
    executor = object.__new__(plugin.Executor)
    settings = plugin.ExecutorSettings(status_command="squeue", keep_successful_logs=True)
    executor.failed = []
    vars(executor).update(
        workflow=SimpleNamespace(executor_settings=settings),
        logger=logging.getLogger("slurm"),
        run_uuid="a-run",
        status_rate_limiter=contextlib.nullcontext(),
        report_job_error=lambda job, **_: executor.failed.append(job.external_jobid),
        _submitted_job_clusters=set(),
        _failed_nodes=set(),
        _status_query_cycle_rows=[],
        _status_query_min_seconds=None,
        _next_seconds_between_status_checks=1,
        **{
            f"_status_query_{name}": 0
            for name in ("calls", "failures", "total_seconds", "max_seconds")
        },
    )
    return executor


@pytest.fixture
def still_active(executor, tmp_path, monkeypatch):
    """The jobs that are kept after one round of queries, where `squeue` is this script."""

    async def check():
        return [job.external_jobid async for job in executor.check_active_jobs(JOBS)]

    def with_squeue(script):
        (tmp_path / "squeue").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "squeue").chmod(0o755)
        return asyncio.run(check())

    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return with_squeue


def test_jobs_that_are_over_read_as_cancelled(executor, still_active):
    assert still_active(r"printf '1|CANCELLED by 123\n2|PREEMPTED\n3|PENDING\n'") == ["3"]
    assert executor.failed == ["1", "2"]


def test_jobs_are_kept_while_slurm_is_silent_and_the_user_is_told(still_active, caplog):
    assert still_active("exit 1") == ["1", "2", "3"]
    assert "Slurm did not answer" in caplog.text
    assert still_active("echo '2|FAILED'") == ["1", "3"]


def test_jobs_are_found_in_a_hidden_partition_and_on_another_cluster(executor, still_active):
    script = """
    case "$*" in *" --all"*) echo '1|FAILED' ;; esac
    case "$*" in *--clusters=north*) printf 'CLUSTER: north\\n2|FAILED\\n' ;; esac
    """
    assert still_active(script) == ["2", "3"]
    executor._submitted_job_clusters.add("north")
    assert still_active(script) == ["3"]


@pytest.mark.parametrize(("no_account", "flag"), [(True, ""), (False, " -A guessed")])
def test_no_account_is_guessed_if_none_is_wanted(executor, no_account, flag):
    executor._fallback_account_arg = " -A guessed"
    executor.workflow.executor_settings.no_account = no_account
    assert next(executor.get_account_arg(SimpleNamespace(resources={}))) == flag


def test_a_plugin_that_has_changed_fails_loudly(plugin):
    del plugin.query_job_status
    mend_plugin(plugin)
    with pytest.raises(RuntimeError, match=r"requirements\.lock"):
        object.__new__(plugin.Executor).__post_init__()
