"""The problems of this study, in the form of `own_problems`. This is plain data."""

from knndiv.experiments.runs import Entry
from workflow.evidence.accuracy import catalogue as accuracy

PROBLEMS: dict[str, Entry] = {
    name: {
        **family,
        "python": "workflow.evidence.new_rows.problems:with_new_rows",
        "options": {"group": family["group"], "name": name},
        "functionals": ["hellinger2"],
    }
    for name, family in accuracy.PROBLEMS.items()
    if name != "null"
}
