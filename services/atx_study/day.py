"""A day to study: a scenario, and the venue that it runs on."""

import copy
import dataclasses
import os
import shutil
import warnings
import weakref
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count
from pathlib import Path
from tempfile import mkdtemp
from typing import Any
from zoneinfo import ZoneInfo

from atx.errors import AtxError, FileError, quoted
from atx.faults import hint
from atx.scenario import Line, read_scenario
from atx.terms import ANONYMOUS_BROKER
from atx.textfile import Opener, open_binary, read_lines
from atx.venue import MAX_USERS, Subscriber, User, Venue, load_venue
from atx_replay.recorded import OWN_LINES
from atx_study.agents.simulator import Simulator
from atx_study.importing import ImportOptions, import_files
from atx_study.model.foresight import Foresight
from atx_study.model.survey import Survey
from atx_study.model.tape import TapeSummary
from atx_study.provenance import noted_parameters
from atx_study.report.data_fitness import IMPORT, import_parameters

MAX_BROKER = 999

File = str | os.PathLike[str]


class Day:
    """A scenario and its venue, from `load_day`. Each run reads the scenario from the disk.

    Attributes:
        scenario: The scenario's file.
        venue: The venue file's contents, which you may change between runs.
        name: What a run's parameters call the day.
        summary: What the importer said of the files, such as each thing that it assumed.
        origin: What the importer has to tell a report.
    """

    def __init__(self, scenario: Path, venue: Venue, opener: Opener = open_binary) -> None:
        if scenario.exists() and not scenario.is_file():
            raise FileError(f"{scenario} must be a file, since it is read more than once")
        self.scenario, self.venue, self.name = scenario.absolute(), venue, scenario.name
        self.summary = ""
        self.origin = {IMPORT: noted_parameters(scenario).get(IMPORT, {})}
        self._opener = opener
        if (first := next(read_scenario(scenario), None)) is None:
            raise FileError(f"{scenario}: the scenario has no lines")
        self.is_exported = first.subject.startswith(OWN_LINES)

    def __repr__(self) -> str:
        symbols, markets = len(self.venue.symbols), len(self.venue.venue.markets)
        return f"Day({self.name}: {symbols=}, {markets=})\n{self.summary}".strip()

    def lines(self) -> Iterator[Line]:
        """Return the scenario's lines from its start. Reading a bad one raises `FileError`."""
        return read_scenario(self.scenario, self._opener)

    @property
    def tape(self) -> TapeSummary:
        """The regular session's sales and spreads. The first use takes as long as a run.

        Raises:
            FileError: The day is an exported one, or has no sound CBBO in the regular session.
        """
        return self._findings[0]

    @property
    def foresight(self) -> Foresight:
        """The day's midpoints over time, for an informed trader. It costs and raises as `tape`."""
        return self._findings[1]

    def venue_with(self, accounts: Iterable[str]) -> Venue:
        """Return a copy of the venue, with a trader added for each of `accounts` that it lacks.

        Raises:
            AtxError: No broker number is left for a new firm, or there would be too many users.
        """
        venue = copy.deepcopy(self.venue)
        firms, users = {firm.id: firm for firm in venue.subscribers}, venue.users()
        taken = {firm.broker for firm in venue.subscribers}
        brokers = (number for number in count(ANONYMOUS_BROKER + 1) if number not in taken)
        for account in dict.fromkeys(accounts):
            firm, _, user = account.partition(".")
            if firm not in firms:
                if (broker := next(brokers)) > MAX_BROKER:
                    raise AtxError(
                        f"no broker number is left for the firm {firm}: each firm needs its own, "
                        f"from {ANONYMOUS_BROKER + 1} to {MAX_BROKER}"
                    )
                venue.subscribers.append(firms.setdefault(firm, Subscriber(firm, broker)))
            if account not in users:
                firms[firm].users.append(User(user))
        if len(venue.users()) > MAX_USERS:
            raise AtxError(f"a venue may have {MAX_USERS:,} users at most")
        return venue

    def check_takes_agents(self) -> None:
        """Raise `FileError` for an exported day, which takes no agents, rules or delay."""
        if self.is_exported:
            raise FileError(
                f"{self.name} is an exported day, whose timing takes no more lines, rules or delay"
            )

    @cached_property
    def _findings(self) -> tuple[TapeSummary, Foresight]:
        self.check_takes_agents()
        survey = Survey("SURVEY.survey", receive_latency_ms=0)
        simulator = Simulator(self.venue, [survey], lambda subject, message: None, survey.take_line)
        simulator.run(self.lines(), self.name)
        tape, foresight = survey.findings()
        if not tape.symbols:
            raise FileError(
                f"{self.name} has no quote of a listed symbol in the regular session that makes "
                "a sound CBBO, so nothing could match"
            )
        return tape, foresight


