from workflow.evidence.real_rows.catalogue import PROBLEMS

evidence_study("real_rows", PROBLEMS)


rule real_rows:
    input:
        "results/benchmarks/real_rows.csv",
    localrule: True
