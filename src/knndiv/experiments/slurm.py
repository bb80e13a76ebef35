"""Mend Snakemake's Slurm plugin (2.8) where a run would wait for ever, or ignore a flag.

- It takes a PREEMPTED job to be requeued, but a requeued job is PENDING again. Nor does it know
  "CANCELLED by 123", which is what `sacct` prints.
- When all its queries of one round fail, it forgets the jobs that it asked about.
- Its `squeue` sees neither hidden partitions nor other clusters.
- It never reads --slurm-no-account.
"""

import inspect
import shlex
from collections.abc import AsyncIterator, Iterator
from typing import Any

CHANGED = (
    "This version of snakemake-executor-plugin-slurm asks for job states in a way that knndiv does"
    " not know, so a cancelled job could be waited on for ever. Install the version in"
    " requirements.lock."
)
NO_ANSWER = (
    "Slurm did not answer a query about the jobs. They are kept, and it will be asked again."
    " If this goes on, see whether `{program}` works here."
)


def known_state(state: str) -> str:
    """The name by which the plugin knows a job's state.

    >>> known_state("CANCELLED by 123"), known_state("PREEMPTED"), known_state("RUNNING")
    ('CANCELLED', 'CANCELLED', 'RUNNING')
    """
    return "CANCELLED" if state.startswith(("CANCELLED", "PREEMPTED")) else state


def mend_plugin(plugin: Any) -> None:
    """Wrap the plugin's parts. If they have changed, refuse any run on Slurm, and no other run."""
    executor, query = plugin.Executor, getattr(plugin, "query_job_status", None)
    if getattr(executor, "is_mended", False):
        return
    check = getattr(executor, "check_active_jobs", None)
    is_called = check is not None and "query_job_status" in check.__code__.co_names
    if not (
        inspect.iscoroutinefunction(query) and is_called and hasattr(executor, "get_account_arg")
    ):
        executor.__post_init__ = _refuse
        return
    check, guess_account = executor.check_active_jobs, executor.get_account_arg
    clusters: set[str] = set()
    unanswered = ""  # the program of the latest query, if that failed

    async def query_job_status(command: str, logger: Any) -> Any:
        nonlocal unanswered
        if command.startswith("squeue"):
            command += " --all"
            # This flag needs an accounting database, which a single cluster may not have.
            if clusters:
                command += " --clusters=" + shlex.quote(",".join(sorted(clusters)))
        match await query(command, logger):
            case (None, seconds):
                unanswered = command.split()[0]
                return None, seconds
            case (dict() as states, seconds):
                unanswered = ""
                return {job: known_state(state) for job, state in states.items()}, seconds
        raise RuntimeError(CHANGED)

    async def check_active_jobs(self: Any, active_jobs: list[Any]) -> AsyncIterator[Any]:
        clusters.update(map(str, getattr(self, "_submitted_job_clusters", ())))
        still_active = [job async for job in check(self, active_jobs)]
        if active_jobs and unanswered:
            self.logger.warning(NO_ANSWER.format(program=unanswered))
            still_active = active_jobs
        for job in still_active:
            yield job

    def get_account_arg(self: Any, job: Any) -> Iterator[str]:
        if self.workflow.executor_settings.no_account:
            return iter([""])
        return guess_account(self, job)

    plugin.query_job_status = query_job_status
    executor.check_active_jobs, executor.get_account_arg = check_active_jobs, get_account_arg
    executor.is_mended = True


def _refuse(executor: Any) -> None:
    raise RuntimeError(CHANGED)
