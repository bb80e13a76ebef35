or_stop(PLAN.scenario_study, "dimension", needs=["exact_weights"])


rule dimension_results:
    """Slopes against d, the N from which the ensembles pay, and the verdicts."""
    input:
        unpack(results_of("dimension")),
        code=code("workflow.studies.dimension_figures"),
    output:
        slopes=reported("results/dimension_slopes.csv", "Dimension", "dimension.rst"),
        bias=reported("results/dimension_bias.csv", "Dimension", "dimension.rst"),
        gain=reported("results/dimension_gain.csv", "Dimension", "dimension.rst"),
        claims=reported("results/dimension_claims.csv", "Dimension", "dimension.rst"),
        figures=figure_outputs(
            ["dimension_slopes", "dimension_bias", "dimension_gain", "wrong_d"],
            "Dimension",
            "dimension.rst",
        ),
    log:
        "logs/dimension_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "dimension_figures.py"


rule dimension:
    input:
        rules.dimension_results.output,
        pages("dimension_claims", "dimension_slopes", "dimension_gain"),
    localrule: True
