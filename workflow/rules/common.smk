# The checked config, and the functions by which the rules name their files.

import sys

from knndiv.experiments import schedule
from knndiv.experiments.config.schema import ConfigError
from knndiv.experiments.config.studies import Catalogue
from knndiv.experiments.identity.source import source_files
from knndiv.experiments.planning import STUDY_FILES, Planner
from knndiv.experiments.runs import short_digest
from workflow.evidence.contenders import CONTENDERS
from workflow.plots.names import PANELS, drawn_quantities, figure_name


def or_stop(function, *arguments, **options):
    """Call it, and stop on a mistake in the config. Snakemake would bury that in a traceback."""
    try:
        return function(*arguments, **options)
    except ConfigError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


# The folder that holds results/: the working directory, or a module's `prefix:`.
BASE = Path(workflow.modifier.path_modifier.replace_prefix("results")).parent
PLAN = or_stop(Planner, config, workflow.configfiles, base=BASE, pins=PINS)
LAYOUT = PLAN.config.get("figure", {})
SUMMARY_CAPTION = ROOT / "workflow/report/summary.rst"
PROVENANCE_CAPTION = ROOT / "workflow/report/provenance.rst"


wildcard_constraints:
    run="|[a-z_0-9]+/[^/]+/",


def evidence_study(key, problems, problems_key="problems", **defaults):
    """Declare a study of these problems. Where they set their own sizes, N is only a label."""
    or_stop(PLAN.listing_study, key, Catalogue(problems, CONTENDERS, defaults, problems_key))


def settings_of(name):
    return or_stop(PLAN.run, name).store(BASE)


def truths_of(name):
    """Runs that ask the same question of the same problems share this file."""
    return f"results/truths/{short_digest(or_stop(PLAN.run, name).truth_question)}.csv"


def truth_question(wildcards):
    questions = (run.truth_question for run in PLAN.all_runs())
    return next(each for each in questions if short_digest(each) == wildcards.question)


def results_of(key):
    """The input of a rule that draws on a study's runs, as `scoring.stored` expects it."""

    def files(wildcards):
        names = [run.name for run in or_stop(PLAN.runs, key)]
        if not names:
            print(f"The config has no entry under {key}: see docs/config.md.", file=sys.stderr)
            sys.exit(2)
        return {
            "settings": [settings_of(name) for name in names],
            "summary": expand("results/{run}summary.csv", run=names),
            "estimates": expand("results/{run}estimates.csv", run=names),
        }

    return files


def code(*modules):
    """The source behind a cheap rule. As an input, it makes an edit rerun the rule."""
    return lambda wildcards: source_files(*modules)


def reported(path, category, caption):
    """An output that the report shows. The caption is a file, beside the rule's own."""
    labels = {"File": path.partition("/")[2]}
    return report(path, caption=str(caption), category=category, labels=labels)


def figure_outputs(stems, category, caption):
    return [
        path
        for stem in stems
        for path in (reported(f"figures/{stem}.png", category, caption), f"figures/{stem}.pdf")
    ]


def paper_figure_outputs():
    quantities = drawn_quantities(PLAN.config)
    stems = [figure_name(quantity, panel) for quantity in quantities for panel in PANELS]
    caption = ROOT / "workflow/report/figures.rst"
    return figure_outputs(["paper_figure", *stems], "The paper's figures", caption)


def pages(*tables):
    return expand("results/pages/{table}.html", table=tables)


def trial_resource(estimate):
    """A resource that follows N and the batch size, and grows on a retry."""

    def resource(wildcards, attempt):
        trials = int(wildcards.stop) - int(wildcards.start)
        return estimate(or_stop(PLAN.design, wildcards.design), int(wildcards.n), trials, attempt)

    return resource
