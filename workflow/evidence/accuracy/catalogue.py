"""The problems of this study, in the form of `own_problems`. This is plain data."""

from knndiv.experiments.runs import Entry

HERE = "workflow.evidence.accuracy"

# The default estimator was developed on the groups "core" and "further". The group "held_out" was
# written without sight of it, and "fresh" after its design was first fixed.
FAMILY_GROUPS = {
    "core": "paper shift null scale lognormal banana student mixture checker",
    "further": (
        "rotated_lognormal rotated_banana rotated_checker manifold unequal rotated_skew ripple"
        " cascade sparse clusters shell interaction spiral steps rotated_steps smooth_terms records"
        " rotated_laplace volatility rotated_volatility heavy_clusters parity swirl needles"
        " wide_banana"
    ),
    "held_out": "composition counts mixed_sources latent_factors regression phases cells hotspots",
    "fresh": "tail_dependence answers selection directions contamination rotated_failures",
}
PROBLEMS: dict[str, Entry] = {
    name: {"python": f"{HERE}.families.{group}:{name}", "group": group, "packages": ["scipy"]}
    for group, names in FAMILY_GROUPS.items()
    for name in names.split()
}
