"""An estimator that is a program, in any language."""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from knndiv.experiments.protocols import Answer, Estimator
from knndiv.experiments.running.answers import Nonsense

# The ways in which a program says that it has no such functional, in several languages.
NO_SUCH_FUNCTIONAL = ("none", "null", "nothing", "nil")


def command_estimator(template: str, folder: str, show_commands: bool = False) -> Estimator:
    """The estimator that writes the samples to files in `folder`, and runs this command."""

    def estimate(
        x0: Any, x1: Any, functional: str, rng: np.random.Generator, /, **options: Any
    ) -> Answer:
        values = {**options, "functional": functional, "seed": int(rng.integers(2**31 - 1))}
        for name, sample in {"x0": x0, "x1": x1}.items():
            values[name] = Path(folder, f"{name}.csv")
            pd.DataFrame(sample).to_csv(
                values[name], header=False, index=False, lineterminator="\n"
            )
        words = fill_in(template, values)
        if show_commands:
            print(shlex.join(words), file=sys.stderr)
        return _read_answer(_run(words, show_errors=show_commands))

    return estimate


def fill_in(template: str, values: Mapping[str, Any]) -> list[str]:
    """The words of a command. No shell reads them, so a value stays text, within its word.

    >>> fill_in("awk '{print}' --tag={tag} {x0}", {"tag": "$(a; b)", "x0": "my {tag}.csv"})
    ['awk', '{print}', '--tag=$(a; b)', 'my {tag}.csv']
    """

    def value_of(placeholder: re.Match[str]) -> str:
        return str(values.get(placeholder[1], placeholder[0]))

    return [re.sub(r"\{(\w+)\}", value_of, word) for word in shlex.split(template)]


def _run(words: list[str], show_errors: bool) -> str:
    """The last line that the program prints."""
    # Files, unlike pipes, do not make us wait for a process that the program leaves behind.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        status = subprocess.call(
            words, stdin=subprocess.DEVNULL, stdout=output, stderr=None if show_errors else errors
        )
        if status != 0:
            ending = f"exited with status {status}" if status > 0 else f"died of signal {-status}"
            raise Nonsense(": ".join([ending, " ".join(_last_lines(errors)[-3:])]).rstrip(": "))
        return "".join(_last_lines(output)[-1:])


def _last_lines(stream: Any) -> list[str]:
    stream.seek(max(0, stream.seek(0, 2) - 2**16))
    lines = stream.read().decode("utf-8-sig", errors="replace").splitlines()
    return [line.strip() for line in lines if line.strip()]


def _read_answer(line: str) -> Answer:
    """
    >>> _read_answer("1e-2"), _read_answer('{"value": 1}'), _read_answer("NULL")
    (0.01, {'value': 1}, None)
    """
    if line.lower() in NO_SUCH_FUNCTIONAL:
        return None
    try:
        # R's `print` puts [1] before a number.
        return json.loads(line) if line.startswith("{") else float(line.removeprefix("[1] "))
    except ValueError:
        raise Nonsense(f"printed {line!r} as its last line, which is not a number") from None
