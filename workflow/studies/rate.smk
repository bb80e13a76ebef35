or_stop(PLAN.scenario_study, "rate", needs=["exact_weights"])


rule rate_results:
    """Slopes of the MSE against N, and the parts of the error of H²."""
    input:
        unpack(results_of("rate")),
        code=code("workflow.studies.rate"),
    output:
        slopes=reported("results/rate_slopes.csv", "The rate", "rate.rst"),
        split=reported("results/rate_error_split.csv", "The rate", "rate.rst"),
        figures=figure_outputs(["rate", "error_split"], "The rate", "rate.rst"),
    log:
        "logs/rate_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "rate.py"


rule rate:
    input:
        rules.rate_results.output,
        pages("rate_slopes", "rate_error_split"),
    localrule: True
