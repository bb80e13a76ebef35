from workflow.evidence.power.catalogue import PROBLEMS

evidence_study("power", PROBLEMS, sample_sizes=[0])


rule power:
    input:
        "results/benchmarks/power.csv",
    localrule: True
