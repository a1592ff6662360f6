"""Spreads a replay over the cores. The output is that of one process, byte for byte.

Most of a day is quotes, and they are lent to workers, each with its own symbols. The trading stays
in this process, in the scenario's order, since reports are numbered and limits held across symbols.
At a control message, a planned change or an array of market data, the workers give the quotes back,
and this process goes on alone for a while.
"""

import multiprocessing
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from multiprocessing.connection import Connection
from operator import attrgetter
from pathlib import Path

import msgspec

from atx.errors import AtxError, FileError
from atx.scenario import parse_scenario
from atx.venue import Venue
from atx_replay.quote_worker import Chunk, Digest, Event, NewCbbo, QuoteHandover, serve
from atx_replay.venue import InProcessVenue

Take = Callable[[int, int, str, bytes], None]
"""Gives the venue one line: its number, time, subject and body."""

SMALLEST_FILE_BYTES = 1 << 17  # a smaller one is done before the workers could help
MOST_WORKERS = 16
SHORT_HANDOVER, LONGEST_PAUSE = 8, 256  # in chunks

_encode = msgspec.msgpack.Encoder().encode
_decode_digest = msgspec.msgpack.Decoder(Digest).decode


def count_workers(path: Path, venue: Venue, jobs: int | None = None) -> int:
    """Return how many quote workers to start, given `jobs` processes in all or one for each core.

    The built-in Book makes the CBBO depend on the trading, and a timeout ties the symbols together.
    """
    if venue.venue.book == "builtin" or venue.venue.quote_timeout:
        return 0
    if jobs is None:
        is_large = path.is_file() and path.stat().st_size >= SMALLEST_FILE_BYTES
        jobs = _count_cores() if is_large else 1
    return min(jobs - 1, max(1, len(venue.symbols)), MOST_WORKERS)


def _count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def quote_workers(path: Path, venue: Venue, count: int) -> Iterator[list[Connection]]:
    """Start the workers, and yield a pipe to each. They fork, so do this before any thread."""
    context, pipes, processes = multiprocessing.get_context("fork"), [], []
    try:
        for number in range(count):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            with theirs:
                arguments = (theirs, pipes, path, venue, number, count)
                (process := context.Process(target=serve, args=arguments, daemon=True)).start()
                processes.append(process)
        yield pipes
    finally:
        for pipe in pipes:
            pipe.close()
        for process in processes:
            process.join()


class ParallelReplay:
    """Replays a scenario with quote workers, which keep one chunk ahead to bound the memory."""

    def __init__(
        self,
        path: Path,
        venue: InProcessVenue,
        workers: list[Connection],
        take: Take,
        write: Callable[[bytes], object],
    ) -> None:
        self._path, self._venue, self._workers = path, venue, workers
        self._take, self._write = take, write
        self._latest = 0
        self._unreadable: FileError | None = None

    def run(self, blocks: Iterable[list[str]]) -> None:
        """Work through the scenario, as `read_blocks` gives it."""
        chunks, pause, alone = self._chunks(blocks), 1, 1
        for chunk in chunks:
            if alone > 0 or not self._latest:
                self._do_alone(chunk)
                alone -= 1
            else:  # each handover copies all the quotes, so short ones are made rarer
                is_short = self._lend(chunk, chunks) < SHORT_HANDOVER
                alone = pause if is_short else 0
                pause = min(2 * pause, LONGEST_PAUSE) if is_short else 1
        if self._unreadable:
            raise self._unreadable

    def _chunks(self, blocks: Iterable[list[str]]) -> Iterator[Chunk]:
        """Yield the file's chunks, and then an empty one.

        A fault in the file is kept in `_unreadable` until the lines before it are done.
        """
        first = 1
        try:
            for texts in filter(None, blocks):
                yield Chunk(first, texts)
                first += len(texts)
        except FileError as error:
            self._unreadable = error
        yield Chunk(first, [])

    def _do_alone(self, chunk: Chunk) -> None:
        lines = parse_scenario(self._path, chunk.texts, chunk.first, self._latest)
        for number, at, subject, body in lines:
            self._take(number, at, subject, body)
            self._latest = at

    def _lend(self, chunk: Chunk, chunks: Iterator[Chunk]) -> int:
        """Have the workers go on from this chunk until they stop. Return how many they finished."""
        shards, finished = self._venue.shards, 0
        published = [shard.disseminator.known.quotes for shard in shards]
        self._send(
            QuoteHandover([s.consolidator.snapshot() for s in shards], published, self._latest)
        )
        self._send(chunk)
        following = next(chunks, chunk)  # it is read while the workers are busy
        while (stop := (digests := self._receive())[0].stopped_after) is None:
            self._send(chunk := following)
            self._apply(digests)
            following, finished = next(chunks, chunk), finished + 1
        self._apply(digests)
        for digest in digests:
            for shard, montages in zip(shards, digest.montages, strict=True):
                shard.montages.update(montages)
        self._do_alone(Chunk(stop + 1, chunk.texts[stop + 1 - chunk.first :]))
        if following is not chunk:
            self._do_alone(following)
        return finished

    def _apply(self, digests: list[Digest]) -> None:
        events: Iterable[Event] = chain(*(digest.events for digest in digests))
        for event in sorted(events, key=attrgetter("number")) if digests[1:] else events:
            if type(event) is NewCbbo:
                self._venue.take_published(event.shard, event.cbbo)
                self._write(event.output)
            else:
                self._take(event.number, event.at, event.subject, event.body)
        self._latest = digests[0].latest
        self._venue.advance(self._latest)

    def _send(self, message: QuoteHandover | Chunk) -> None:
        data = _encode(message)
        with _noticing_death():
            for worker in self._workers:
                worker.send_bytes(data)

    def _receive(self) -> list[Digest]:
        with _noticing_death():
            return [_decode_digest(worker.recv_bytes()) for worker in self._workers]


@contextmanager
def _noticing_death() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise AtxError("a process of the replay has died; --jobs 1 does without them") from None
