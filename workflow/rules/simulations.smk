# Each is a target, and a function in _studies/simulations.py that makes its table.
SIMULATIONS = [
    "real_rows",
    "new_rows",
    "power",
    "calibration",
    "explanation",
    "guards",
    "given",
    "many",
]


rule simulation_table:
    """The one table of a smaller study of the library."""
    input:
        unpack(lambda wildcards: study_inputs(wildcards.study)),
        code=code("_studies.simulations"),
    output:
        "results/benchmarks/{study}.csv",
    log:
        "logs/{study}_table.log",
    wildcard_constraints:
        study="|".join(SIMULATIONS),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/simulation_table.py"


for simulation in SIMULATIONS:

    rule:
        name:
            simulation
        input:
            run_files(entries(simulation)),
            f"results/benchmarks/{simulation}.csv",
        localrule: True
