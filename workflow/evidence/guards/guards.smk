from workflow.evidence.guards.catalogue import PROBLEMS

evidence_study("guards", PROBLEMS, sample_sizes=[0], contenders=["guards"])


rule guards:
    input:
        "results/benchmarks/guards.csv",
    localrule: True
