"""`knndiv experiment`: hand the arguments to Snakemake, with our Snakefile."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from knndiv.cli.extras import require_extra
from knndiv.experiments import PIPELINE


def run_experiment(arguments: Sequence[str]) -> NoReturn:
    """Become Snakemake, which then has the terminal, the signals and the exit code."""
    require_extra("workflow", "knndiv experiment")
    # With -P, a file such as random.py in the user's folder is not imported by mistake.
    command = [sys.executable, "-P", "-m", "snakemake", f"--snakefile={PIPELINE / 'Snakefile'}"]
    os.execv(sys.executable, [*command, *map(_with_shipped_path, arguments)])


def _with_shipped_path(word: str) -> str:
    """Let a path such as workflow/smoke.yaml name our file, unless the user has one there."""
    flag, equals, path = word.partition("=") if word.startswith("--") else ("", "", word)
    if path.startswith("workflow/") and not os.path.exists(path) and (PIPELINE / path).exists():
        return f"{flag}{equals}{PIPELINE / path}"
    return word
