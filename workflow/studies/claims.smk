or_stop(PLAN.scenario_study, "readings", needs=["exact_weights"])
# The reading `small_shift` may be what the authors ran, so it gets their four panels too.
CLAIM_FIGURES = ["claims", "readings"]
if PLAN.entries["readings"]["small_shift"] is not None:
    CLAIM_FIGURES.append("small_shift")


rule claims_results:
    """Each of the paper's claims under each reading."""
    input:
        unpack(results_of("readings")),
        code=code("workflow.studies.claims"),
    output:
        table=reported("results/claims.csv", "Claims", "claims.rst"),
        figures=figure_outputs(CLAIM_FIGURES, "Claims", "claims.rst"),
    log:
        "logs/claims_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "claims.py"


rule claims:
    input:
        rules.claims_results.output,
        pages("claims"),
    localrule: True
