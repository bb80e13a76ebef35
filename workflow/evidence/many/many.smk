from workflow.evidence.many.catalogue import PROBLEMS

evidence_study("many", PROBLEMS, sample_sizes=[0], contenders=["periods"])


rule many:
    input:
        "results/benchmarks/many.csv",
    localrule: True
