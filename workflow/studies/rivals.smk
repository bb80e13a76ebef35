or_stop(PLAN.scenario_study, "rivals", needs=["rivals", "whitened", "leave_one_out"])


rule rivals_results:
    """The paper's estimators against the rivals that it names."""
    input:
        unpack(results_of("rivals")),
        code=code("workflow.studies.rivals"),
    output:
        table=reported("results/rivals.csv", "Rivals", "rivals.rst"),
        figures=figure_outputs(["rivals"], "Rivals", "rivals.rst"),
    log:
        "logs/rivals_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "rivals.py"


rule rivals:
    input:
        rules.rivals_results.output,
        pages("rivals"),
    localrule: True
