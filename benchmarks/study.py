"""From a TAQ day's CSV files to a report: `python -m benchmarks.study QUOTES SALES`."""

import os
import subprocess
import sys
import time
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from atx.textfile import read_lines, writing

REQUESTS = 20_000
DAYS = 10


def repeat(source: Path, days: int, copy: Path) -> Path:
    """The same day again on each of the following dates, which start its rows."""
    with writing(copy) as file:
        for later in range(days):
            lines = read_lines(source)
            header = next(lines)
            file.write(b"" if later else header.encode())
            for line in lines:
                day = date.fromisoformat(line[:10]) + timedelta(later)
                file.write(f"{day}{line[10:]}".encode())
    return copy


def measure(command: str, folder: Path) -> tuple[float, float]:
    """Its seconds, and its peak memory in MB."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "atx_cli", *command.split()], cwd=folder) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6


def pipeline(files: list[Path], days: int) -> dict[str, tuple[float, float]]:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        names = [repeat(file, days, folder / file.name).name for file in files]
        steps = {
            "import": " ".join(names),
            "simulate": f"scenario.jsonl --venue=venue.toml --requests={REQUESTS * days} --out=in",
            "replay": "in --venue=venue.toml --audit --out=run",
            "report": "run",
        }
        costs = {name: measure(f"{name} {arguments}", folder) for name, arguments in steps.items()}
    seconds, megabytes = zip(*costs.values(), strict=True)
    return costs | {"All four": (sum(seconds), max(megabytes))}


if __name__ == "__main__":
    one, many = (pipeline(list(map(Path, sys.argv[1:])), days) for days in (1, DAYS))
    print(f"| | One day | {DAYS} days | Ratio of times |\n|---|---|---|---|")
    for name in one:
        cells = (f"{run[name][0]:.1f} s, {run[name][1]:.0f} MB" for run in (one, many))
        print(f"| {name} | {' | '.join(cells)} | {many[name][0] / one[name][0]:.1f}x |")
