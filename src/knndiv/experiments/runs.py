"""A run is problems × estimators, with its own tables: the paper's, or one entry of a study."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from knndiv._files import write_text
from knndiv.experiments.design import Design
from knndiv.experiments.identity.digests import problem_digest
from knndiv.experiments.identity.users_files import LIBRARY_PACKAGES, footprint
from knndiv.experiments.schedule import batch_path, plan_batches
from knndiv.paper.settings import (
    LEAVE_ONE_OUT_FRACTIONS,
    Settings,
    functionals_of,
    needs_class_rates,
    prior_of,
)

# How many trials to take at each N.
Counts = Mapping[int, int]
# An estimator or a problem, as the config's `estimators` and `own_problems` have them.
Entry = Mapping[str, Any]

DEFAULT_TIMEOUT = 600.0
# What is estimated on a problem that does not list its `functionals`.
DIVERGENCES = ("hellinger2", "total_variation", "kl")
# The stage that each extra estimator adds to the paper's own.
EXTRA_STAGES = {"exact_averaging": "averaged", "whitened": "whitened"}
# The extra estimators `auto` and `rivals`. They run as a user's do.
BUILTIN = "knndiv.experiments.running.builtin"
AUTO: Entry = {"python": f"{BUILTIN}:default", "packages": list(LIBRARY_PACKAGES), "seconds": 3.0}
RIVALS: dict[str, Entry] = {
    name: {
        "python": f"{BUILTIN}:method",
        "options": {"name": "kde" if name == "kde_plugin" else name},
        "packages": ["scipy", "cvxpy"],
    }
    for name in ("bernstein", "mst", "ensemble_plugin", "gaussian", "kde_plugin")
}


@dataclass(frozen=True)
class Run:
    name: str  # "" for the paper's experiment, else "study/entry/": its place under results/
    settings: dict[str, Any]
    designs: list[Design]

    @classmethod
    def create(cls, name: str, settings: dict[str, Any]) -> "Run":
        return cls(name, settings, designs_of(settings))

    @property
    def study(self) -> str:
        return self.name.partition("/")[0]

    @property
    def entry(self) -> str:
        return self.name.partition("/")[2].rstrip("/")

    @property
    def title(self) -> str:
        """What a figure calls this run."""
        return self.settings.get("title") or self.entry

    @property
    def counts(self) -> Counts:
        """The trials at each N or, with `precision`, the most that may be taken."""
        return dict.fromkeys(self.settings["sample_sizes"], self.settings["trials"])

    def batches(
        self, design: Design, n: int, base: Path = Path(), counts: Counts | None = None
    ) -> list[range]:
        trials = counts[n] if counts else self.settings["trials"]
        return plan_batches(design, n, trials, self.settings["batch_size"], base)

    def trial_files(self, base: Path = Path(), counts: Counts | None = None) -> list[str]:
        """Paths from `base`, the folder that holds results/."""
        return [
            batch_path(design, n, batch)
            for design in self.designs
            for n in self.settings["sample_sizes"]
            for batch in self.batches(design, n, base, counts)
        ]

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=1, sort_keys=True) + "\n"

    def store(self, base: Path = Path()) -> str:
        """Write this run to a file, which is an input of its cheap rules, and return the path.

        The file's name hashes its content. New settings, or a fresh clone, thus bring a file that
        is newer than every result, committed ones included. Snakemake's own records of params
        could not do this: a clone has none, and they can be lost.
        """
        text = self.to_json()
        # Each run has a folder of its own, as Snakemake misses a file in one that it has listed.
        path = Path(".snakemake/settings", self.name or "main", f"{short_digest(text)}.json")
        if not (base / path).exists():
            write_text(base / path, text, make_folders=True)
        return str(path)

    @property
    def truth_question(self) -> str:
        """What the truths depend on, as JSON. Runs that share it share the work."""
        asked = {}
        for design in self.designs:
            if design.scenario not in asked:
                definition = design.options["definition"]
                quantities = design.options.get("functionals") or _basis_quantities(self.settings)
                asked[design.scenario] = {
                    "definition": definition,
                    "quantities": quantities,
                    "code": problem_digest(definition),
                }
        return json.dumps({"problems": asked}, sort_keys=True)

    @classmethod
    def read(cls, path: str | Path) -> "Run":
        stored = json.loads(Path(path).read_text())
        return cls(stored["name"], stored["settings"], [Design(**d) for d in stored["designs"]])


def short_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def group_of(problem: Entry) -> str:
    """The problems of one group are pooled in a study's tables."""
    return problem.get("group", "own")


