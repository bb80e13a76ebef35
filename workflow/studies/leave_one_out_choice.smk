or_stop(PLAN.scenario_study, "leave_one_out_choice", needs=["leave_one_out_steps"])


rule leave_one_out_choice:
    """The error of each λ and ridge, on scenarios that are used for nothing else."""
    input:
        unpack(results_of("leave_one_out_choice")),
        code=code("workflow.studies.leave_one_out_choice"),
    output:
        choice=reported(
            "results/leave_one_out_choice.csv", "Leave one out", "leave_one_out_choice.rst"
        ),
    log:
        "logs/leave_one_out_choice.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "leave_one_out_choice.py"
