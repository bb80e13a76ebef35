or_stop(
    PLAN.scenario_study,
    "leave_one_out",
    needs=["exact_averaging", "leave_one_out_steps", "leave_one_out"],
)


rule leave_one_out_results:
    """What each step from the paper's ensemble to `leave_one_out` earns."""
    input:
        unpack(results_of("leave_one_out")),
        code=code("workflow.studies.leave_one_out"),
    output:
        steps=reported("results/leave_one_out_steps.csv", "Leave one out", "leave_one_out.rst"),
        figures=figure_outputs(["leave_one_out"], "Leave one out", "leave_one_out.rst"),
    log:
        "logs/leave_one_out_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "leave_one_out.py"


rule leave_one_out:
    input:
        rules.leave_one_out_results.output,
        pages("leave_one_out_steps"),
    localrule: True
