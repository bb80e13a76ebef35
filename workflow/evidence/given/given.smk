from workflow.evidence.given.catalogue import PROBLEMS

evidence_study("given", PROBLEMS, sample_sizes=[2000], contenders=["auto"])


rule given:
    input:
        "results/benchmarks/given.csv",
    localrule: True
