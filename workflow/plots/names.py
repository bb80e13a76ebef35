"""Which figures a run of the paper's experiment has. Planning needs this without matplotlib."""

from collections.abc import Mapping
from typing import Any

from knndiv.paper.settings import functionals_of

PANELS = ("estimates", "mse")


def drawn_quantities(settings: Mapping[str, Any]) -> list[str]:
    return ["r1", *functionals_of(settings)]


def figure_name(quantity: str, panel: str) -> str:
    """
    >>> figure_name("hellinger2", "mse"), figure_name("kl", "estimates")
    ('hellinger_mse', 'kl_estimates')
    """
    return f"{'hellinger' if quantity == 'hellinger2' else quantity}_{panel}"
