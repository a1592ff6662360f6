"""A real venue in a temporary folder, whose market a test controls."""

import asyncio
import json
import os
import select
import subprocess
import sys
from collections.abc import Collection
from contextlib import ExitStack, suppress
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, Self, get_args

from atx import AtxError, Refused, subjects, sync
from atx.client.participant import Price
from atx.errors import quoted
from atx.times import from_datetime
from atx.venue import parse_venue, read_venue_text
from atx_host.folder import DataFolder
from atx_testing.rejections import Rejection, RiggedRejections

START_S = 120
STOP_S = 30

Listener = Literal["fix", "stamp", "feed", "web"]
Reason = Literal["outside_quote", "not_trading", "short_sale"]


class ThrowawayVenue:
    """A real venue on loopback, for `with` or `async with`. Nothing is left of it afterwards.

    It starts in the regular session, with no quotes. Its methods block, in an async test too, and
    whatever is sent after one returns meets its effect.

    Args:
        venue_file: The symbols, subscribers and rules. The default has RY and BBD.B, a built-in
            Book, the users ALPHA.amy and BETA.bob, and the administrator ALPHA.root. Whatever the
            file says, no calendar changes the session, and no quote times out.
        serve: Which of `fix`, `stamp`, `feed` and `web` to serve beside NATS.

    Attributes:
        ports: The port of each of those, on 127.0.0.1.

    Raises:
        AtxError: The venue file has a mistake, or the venue cannot start.
    """

    def __init__(
        self, venue_file: str | os.PathLike[str] | None = None, *, serve: Collection[Listener] = ()
    ) -> None:
        if venue_file is None:
            self._text = files("atx_testing").joinpath("venue.toml").read_text()
        else:
            self._text = read_venue_text(Path(venue_file))
        self._general = parse_venue(self._text, str(venue_file)).venue
        self._listeners = [serve] if isinstance(serve, str) else list(serve)
        if not set(self._listeners) <= set(get_args(Listener)):
            raise AtxError(f"`serve` may have only {', '.join(get_args(Listener))}")
        self.ports: dict[str, int] = {}
        self._stack = ExitStack()
        self._running: DataFolder | None = None

    def __enter__(self) -> Self:
        if self._running is not None:
            raise AtxError("this venue is running already")
        try:
            folder = Path(self._stack.enter_context(TemporaryDirectory(prefix="atx-throwaway-")))
            self._start(folder)
            self._running = DataFolder(folder / "data")
            self._operator = self._stack.enter_context(sync.Operator(self.url(subjects.OPERATOR)))
            market = subjects.MARKET_ACCOUNT + self._general.exchange
            self._feed = self._stack.enter_context(sync.MarketFeed(self.url(market), timeout_s=30))
            self._operator.session("regular")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._running = None
        vars(self).pop("_clock", None)
        self._stack.close()

    async def __aenter__(self) -> Self:
        return await asyncio.to_thread(self.__enter__)

    async def __aexit__(self, *exception: object) -> None:
        await asyncio.to_thread(self.__exit__)

    @property
    def data(self) -> Path:
        """The data folder, for a command's `--data`. Raises AtxError unless the venue runs."""
        return self._folder().path

    @property
    def operator(self) -> sync.Operator:
        """The operator's client, for sessions, rules, listings and the rest.

        Raises:
            AtxError: The venue is not running.
        """
        self._folder()
        return self._operator

    def url(self, account: str) -> str:
        """Give an account's address, as `atx credentials` does.

        Args:
            account: Such as `ALPHA.amy`, `market.CHIC`, `operator` or `regulator`.

        Returns:
            Its `nats://account:password@127.0.0.1:port`.

        Raises:
            AtxError: There is no such account, or the venue is not running.
        """
        return self._folder().url(account)

    def password(self, account: str) -> str:
        """Return the password of an account such as `ALPHA.amy`, for FIX, STAMP or HTTP.

        Raises:
            AtxError: There is no such account, or the venue is not running.
        """
        return self._folder().credentials().password(account)

    def client(self, account: str) -> sync.Client:
        """Sign a user in, as to play the other side of a trade.

        Args:
            account: A user, such as `BETA.bob`.

        Returns:
            A blocking client, which is closed with the venue.

        Raises:
            AtxError: There is no such user, or the venue is not running.
        """
        return self._stack.enter_context(sync.Client(self.url(account)))

    def quote(self, symbol: str, bid: Price | None, offer: Price | None, size: int = 1_000) -> None:
        """Set the Exchange's quote. It is the CBBO, unless a built-in Book has a better order.

        Args:
            symbol: A listed symbol.
            bid: The bid, or None for none.
            offer: The offer, or None for none.
            size: The shares on each side. Less than a board lot does not count.

        Raises:
            Refused: The symbol is not listed, or a price is off its tick.
            AtxError: The venue is not running.
        """
        self._folder()
        bids, offers = ([] if price is None else [(price, size)] for price in (bid, offer))
        self._feed.quote(symbol, bids, offers)

    def halt(self, symbol: str) -> None:
        """Stop matching in a symbol until `resume`.

        Raises:
            Refused: The symbol is not listed.
            AtxError: The venue is not running.
        """
        self.operator.status(symbol, "halted")

    def resume(self, symbol: str) -> None:
        """Let a halted symbol trade again.

        Raises:
            Refused: The symbol is not listed.
            AtxError: The venue is not running.
        """
        self.operator.status(symbol, "trading")

    def reject_next_match(
        self, symbol: str | None = None, reason: Reason = "outside_quote"
    ) -> None:
        """Have the Exchange reject one match, so that both sides get `match_rejected`.

        It is the first match of a request that is sent after this call. For more, call it again.

        Args:
            symbol: The symbol of that match. The default is any.
            reason: The reason in the reports.

        Raises:
            Refused: The symbol is not listed, or there is no such reason.
            AtxError: The venue is not running.
        """
        if reason not in get_args(Reason):
            raise Refused("invalid_field", f"`reason` must be one of {', '.join(get_args(Reason))}")
        if symbol is not None and not self.operator.symbols(symbol):
            raise Refused("unknown_symbol", f"{quoted(symbol)} is not listed")
        RiggedRejections(self.data).add(Rejection(symbol and symbol.upper(), reason, self._now()))

    def _now(self) -> int:
        """The venue's own time, as it stamps a request that does nothing."""
        self._clock.cancel("NOTHING", "nothing")
        return from_datetime(self._clock.reports().next(START_S).at)

    @cached_property
    def _clock(self) -> sync.Client:
        venue = self._folder().venue()
        assert venue is not None
        return self.client(list(venue.users())[-1])

    def _folder(self) -> DataFolder:
        if self._running is None:
            raise AtxError("the venue is not running: use `with ThrowawayVenue() as venue`")
        return self._running

    def _start(self, folder: Path) -> None:
        (folder / "venue.toml").write_text(self._text, encoding="utf-8")
        command = [sys.executable, "-P", "-m", "atx_testing.hosting", str(folder), *self._listeners]
        ours = {name: value for name, value in os.environ.items() if not name.startswith("ATX_")}
        log = self._stack.enter_context((folder / "log").open("w+", errors="replace"))
        pipe = subprocess.PIPE
        host = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, env=ours)
        self._stack.enter_context(host)
        self._stack.callback(_stop, host)
        assert host.stdout is not None
        has_spoken = select.select([host.stdout], [], [], START_S)[0]
        if not (ready := has_spoken and host.stdout.readline()):
            said = (folder / "log").read_text(errors="replace").strip()
            raise AtxError(f"the venue did not start: {said or 'it timed out'}")
        self.ports = json.loads(ready)


def _stop(host: subprocess.Popen[bytes]) -> None:
    host.terminate()
    with suppress(subprocess.TimeoutExpired):
        host.wait(STOP_S)
    host.kill()
