"""What the script of every cheap rule does around its own work."""

import gc
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any


def run_rule(main: Callable[[Any], None]) -> None:
    """Call `main` with the rule's `input`, `output` and `params`, as attributes of one object.

    A refusal is shown as its message alone, and the traceback is kept in the rule's log.
    """
    job = sys.modules["__main__"].snakemake  # Snakemake puts it there
    log = Path(job.log[0])
    log.write_text("")
    # What has been imported stays, and searching it for garbage would take a tenth of the time.
    gc.freeze()
    try:
        main(job)
    except Exception as error:
        log.write_text(traceback.format_exc(), encoding="utf-8")
        if isinstance(error, ValueError):
            sys.exit(f"Error: {error}")
        raise
