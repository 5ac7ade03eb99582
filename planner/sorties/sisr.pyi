from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Sisr:
    def __init__(
        self,
        costs: NDArray[np.float32],
        reverse: NDArray[np.intc],
        onward: NDArray[np.intc],
        fee: float,
        nodes: NDArray[np.intc],
        neighbours: NDArray[np.intc],
        limits: NDArray[np.float64],
        routes: Sequence[Sequence[int]],
        penalty: float,
        seed: int,
    ) -> None: ...
    def anneal(self, iterations: int, temperature: float, penalty: float) -> float: ...
    def best_found(self) -> list[list[int]] | None: ...
