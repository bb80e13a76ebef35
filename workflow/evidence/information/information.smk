from workflow.evidence.information.catalogue import PROBLEMS

evidence_study(
    "information",
    PROBLEMS,
    problems_key="tasks",
    contenders=["auto_information", "information_peers"],
)


rule information_results:
    """Mutual information and the Bayes error against their peers, and their coverage."""
    input:
        unpack(results_of("information")),
        code=code("workflow.evidence.information.results"),
    output:
        pooled=reported("results/information.csv", "Information", "information.rst"),
        tasks=reported("results/information_tasks.csv", "Information", "information.rst"),
        figures=figure_outputs(["information"], "Information", "information.rst"),
    log:
        "logs/information_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "results.py"


rule information:
    input:
        rules.information_results.output,
        pages("information"),
    localrule: True
