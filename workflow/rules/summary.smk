rule settings:
    """A run's resolved settings. A change makes a new file, even if Snakemake's records are lost."""
    output:
        "results/settings/{run}{digest}.json",
    log:
        "logs/{run}settings-{digest}.log",
    wildcard_constraints:
        digest="[0-9a-f]+",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        text=lambda wildcards: RUNS[wildcards.run].to_json(),
    script:
        "../scripts/settings.py"


rule estimates:
    """Each trial's estimates."""
    input:
        trials=lambda wildcards: RUNS[wildcards.run].trial_files(),
        settings=run_settings,
        code=code("estimates", "tables"),
    output:
        "results/{run}estimates.csv",
    log:
        "logs/{run}estimates.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/estimates.py"


rule summary:
    """Means, errors and their Monte Carlo errors; what to know about them; what made them."""
    input:
        estimates="results/{run}estimates.csv",
        settings=run_settings,
        code=code("summary", "truths", "notes", "provenance"),
    output:
        summary=reported("results/{run}summary.csv", "summary", "Summary tables"),
        notes="results/{run}notes.txt",
        provenance=reported("results/{run}provenance.json", "provenance", "Provenance"),
    log:
        "logs/{run}summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/summary.py"
