"""One estimated number with its interval. The stages make it, and `knndiv.results` exports it."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist


@dataclass(frozen=True)
class Estimate:
    """One estimated functional.

    Attributes:
        functional: Its name.
        value: The estimate, within ``bounds``.
        standard_error: The standard deviation of ``value`` over repeated samples.
        warnings: Sentences that say why to distrust the value, and what to do.
        bias_allowance: How far below and above ``value`` the interval reaches to allow for
            bias, before sampling error is added. Infinite where the data set no limit.
        bounds: The range of the functional.
    """

    functional: str
    value: float
    standard_error: float
    warnings: tuple[str, ...] = ()
    bias_allowance: tuple[float, float] = (0.0, 0.0)
    bounds: tuple[float, float] = (-math.inf, math.inf)
    # The p-value, the value of no difference, and that of the least difference to give such a p.
    _test: tuple[float, float, float] | None = field(default=None, repr=False)

    def confidence_interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return ``(low, high)``: the normal interval, widened by the allowance for bias.

        For the default method it holds "no difference" just when the p-value is 1 − level or more.

        >>> low, high = Estimate("hellinger2", 0.5, 0.1, bounds=(0, 1)).confidence_interval(0.9)
        >>> round(low, 2), round(high, 2)
        (0.34, 0.66)
        """
        if not 0 < level < 1:
            raise ValueError(f"level must be between 0 and 1, such as 0.95, not {level!r}.")
        quantile = NormalDist().inv_cdf((1 + level) / 2)
        margin = quantile * self.standard_error
        below, above = self.bias_allowance
        low, high = self.value - margin - below, self.value + margin + above
        if self._test is not None:
            p_value, null, implied = self._test
            if p_value >= round(1 - level, 15):
                low, high = min(low, null), max(high, null)
            else:
                # The lower limit of that least difference, since a divergence grows as its square.
                share = max(1 + quantile / NormalDist().inv_cdf(p_value / 2), 1e-3) ** 2
                limit = null + share * (implied - null)
                if implied > null:
                    low = max(low, min(limit, self.value))
                elif implied < null:
                    high = min(high, max(limit, self.value))
        least, greatest = self.bounds
        return max(low, least), min(high, greatest)

    def __repr__(self) -> str:
        warnings = "".join(f"\nwarning: {each}" for each in self.warnings)
        return f"{self.functional}: {self._in_brief()}{warnings}"

    def _in_brief(self) -> str:
        low, high = self.confidence_interval()
        return f"{self.value:.3g} (95% interval {low:.3g} to {high:.3g})"


# Stored results name the class by its public path, so that this module is free to move.
Estimate.__module__ = "knndiv.results"
__test__ = {"Estimate": Estimate}  # doctest would now take the class for an import
