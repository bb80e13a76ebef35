"""All that a stored trial depends on, apart from N and its number."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from importlib import metadata
from typing import Any

from knndiv.experiments.identity.digests import design_code

NOT_INSTALLED = "not installed"


@dataclass(frozen=True)
class Design:
    """One estimator on one problem. Its trials are filed under its hash, so two never mix.

    Attributes:
        kind: The name of the estimator, or of a stage of the paper's error rates.
        scenario: The name of the problem. With the seed, it fixes the draws.
        options: The problem's `definition`, and a scenario's `protocol`. Then either an
            `estimator` and its `functionals`, or the settings of the stage.
        code: A hash of the code that a trial runs.
        packages: The version of each package that can change a result.
        seconds: About what an estimator's trial takes. It is no part of the hash.
    """

    kind: str
    seed: int
    scenario: str
    options: dict[str, Any]
    code: str
    packages: dict[str, str]
    seconds: float | None = field(default=None, compare=False)

    @classmethod
    def create(
        cls, kind: str, seed: int, scenario: str, options: dict[str, Any], packages: Iterable[str]
    ) -> "Design":
        """A design for the code and the versions of `packages` that are installed now."""
        versions = {package: package_version(package) for package in packages}
        return cls(kind, seed, scenario, options, design_code(kind, options), versions)

    def is_current(self) -> bool:
        now = Design.create(self.kind, self.seed, self.scenario, self.options, self.packages)
        return self == now

    @property
    def record(self) -> dict[str, Any]:
        """What a trial file says of its design."""
        return {key: value for key, value in asdict(self).items() if key != "seconds"}

    def to_json(self) -> str:
        return json.dumps(self.record, sort_keys=True)

    @property
    def estimator(self) -> dict[str, Any]:
        """Its `name`, its `python` or `command`, and their settings. Empty for a stage."""
        return self.options.get("estimator", {})

    @property
    def has_own_distribution(self) -> bool:
        """Whether a side of its scenario comes from scipy.stats or from a user's file."""
        sides = [self.options["definition"].get(side, {}) for side in ("f0", "f1")]
        return any("scipy" in side or "python" in side for side in sides)

    @property
    def tried_part(self) -> str:
        """What a small first trial puts to the test: the estimator, and any own distribution."""
        definition = self.options["definition"] if self.has_own_distribution else None
        return json.dumps([self.estimator, self.options.get("functionals"), definition])

    @cached_property
    def name(self) -> str:
        digest = hashlib.sha256(self.to_json().encode()).hexdigest()
        return f"{self.scenario}-{self.kind}-{digest[:12]}"


@cache
def package_version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return NOT_INSTALLED
