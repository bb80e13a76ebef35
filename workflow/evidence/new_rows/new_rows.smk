from workflow.evidence.new_rows.catalogue import PROBLEMS

evidence_study("new_rows", PROBLEMS, sample_sizes=[0])


rule new_rows:
    input:
        "results/benchmarks/new_rows.csv",
    localrule: True