def load_day(
    *files: File | Iterable[File], venue: File | Venue | None = None, **options: Any
) -> Day:
    """Load a scenario, or import vendors' files of quotes, sales and requests.

    Args:
        *files: One scenario, or any files that `atx import` takes. A list or a glob will do.
        venue: The venue file. By default it is the one that the import makes or, for a scenario,
            the `venue.toml` beside it.
        **options: For an import: `exchange`, `always_open`, and the fields of `ImportOptions`,
            such as `symbols=["RY"]` or `start="10:00"`.

    Returns:
        The day. Printing it shows what the importer assumed. Unfit data gives a warning.

    Raises:
        AtxError: A file cannot be read, or an option is wrong. The text says where and why.
    """
    groups = ([given] if isinstance(given, str | os.PathLike) else given for given in files)
    if not (paths := [Path(file) for group in groups for file in group]):
        raise AtxError("name a scenario, or the files to import")
    settings = venue if venue is None or isinstance(venue, Venue) else load_venue(Path(venue))
    if not any(map(_is_scenario, paths)):
        return _imported(paths, settings, options)
    if len(paths) > 1 or options:
        raise AtxError("a scenario is loaded alone, with no other file and no import option")
    if settings is None and not (beside := paths[0].with_name("venue.toml")).exists():
        raise FileError(
            f"{paths[0]} has no venue.toml beside it; name its venue file with `venue=`"
        )
    return Day(paths[0], settings or load_venue(beside))


def _is_scenario(path: Path) -> bool:
    try:
        first = next((line for line in read_lines(path) if line.strip()), "")
    except FileError:
        return False  # the importer reads more formats, and will say what is wrong
    return ".jsonl" in path.suffixes or (first.lstrip().startswith("{") and '"subject"' in first)


def _imported(paths: list[Path], venue: Venue | None, options: dict[str, Any]) -> Day:
    own = {name: options.pop(name) for name in ("exchange", "always_open") if name in options}
    settings, folder = _import_options(options), Path(mkdtemp(prefix="atx-day-"))
    try:
        imported = import_files(paths, folder / "day.jsonl", settings, **own)
        day = Day(imported.scenario, venue or load_venue(imported.venue))
    except BaseException:
        shutil.rmtree(folder)
        raise
    weakref.finalize(day, shutil.rmtree, folder, ignore_errors=True)
    day.name, day.origin = ", ".join(path.name for path in paths), import_parameters(imported)
    day.summary = "\n".join(x for x in imported.summary.splitlines() if str(folder) not in x)
    for warning in imported.warnings:
        warnings.warn(warning, stacklevel=3)
    return day


def _import_options(options: dict[str, Any]) -> ImportOptions:
    names = [field.name for field in dataclasses.fields(ImportOptions)]
    for name in options.keys() - names:
        choices = hint(name, names) or f"; there are {', '.join(names)}, exchange and always_open"
        raise AtxError(f"an import has no option {quoted(name)}{choices}")
    for name in ("symbols", "layouts"):
        if isinstance(options.get(name), str):
            options[name] = options[name].split(",")
    if isinstance(zone := options.get("zone"), str):
        try:
            options["zone"] = ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise AtxError(f"`zone` must be like America/Vancouver, not {quoted(zone)}") from None
    return ImportOptions(**options)
