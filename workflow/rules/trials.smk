rule trial:
    """A batch of trials. The path holds a hash of their settings and code, so it is never stale."""
    output:
        "results/trials/{design}/n{n}/{start}-{stop}.npz",
    log:
        "logs/trials/{design}/n{n}/{start}-{stop}.log",
    wildcard_constraints:
        design="|".join(map(re.escape, DESIGNS)),
        n="[0-9]+",
        start="[0-9]+",
        stop="[0-9]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        runtime=trial_resource(schedule.runtime_minutes),
        mem_mb=trial_resource(schedule.memory_megabytes),
    params:
        design=lambda wildcards: DESIGNS[wildcards.design].to_json(),
    shell:
        "python3 -m knndiv.experiments.batch {params.design:q}"
        " {wildcards.n} {wildcards.start} {wildcards.stop} {output:q} 2>&1 | tee {log:q}"
