# With `precision`, a run is looked at, grown, and looked at again, until a look asks for no more.
from itertools import count

from knndiv.experiments.looks import first_counts, read_look


def look_key(name):
    """Looks are filed under a hash of the run's settings, so those of others are never read."""
    return Path(settings_of(name)).stem


def look_path(name, number):
    return f"results/looks/{name}{look_key(name)}-{number}.json"


def finished_look(name, number):
    """Snakemake makes the look if it is missing, and then calls the input function again."""
    checkpoints.precision_look.get(run=name, key=look_key(name), number=number)
    return read_look(BASE / look_path(name, number))


def look_inputs(wildcards):
    name, number = wildcards.run, int(wildcards.number)
    if number == 1:
        counts, earlier = first_counts(PLAN.run(name)), []
    else:
        _, counts = finished_look(name, number - 1)
        earlier = [look_path(name, number - 1)]
    return {
        "trials": or_stop(PLAN.trial_files, name, counts),
        "earlier_look": earlier,
        "settings": settings_of(name),
        "truths": truths_of(name),
    }


def trials_of(name):
    """A run's settings and trial files, and the look that ended it if it has a precision."""
    counts, last_look = None, []
    if or_stop(PLAN.run, name).settings.get("precision"):
        for number in count(1):
            counts, wanted = finished_look(name, number)
            if wanted == counts:
                last_look = [look_path(name, number)]
                break
    trials = or_stop(PLAN.trial_files, name, counts)
    return {"settings": settings_of(name), "trials": trials, "last_look": last_look}


checkpoint precision_look:
    """Score the trials so far, and say how many each N needs."""
    input:
        unpack(look_inputs),
        code=code("workflow.scripts.precision_look"),
    output:
        "results/looks/{run}{key}-{number}.json",
    log:
        "logs/looks/{run}{key}-{number}.log",
    wildcard_constraints:
        key="[0-9a-f]+",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        base=str(BASE),
    script:
        "../scripts/precision_look.py"
