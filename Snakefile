# Replicates Wisler, Moon and Berisha (2018). `snakemake --cores 16` draws the four figures.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)


configfile: str(ROOT / "config.yaml")
configfile: str(ROOT / "workflow/studies/claims.yaml")
configfile: str(ROOT / "workflow/studies/rate.yaml")
configfile: str(ROOT / "workflow/studies/averaging.yaml")
configfile: str(ROOT / "workflow/studies/accuracy.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/trials.smk"
include: "workflow/rules/summary.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/rate.smk"
include: "workflow/rules/averaging.smk"
include: "workflow/rules/accuracy.smk"
include: "workflow/rules/report.smk"


rule all:
    """The paper's experiment. Each further study has a target of its own name."""
    default_target: True
    input:
        run_files([""]),
        rules.figures.output,
    localrule: True
