import os
import re
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)

# Jobs run the library that lies beside this workflow, in the Python that runs Snakemake.
sys.path.insert(0, str(ROOT / "src"))
for variable, directory in [("PYTHONPATH", ROOT / "src"), ("PATH", Path(sys.executable).parent)]:
    os.environ[variable] = os.pathsep.join(filter(None, [str(directory), os.getenv(variable)]))
os.environ.setdefault("NUMBA_CACHE_DIR", os.path.abspath(".snakemake/numba"))

from knndiv.experiments import schedule
from knndiv.experiments.config import ConfigError, load_runs
from knndiv.experiments.source import source_files

# Every output is written atomically, so one that exists is whole. Snakemake would distrust, and
# compute again, the batches that finished while it was not watching.
if workflow.execution_settings:
    workflow.execution_settings.ignore_incomplete = True

try:
    RUNS = load_runs(config, ROOT / "workflow/schemas/config.schema.yaml", workflow.configfiles)
except ConfigError as error:
    logger.error(str(error))
    sys.exit(2)

DESIGNS = {design.name: design for run in RUNS.values() for design in run.designs}
ENVIRONMENT = str(ROOT / "environment.yml")


wildcard_constraints:
    # Empty for the paper's experiment, else "study/entry/".
    run="|[a-z]+/[^/]+/",


def code(*modules):
    """The source behind a cheap rule. As an input, it makes an edit rerun the rule."""
    return source_files(*[f"knndiv.experiments.{module}" for module in modules])


def settings_file(name):
    return f"results/settings/{name}{RUNS[name].digest}.json"


def run_settings(wildcards):
    return settings_file(wildcards.run)


def run_files(names):
    """A run's tables. The estimates are not committed, so asking for them runs a fresh clone."""
    files = ["estimates.csv", "summary.csv", "notes.txt", "provenance.json"]
    return expand("results/{run}{file}", run=names, file=files)


def entries(study):
    return [name for name, run in RUNS.items() if run.study == study]


def study_inputs(study):
    """The files of each of a study's runs, as knndiv.experiments.stored expects them."""
    return {
        "settings": [settings_file(name) for name in entries(study)],
        "summary": expand("results/{run}summary.csv", run=entries(study)),
        "estimates": expand("results/{run}estimates.csv", run=entries(study)),
    }


def reported(path, caption, category):
    """An output that the report shows, with a caption from workflow/report."""
    label = path.partition("/")[2]
    return report(path, caption=f"../report/{caption}.rst", category=category, labels={"File": label})


def figure_outputs(stem, caption, category):
    return [reported(f"figures/{stem}.png", caption, category), f"figures/{stem}.pdf"]


def trial_resource(estimate):
    """A resource that follows N and the batch size, and grows on a retry."""

    def resource(wildcards, attempt):
        trials = int(wildcards.stop) - int(wildcards.start)
        return estimate(DESIGNS[wildcards.design], int(wildcards.n), trials, attempt)

    return resource
