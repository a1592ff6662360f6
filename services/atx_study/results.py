"""Runs a day once, and holds what came of it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from atx import subjects
from atx.messages import Receipt, Refusal
from atx.scenario import Line
from atx_study.agents.agent import Agent
from atx_study.agents.parameters import checked
from atx_study.conditions import Conditions
from atx_study.day import Day, File
from atx_study.recording import Recording
from atx_study.report.files import write_report
from atx_study.report.run import Run
from atx_study.report.tallies import Figures
from atx_study.table import Table


class Results:
    """The tables and figures of one `run`. They show everybody's trading, as no agent sees it.

    Attributes:
        figures: The execution-quality report's measures, as in its JSON.
        parameters: The day, the seed, the rules, the delay and each agent's parameters.
        warnings: Why the figures may not mean what they seem to.
    """

    def __init__(self, recording: Recording, figures: Figures) -> None:
        self._recording, self.figures = recording, figures
        self.parameters: dict[str, Any] = figures["parameters"]
        self.warnings: list[str] = figures["warnings"]

    @cached_property
    def fills(self) -> Table:
        """A row for each side of each trade, as it stands after any bust or correction."""
        return self._recording.fills()

    @cached_property
    def trades(self) -> Table:
        """A row for each trade, public or off-market, as it stands after any bust or correction."""
        return self._recording.trades()

    @cached_property
    def quotes(self) -> Table:
        """A row for each change of a CBBO."""
        return self._recording.quotes()

    @cached_property
    def requests(self) -> Table:
        """A row for each request, the scenario's or an agent's, at the time that it arrived."""
        return self._recording.requests()

    @cached_property
    def reports(self) -> Table:
        """A row for each report to any user."""
        return self._recording.reports()

    def report(self, out: File = "report.html") -> None:
        """Write the execution-quality report as a page, with its JSON beside it.

        Args:
            out: The page's file.

        Raises:
            AtxError: A file cannot be written.
        """
        write_report([self.figures], Path(out))

    def __repr__(self) -> str:
        trades = sum(kind["count"] for kind in self.figures["trades"].values())
        entered = (f"{self.figures[kind]['count']:,} {kind}" for kind in ("intents", "orders"))
        rejected = self.figures["rejected_requests"].items()
        parts = [*entered, f"{trades:,} trades in ATX", *(f"{n:,} {why}" for why, n in rejected)]
        return "\n".join([f"Results({', '.join(parts)})", *self.warnings])


def run(
    day: Day,
    agents: Agent | Iterable[Agent] = (),
    *,
    rules: Mapping[str, object] | None = None,
    seed: int = 1,
    validation_delay_ms: float | Decimal = 0,
    until: datetime | None = None,
) -> Results:
    """Run a day through the venue's own logic, in this process and on the day's clock.

    Args:
        day: What `load_day` returned.
        agents: Who trades, besides the day's own requests. A user that the venue lacks is added.
        rules: Keys of the venue file's `[rules]`, in place of its values.
        seed: The same seed always gives the same results.
        validation_delay_ms: How long a match takes to reach the Exchange.
        until: When the run ends. By default, it ends at the day's last line.

    Returns:
        The fills, trades, quotes, requests and reports, and the report's figures.

    Raises:
        AtxError: An argument is not valid, or a line of the scenario cannot be read.
        Exception: Whatever an agent raises.
    """
    conditions = Conditions(day, checked(agents), rules or {}, validation_delay_ms, seed, until)
    recording = Recording()
    return Results(recording, measure(conditions, "run", recording))


def measure(conditions: Conditions, label: str, recording: Recording | None = None) -> Figures:
    """Play a run, and return the report's figures on it."""
    measured = Run(label, parameters=conditions.parameters())
    refusals: Counter[str] = Counter()
    first_refusals: dict[str, str] = {}

    def publish(subject: str, message: Any) -> None:
        measured.follow(subject, message)
        if recording is not None:
            recording.take_published(subject, message)

    def sent(line: Line, receipts: Sequence[Receipt]) -> None:
        if recording is not None:
            recording.take_sent(line, receipts)
        for receipt in receipts:
            if type(receipt) is Refusal:
                refusals[receipt.reason] += 1
                if receipt.reason not in first_refusals:
                    first_refusals[receipt.reason] = f"{_source(line)}: {receipt.text}"

    conditions.play(publish, sent, audit=True)
    figures = measured.figures()
    figures["warnings"] += [
        f"Refused as {reason}: {count:,}. The first was {first_refusals[reason]}"
        for reason, count in refusals.items()
    ]
    return figures


def _source(line: Line) -> str:
    return (
        f"line {line.number}" if line.number else f"{line.subject.removeprefix(subjects.INTAKE)}'s"
    )
