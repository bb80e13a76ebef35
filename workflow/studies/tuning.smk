or_stop(PLAN.scenario_study, "tuning", needs=["whole_member"])


rule tuning_results:
    """The best λ at each N, and what it gains."""
    input:
        unpack(results_of("tuning")),
        code=code("workflow.studies.tuning"),
    output:
        table=reported("results/tuning.csv", "Tuning", "tuning.rst"),
        figures=figure_outputs(["tuning"], "Tuning", "tuning.rst"),
    log:
        "logs/tuning_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "tuning.py"


rule tuning:
    input:
        rules.tuning_results.output,
        pages("tuning"),
    localrule: True
