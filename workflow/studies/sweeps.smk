or_stop(PLAN.sweep_study, "sweeps")
SWEEP_FIGURES = [f"sweep_{name}" for name, entry in PLAN.entries["sweeps"].items() if entry]


rule sweep_results:
    """One table of all the sweeps, and a figure of each."""
    input:
        unpack(results_of("sweeps")),
        code=code("workflow.studies.sweeps"),
    output:
        table=reported("results/sweeps.csv", "Sweeps", "sweeps.rst"),
        figures=figure_outputs(SWEEP_FIGURES, "Sweeps", "sweeps.rst"),
    log:
        "logs/sweep_results.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        layout=LAYOUT,
    script:
        "sweeps.py"


rule sweeps:
    input:
        rules.sweep_results.output,
    localrule: True
