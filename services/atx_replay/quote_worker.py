"""A process that does the quote service's work for some of a replay's symbols.

Between two control messages, and with an external Book, a symbol's CBBO follows from its quotes
alone. So it can be worked out and encoded ahead of the trading, and apart from the other symbols.
"""

import signal
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import final

import msgspec
from msgspec import Struct

from atx import subjects
from atx.errors import FileError
from atx.inbound import known_symbol, remembering
from atx.journal.entry import Record
from atx.journal.market import Cbbo, Quote
from atx.scenario import parse_scenario
from atx.venue import Venue
from atx_quotes import Consolidator
from atx_quotes.montage import Montage
from atx_replay.market_data import MarketReader
from atx_replay.output import encode_published
from atx_replay.venue import ReplayDisseminator


class QuoteHandover(Record, tag="handover"):
    """The venue's quotes, by shard. The workers keep them up until they give them back."""

    consolidators: list[bytes]
    published: list[dict[str, Cbbo]]
    latest: int
    """The time of the line before."""


class Chunk(Record, tag="chunk"):
    """Lines as they stand in the file, and the number of the first. An empty chunk is the end."""

    first: int
    texts: list[str]


@final
class NewCbbo(Record, tag=1):
    number: int
    shard: int
    cbbo: Cbbo
    output: bytes
    """The line to write, which is empty if the public CBBO has not changed."""


class PassedOn(Record, tag=2):
    """A line for the venue itself, such as a request."""

    number: int
    at: int
    subject: str
    body: bytes


Event = NewCbbo | PassedOn


class Digest(Record):
    """What is left of a chunk for the venue to do."""

    events: list[Event]
    latest: int
    stopped_after: int | None = None
    """The last line done, if the worker stopped since the next may change quotes in another way."""
    montages: list[dict[str, Montage]] = []
    """The montages of this worker's symbols, by shard, if it has stopped."""


class _About(Struct):
    symbol: str = ""


_ARRAY = ord("[")
_read_about = msgspec.json.Decoder(_About).decode
_read_symbol = remembering(known_symbol)


class QuoteWorker:
    def __init__(
        self, path: Path, venue: Venue, number: int, workers: int, handover: QuoteHandover
    ) -> None:
        self._path, self._markets, self._latest = path, MarketReader(venue), handover.latest
        self._number, self._is_alone, self._exchange = number, workers == 1, venue.venue.exchange
        self._consolidators = [
            Consolidator.restore(*each) for each in enumerate(handover.consolidators)
        ]
        self._disseminators = [ReplayDisseminator(n) for n in range(len(handover.published))]
        for disseminator, published in zip(self._disseminators, handover.published, strict=True):
            disseminator.known.quotes = published
        symbols = (symbol for shard in self._consolidators for symbol in shard.montages)
        self._owners: dict[str | None, int] = {s: n % workers for n, s in enumerate(symbols)}
        self._until = min(shard.due_at for shard in self._consolidators)

    def digest(self, chunk: Chunk) -> Digest:
        """Work through this worker's lines of a chunk, and return what is left for the venue to do.

        Every worker stops at the same line, since each decides that by what all of them see.
        """
        events: list[Event] = []
        done = chunk.first - 1
        with suppress(FileError):  # the venue comes to that line next, and says what is wrong
            lines = parse_scenario(self._path, chunk.texts, chunk.first, self._latest)
            for number, at, subject, body in lines:
                is_market_array = body[0] == _ARRAY and subject.startswith(subjects.MARKET)
                if at >= self._until or subject == subjects.CONTROL or is_market_array:
                    break
                if self._is_alone or self._owner_of(body) == self._number:
                    self._take(number, at, subject, body, events)
                done, self._latest = number, at
            else:
                if chunk.texts:
                    return Digest(events, self._latest)
        montages = [
            {s: montage for s, montage in shard.montages.items() if self._owners[s] == self._number}
            for shard in self._consolidators
        ]
        return Digest(events, self._latest, done, montages)

    def _take(self, number: int, at: int, subject: str, body: bytes, events: list[Event]) -> None:
        if placed := self._markets.read(at, subject, body):
            shard, entry, _ = placed
            if entry.symbol in self._owners:
                if type(entry) is Quote:
                    if results := self._consolidators[shard].apply((entry,)):
                        published = self._disseminators[shard].apply(results)
                        output = encode_published(*published[0]) if published else b""
                        (cbbo,) = results
                        assert type(cbbo) is Cbbo  # with no timeout, a quote has no other result
                        events.append(NewCbbo(number, shard, cbbo, output))
                    return
                if entry.market != self._exchange:
                    return  # R9: only the Exchange's sales matter
        events.append(PassedOn(number, at, subject, body))

    def _owner_of(self, body: bytes) -> int:
        try:
            return self._owners.get(_read_symbol(_read_about(body).symbol), 0)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            return 0


def serve(
    pipe: Connection,
    unused: Iterable[Connection],
    path: Path,
    venue: Venue,
    number: int,
    count: int,
) -> None:
    """Answer each chunk with its digest, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for other in unused:
        other.close()
    decode = msgspec.msgpack.Decoder(QuoteHandover | Chunk).decode
    with suppress(EOFError, ConnectionError):
        while True:
            if isinstance(message := decode(pipe.recv_bytes()), QuoteHandover):
                worker = QuoteWorker(path, venue, number, count, message)
            else:
                pipe.send_bytes(msgspec.msgpack.encode(worker.digest(message)))
