"""A joint distribution of x and y whose answer is known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

Draw = Callable[[int, np.random.Generator], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Task:
    quantity: str
    draw: Draw
    truth: Callable[[], float]

    def truths(self, functionals: Sequence[str]) -> dict[str, float]:
        return {self.quantity: self.truth()}
