or_stop(PLAN.scenario_study, "averaging", needs=["exact_averaging"])


rule averaging_results:
    """What averaging over all subsamples gains at each N."""
    input:
        unpack(results_of("averaging")),
        code=code("workflow.studies.averaging"),
    output:
        table=reported("results/averaging_gain.csv", "Exact averaging", "averaging.rst"),
        figures=figure_outputs(["averaging"], "Exact averaging", "averaging.rst"),
    log:
        "logs/averaging_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "averaging.py"


rule averaging:
    input:
        rules.averaging_results.output,
        pages("averaging_gain"),
    localrule: True
