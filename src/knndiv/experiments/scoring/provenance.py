"""A record of what made a run's results."""

import json
import platform
import subprocess

from knndiv.experiments import PIPELINE
from knndiv.experiments.design import package_version
from knndiv.experiments.identity.source import source_digest
from knndiv.experiments.runs import Run, short_digest
from knndiv.experiments.trial_file import FORMAT_VERSION

PACKAGES = "clarabel cvxpy knndiv matplotlib numba numpy pandas scikit-learn scipy snakemake"
SOURCE = ("src", "workflow", "Snakefile", "config.yaml")


def provenance(run: Run) -> str:
    record = {
        "format": FORMAT_VERSION,
        "config": run.settings,
        "code": {
            **commit_record(),
            "trials": _trial_codes(run),
            "estimates": source_digest("knndiv.experiments.scoring.estimates"),
        },
        "python": platform.python_version(),
        "machine": platform.machine(),
        "packages": {package: package_version(package) for package in PACKAGES.split()},
    }
    return json.dumps(record, indent=1) + "\n"


def commit_record() -> dict[str, str | bool | None]:
    return {
        "git_commit": _git("rev-parse", "HEAD"),
        "uncommitted_source": bool(_git("status", "--porcelain", *SOURCE)),
    }


def _trial_codes(run: Run) -> dict[str, str]:
    """For each kind of trial, the hash of its code, or one hash of those of all its problems."""
    codes: dict[str, list[str]] = {}
    for design in run.designs:
        codes.setdefault(design.kind, []).append(design.code)
    return {
        kind: own[0] if len(own) == 1 else short_digest(str(own)) for kind, own in codes.items()
    }


def _git(*arguments: str) -> str | None:
    """Git's answer about the source, or None where there is no git or no repository."""
    # An installed package may lie within a repository of the user's.
    if not (PIPELINE / ".git").exists():
        return None
    try:
        command = ["git", "--no-optional-locks", *arguments]
        answer = subprocess.check_output(command, cwd=PIPELINE, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None
    return answer.decode().strip()
