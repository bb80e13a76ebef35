"""The engine of the Snakemake workflow: it plans, runs, stores and scores Monte Carlo trials.

`protocols` is its public part.
"""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# The folder of the Snakefile. A wheel carries a copy of it, and a clone has it above src/.
PIPELINE = PACKAGE / "_pipeline" if (PACKAGE / "_pipeline").is_dir() else PACKAGE.parents[1]
