# Replicates Wisler, Moon and Berisha (2018). `snakemake --cores 16` draws the four figures.
#
# The rules run from top to bottom: trial and truths, then summary, then figures. A {run} is empty
# for the paper's experiment. The further studies use the same rules, under a run of their own.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
# A workflow that uses this one as a module may have a default target already.
SETS_DEFAULT_TARGET = workflow.default_target is None


configfile: str(ROOT / "config.yaml")


include: "workflow/rules/software.smk"
include: "workflow/rules/slurm.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/precision.smk"


rule trial:
    """Draw a batch of trials, and store their k-NN error rates: see src/knndiv/paper/experiment.py.

    The path holds a hash of the settings and the code, so a stored batch is never stale.
    """
    output:
        "results/trials/{design}/n{n}/{start}-{stop}.npz",
    log:
        "logs/trials/{design}/n{n}/{start}-{stop}.log",
    wildcard_constraints:
        design="[^/]+",
        n="[0-9]+",
        start="[0-9]+",
        stop="[0-9]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        runtime=trial_resource(schedule.runtime_minutes),
        mem_mb=trial_resource(schedule.memory_megabytes),
    params:
        design=lambda wildcards: PLAN.design(wildcards.design).to_json(),
    shell:
        "python3 -m knndiv.experiments.batch {params.design:q}"
        " {wildcards.n} {wildcards.start} {wildcards.stop} {output:q} 2>&1 | tee {log:q}"


rule truths:
    """Compute the true H² and limiting error rates, from the scenario's densities."""
    input:
        code=code("knndiv.experiments.scoring.truths"),
    output:
        "results/truths/{question}.csv",
    log:
        "logs/truths/{question}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        question=truth_question,
    script:
        "workflow/scripts/truths.py"


rule summary:
    """Weight each trial's error rates into estimates, and score those against the truths."""
    input:
        unpack(lambda wildcards: trials_of(wildcards.run)),
        truths=lambda wildcards: truths_of(wildcards.run),
        code=code("workflow.scripts.summary"),
    output:
        estimates="results/{run}estimates.csv",
        summary=reported("results/{run}summary.csv", "Summary tables", SUMMARY_CAPTION),
        head_to_head="results/{run}head_to_head.csv",
        truths="results/{run}truths.csv",
        failures="results/{run}failures.csv",
        timings="results/{run}timings.csv",
        notes="results/{run}notes.txt",
        provenance=reported("results/{run}provenance.json", "Provenance", PROVENANCE_CAPTION),
    log:
        "logs/{run}summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        base=str(BASE),
    script:
        "workflow/scripts/summary.py"


rule figures:
    """Draw the paper's four figures and the panel that combines them, and write the LaTeX table."""
    input:
        unpack(lambda wildcards: trials_of("")),
        summary="results/summary.csv",
        code=code("workflow.scripts.figures"),
    output:
        figures=paper_figure_outputs(),
        table="results/summary.tex",
        signs="results/plugin_signs.csv",
    log:
        "logs/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        base=str(BASE),
        layout=LAYOUT,
    script:
        "workflow/scripts/figures.py"


rule all:
    """The paper's experiment. Each further study has a target of its own name."""
    default_target: SETS_DEFAULT_TARGET
    input:
        "results/summary.csv",
        rules.figures.output,
    localrule: True


include: "workflow/rules/report.smk"
include: "workflow/evidence/tables.smk"


for study in STUDY_FILES:

    include: str(study)