def designs_of(settings: Settings) -> list[Design]:
    """Each estimator of a run on each of its problems: one scenario, or the listed `problems`."""
    return list(_scenario_designs(settings) if "definition" in settings else _listed(settings))


def _scenario_designs(settings: Settings) -> Iterator[Design]:
    definition, extras = settings["definition"], settings["extra_estimators"]
    problem = {"definition": definition, "protocol": settings["protocol"]}
    functionals = functionals_of(settings)
    sides = [definition["f0"], definition["f1"]]
    packages = ["numpy", *(package for side in sides for package in footprint(side).packages)]
    if any("scipy" in side for side in sides):
        packages.append("scipy")

    def stage(kind: str, **options: Any) -> Design:
        needed = packages if kind in ("rates", "whitened", "plugin_all") else [*packages, "scipy"]
        return Design.create(
            kind, settings["seed"], settings["scenario"], problem | options, needed
        )

    def estimator(name: str, entry: Entry, asked: list[str]) -> Design:
        options = problem | {"functionals": asked}
        return _design(settings["seed"], settings["scenario"], options, packages, name, entry)

    subsamples = {"ks": settings["ks"], "fractions": settings["fractions"]}
    extra_stages = [kind for extra, kind in EXTRA_STAGES.items() if extra in extras]
    yield stage("rates", **subsamples, plugin_k=settings["plugin_k"])
    yield from (stage(kind, **subsamples) for kind in extra_stages)
    if any(needs_class_rates(settings, functional) for functional in functionals):
        yield from (
            stage("by_class", **subsamples, stage=kind) for kind in ["rates", *extra_stages]
        )
    thinnings = {"ks": settings["ks"], "fractions": LEAVE_ONE_OUT_FRACTIONS}
    if "leave_one_out_steps" in extras:
        yield stage("leave_one_out", **thinnings, whitened=False)
    if "leave_one_out_steps" in extras or "leave_one_out" in extras:
        yield stage("leave_one_out", **thinnings, whitened=True)
    # Other estimators get twice the plug-in's points, so it is run on as many beside them.
    has_others = "rivals" in extras or "auto" in extras or settings.get("estimators")
    has_plugin = settings["plugin_k"] is not None and "hellinger2" in functionals
    if has_others and has_plugin and settings["protocol"] == "held_out":
        yield stage("plugin_all", plugin_k=settings["plugin_k"])
    if "rivals" in extras:
        # A rival gives the R1 of equal priors, and the truth is that of the scenario's.
        asked = ["r1", *functionals] if prior_of(settings) == 0.5 else functionals
        yield from (estimator(name, entry, asked) for name, entry in RIVALS.items())
    if "auto" in extras:
        yield estimator("auto", AUTO, functionals)
    for name, entry in settings.get("estimators", {}).items():
        yield estimator(name, entry, functionals)


def _listed(settings: Settings) -> Iterator[Design]:
    for problem, entry in settings["problems"].items():
        definition: dict[str, Any] = {"options": {}} | _picked(entry, "python", "options", "files")
        functionals = list(entry.get("functionals", DIVERGENCES))
        options = {"definition": definition, "functionals": functionals}
        packages = ["numpy", *_packages(entry)]
        for name, contender in settings["contenders"].items():
            yield _design(settings["seed"], problem, options, packages, name, contender)


def _design(
    seed: int, problem: str, options: Settings, packages: list[str], name: str, entry: Entry
) -> Design:
    """The estimator `name` on a problem with these options and packages. Its look is left out."""
    estimator = {"name": name, "timeout": DEFAULT_TIMEOUT}
    estimator |= _picked(entry, "python", "command", "options", "files", "timeout")
    packages = [*packages, *_packages(entry)]
    design = Design.create(name, seed, problem, {**options, "estimator": estimator}, packages)
    return replace(design, seconds=entry.get("seconds"))


def _packages(entry: Entry) -> list[str]:
    return [*entry.get("packages", []), *footprint(entry).packages]


def _picked(entry: Entry, *keys: str) -> dict[str, Any]:
    return {key: entry[key] for key in keys if key in entry}


def _basis_quantities(settings: Settings) -> list[str]:
    """The functionals, and the limits of the basis from which they are read."""
    functionals = functionals_of(settings)
    by_class = any(needs_class_rates(settings, functional) for functional in functionals)
    letters = "rs" if by_class else "r"
    return [f"{letter}{k}" for letter in letters for k in settings["ks"]] + functionals


def discard_other_settings(current: str) -> None:
    """Call this before using new settings, so that going back to the old ones is a change too."""
    for path in Path(current).parent.glob("*.json"):
        if not path.samefile(current):
            path.unlink()
