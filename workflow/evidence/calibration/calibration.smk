from workflow.evidence.calibration.catalogue import PROBLEMS

evidence_study("calibration", PROBLEMS, sample_sizes=[0])


rule calibration:
    input:
        "results/benchmarks/calibration.csv",
    localrule: True
