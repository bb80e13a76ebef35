from workflow.evidence.accuracy.catalogue import PROBLEMS

evidence_study("accuracy", PROBLEMS, problems_key="families", sample_sizes=[4000])
or_stop(PLAN.scenario_study, "growth", needs=["auto"])


rule accuracy_results:
    """The default estimator against its peers, and the honesty of its intervals."""
    input:
        unpack(results_of("accuracy")),
        code=code("workflow.evidence.accuracy.results"),
    output:
        rmse=reported("results/accuracy_rmse.csv", "Accuracy", "accuracy.rst"),
        head_to_head=reported("results/accuracy_head_to_head.csv", "Accuracy", "accuracy.rst"),
        intervals=reported("results/accuracy_intervals.csv", "Accuracy", "accuracy.rst"),
        lower_ends="results/accuracy_lower_ends.csv",
        figures=figure_outputs(["accuracy"], "Accuracy", "accuracy.rst"),
    log:
        "logs/accuracy_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "results.py"


rule growth_figure:
    """The default estimator on the paper's own experiment."""
    input:
        unpack(results_of("growth")),
        code=code("workflow.evidence.accuracy.growth"),
    output:
        figure_outputs(["growth"], "Accuracy", "accuracy.rst"),
    log:
        "logs/growth_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "growth.py"


rule accuracy:
    input:
        rules.accuracy_results.output,
        rules.growth_figure.output
        if any(each is not None for each in PLAN.entries["growth"].values())
        else [],
        pages("accuracy_rmse", "accuracy_head_to_head", "accuracy_intervals"),
    localrule: True
