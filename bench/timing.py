"""Times are seconds, and sizes are bytes."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

Figures = dict[str, Any]


def once(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return round(time.perf_counter() - began, 4)


def median_of(works: Sequence[Callable[[], object]], repeats: int, warm_up: bool = True) -> float:
    """Over all repeats of all the works."""
    for work in works if warm_up and repeats > 1 else []:
        work()
    return round(statistics.median(once(work) for work in works for _ in range(repeats)), 4)
