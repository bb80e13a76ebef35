# What the studies of the tool share. Each has a folder here, and is written as an outsider's would be.


rule evidence_table:
    """The one table of a smaller study, from the table.py in its folder."""
    input:
        unpack(lambda wildcards: results_of(wildcards.study)(wildcards)),
        code=lambda wildcards: source_files(f"workflow.evidence.{wildcards.study}.table"),
    output:
        "results/benchmarks/{study}.csv",
    log:
        "logs/{study}_table.log",
    wildcard_constraints:
        study="|".join(path.parent.name for path in ROOT.glob("workflow/evidence/*/table.py")),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "{wildcards.study}/table.py"
