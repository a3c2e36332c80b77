"""What the comparisons share: building qvolt's side, timing, and tables."""

import json
import math
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
Result = TypeVar("Result")


@cache
def executable(kind: str, name: str) -> str:
    """Builds a `bin`, an `example` or a `bench` for release, and gives its path."""
    command = ["cargo", "build", "--quiet", "--release", f"--{kind}", name]
    command.append("--message-format=json-render-diagnostics")
    output = subprocess.check_output(command, cwd=ROOT, text=True)
    messages = (json.loads(line) for line in output.splitlines())
    return next(
        message["executable"]
        for message in messages
        if message.get("executable") and message["target"]["name"] == name
    )


def report(kind: str, name: str, *arguments: object) -> Any:
    """Runs such a program, and reads the JSON that it prints."""
    command = [executable(kind, name), *map(str, arguments)]
    return json.loads(subprocess.check_output(command))


def best_time(work: Callable[[], Result], seconds: float = 0.3) -> tuple[float, Result]:
    """Repeats the work for that long, and gives its best time and its last result."""
    best, begin = math.inf, time.perf_counter()
    while True:
        start = time.perf_counter()
        result = work()
        end = time.perf_counter()
        best = min(best, end - start)
        if end - begin >= seconds:
            return best, result


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def print_table(title: str, rows: Sequence[dict[str, object]]) -> None:
    """Prints the rows in Markdown, under their keys."""
    lines = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n{title}\n")
    for line in lines:
        cells = (cell.ljust(width) for cell, width in zip(line, widths, strict=True))
        print("|", " | ".join(cells), "|", flush=True)
