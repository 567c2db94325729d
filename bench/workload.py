"""The simulated campus, its cases, and the right answers."""

import subprocess
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from harness.product import BINARIES
from plaintext import Duck

FIRST, LAST = "2026-03-02", "2026-03-15"
START = int(datetime.fromisoformat(FIRST).replace(tzinfo=UTC).timestamp())
END = START + 14 * 86400
# The phones of a hundred people, spread over residents, commuters and staff.
CASES = ["02:5e:00:" + (37 * number + 3).to_bytes(3, "big").hex(":") for number in range(100)]


def simulate(folder: Path, days: int, people: int = 18_200) -> tuple[Path, int]:
    words = ["--out", str(folder), "--first-day", FIRST, "--days", str(days), "--people", str(people)]
    return folder, int(subprocess.check_output([str(BINARIES / "quest-sim"), *words]).split()[0])


class Expected:
    def __init__(self, duck: Duck) -> None:
        self.trace = cache(lambda devices, days: duck.trace(devices, START, START + days * 86400))
        self.over: set[Any] = duck.over(START, END)
        self.top: list[Any] = duck.top(START, END)
