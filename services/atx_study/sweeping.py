"""Runs a day for each of a setting's values and each of several seeds, on all cores."""

import copy
import gc
import multiprocessing
import os
import signal
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import track

from atx.errors import AtxError, quoted
from atx_study.agents.agent import Agent
from atx_study.agents.parameters import checked, recorded
from atx_study.conditions import Conditions
from atx_study.day import Day, File
from atx_study.report.files import write_report
from atx_study.report.intervals import check_path, interval_of, numbers_at
from atx_study.report.tallies import Figures
from atx_study.results import measure
from atx_study.settings import native
from atx_study.table import Table

MAX_RUNS = 10_000

Job = tuple[str, Conditions]
"""A run's label and its conditions."""

_jobs: Sequence[Job] = ()
"""A worker's copy of the jobs. It comes by the fork, so an agent need not be picklable."""


class Sweep:
    """The figures of a `sweep`: one run for each value of a setting and each seed.

    Attributes:
        name: The setting that was varied.
        values: Its values.
        runs: For each value, the report's figures on each seed's run.
        warnings: Those of each value's first run.
    """

    def __init__(self, name: str, values: list[Any], runs: list[list[Figures]]) -> None:
        self.name, self.values, self.runs = name, values, runs
        self.warnings = list(dict.fromkeys(w for seeds in runs for w in seeds[0]["warnings"]))

    def __repr__(self) -> str:
        about = f"{self.name}: {len(self.values)} values, {len(self.runs[0])} seeds"
        return "\n".join([f"Sweep({about})", *self.warnings])

    def intervals(self, path: str, *, against: object = None) -> Table:
        """Estimate one measure at each value.

        Args:
            path: The keys of a measure in the report's JSON, such as `intents/fill_rate_by_shares`.
            against: One of the values. The measure at that value is subtracted, seed by seed, which
                takes out the luck that runs with one seed share.

        Returns:
            A row for each `value`, with the `mean` over seeds, the `low` and `high` of its 95%
            interval, and the number of `seeds` in which there was something to measure.

        Raises:
            AtxError: There is no such measure, or `against` is not one of the values.
        """
        check_path([run for runs in self.runs for run in runs], path)
        samples = [numbers_at(runs, path) for runs in self.runs]
        if against is not None:
            if against not in self.values:
                raise AtxError(f"`against` must be one of the values, not {quoted(against)}")
            base = samples[self.values.index(against)]
            samples = [list(map(_difference, sample, base)) for sample in samples]
        kinds = {type(value) for value in self.values}
        kind: Any = kinds.pop() if len(kinds) == 1 else float if kinds == {int, float} else str
        kind = kind if kind in (bool, int, float, Decimal) else str
        columns = {"value": kind, "mean": float, "low": float, "high": float, "seeds": int}
        pairs = zip(self.values, samples, strict=True)
        return Table(columns, ((kind(value), *interval_of(sample)) for value, sample in pairs))

    def report(self, out: File = "sweep.html") -> None:
        """Write the report, with a column for each value, and its JSON beside it.

        Args:
            out: The page's file.

        Raises:
            AtxError: A file cannot be written.
        """
        write_report([run for runs in self.runs for run in runs], Path(out))


def sweep(
    day: Day,
    agents: Agent | Iterable[Agent],
    name: str,
    values: Iterable[object],
    *,
    seeds: int | Iterable[int] = 10,
    settings: Mapping[str, object] | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Sweep:
    """Run a day once for each value of a setting and each seed.

    Args:
        day: What `load_day` returned.
        agents: Who trades. Each run gets copies of them.
        name: A rule such as `volume_priority`, or `validation_delay_ms`, or an agent's parameter
            such as `BlockWorker.min_spread`. Before the dot goes a class, a subscriber or a user.
        values: The values to try.
        seeds: The seeds, or how many of them to count from 1.
        settings: Other settings, by the same kind of name, that hold for every run.
        workers: How many runs go at once. The default is one for each core.
        progress: Whether to show a progress bar, if there is a terminal or a notebook.

    Returns:
        Each run's figures, and their intervals over the seeds. They do not depend on `workers`.

    Raises:
        AtxError: An argument is not valid. Every value is checked before the first run starts.
        Exception: Whatever an agent raises.
    """
    tried = [native(value) for value in islice(values, MAX_RUNS + 1)]
    chosen = list(
        islice(seeds if isinstance(seeds, Iterable) else range(1, seeds + 1), MAX_RUNS + 1)
    )
    if not 1 <= len(tried) * len(chosen) <= MAX_RUNS:
        raise AtxError(f"a sweep takes a value and a seed at least, and {MAX_RUNS:,} runs at most")
    labels = [f"{name.rpartition('.')[2]} = {recorded(value)}" for value in tried]
    if len(set(labels)) < len(labels) or len(set(chosen)) < len(chosen):
        raise AtxError(
            "a value or a seed is given twice, which would make the intervals too narrow"
        )
    if workers is not None and workers < 1:
        raise AtxError("a sweep needs one worker or more")
    base = Conditions(day, checked(agents)).with_settings((settings or {}).items())
    varied = [base.with_settings([(name, value)]) for value in tried]
    jobs = [
        (label, replace(conditions, seed=seed))
        for label, conditions in zip(labels, varied, strict=True)
        for seed in chosen
    ]
    figures = _run_all(jobs, workers or len(os.sched_getaffinity(0)), progress)
    by_value = [figures[n : n + len(chosen)] for n in range(0, len(jobs), len(chosen))]
    return Sweep(name, tried, by_value)


def _run_all(jobs: list[Job], workers: int, progress: bool) -> list[Figures]:
    console = Console(stderr=True)
    is_hidden = not (progress and (console.is_terminal or console.is_jupyter))

    def watched(steps: Iterable[Figures]) -> Iterable[Figures]:
        return track(steps, "Runs", len(jobs), console=console, transient=True, disable=is_hidden)

    if min(workers, len(jobs)) == 1:
        return list(watched(map(_measure, jobs)))
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(min(workers, len(jobs)), context, _become_worker, (jobs,))
    try:
        # The workers are forked at the first of these, before the bar starts its thread.
        futures = [pool.submit(_measure_job, number) for number in range(len(jobs))]
        list(watched(future.result() for future in as_completed(futures)))
        return [future.result() for future in futures]
    except BrokenExecutor:
        raise AtxError("a worker died, perhaps for lack of memory; try fewer workers") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _become_worker(jobs: Sequence[Job]) -> None:
    global _jobs
    _jobs = jobs
    gc.freeze()  # or the collector walks, and so copies, all that the parent holds
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, with no traceback


def _measure_job(number: int) -> Figures:
    return _measure(_jobs[number])


def _measure(job: Job) -> Figures:
    label, conditions = job
    return measure(replace(conditions, agents=copy.deepcopy(conditions.agents)), label)


def _difference(number: float | None, base: float | None) -> float | None:
    return None if number is None or base is None else number - base
