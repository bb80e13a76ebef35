from workflow.evidence.explanation.catalogue import PROBLEMS

evidence_study("explanation", PROBLEMS, sample_sizes=[0], contenders=["explain"])


rule explanation:
    input:
        "results/benchmarks/explanation.csv",
    localrule: True
