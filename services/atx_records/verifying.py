"""Checks a shard's whole record."""

from datetime import date
from typing import NamedTuple

import msgspec

from atx import times
from atx.journal import batch
from atx.journal.batch import JournalError
from atx.runtime.blobs import get_blob
from atx.runtime.stretches import release_of
from atx_carryover.chain import Read
from atx_dissemination import Disseminator
from atx_records.checker import JournalChecker, NotDerived
from atx_records.digests import DayDigest, DayDigests
from atx_records.source import Records

# Release 0.1.0 took these from all of a day's prints, and not only from those that R9 counts.
_CORRECTED_SINCE_FIRST_RELEASE = ("open", "high", "low", "last")


class Verified(NamedTuple):
    messages: int
    skipped: int
    """How many messages were not checked, because their archive files have been taken away."""
    results: int
    pages: int
    not_derived: tuple[NotDerived, ...] = ()
    digests: tuple[DayDigest, ...] = ()
    notes: tuple[str, ...] = ()
    """Each new stretch with its reason, and whatever else could not be checked."""


async def verify_shard(records: Records, shard: int) -> Verified:
    """Check a shard's archive and journal. Raise JournalError or FileError at the first fault."""
    checker, digests = JournalChecker(shard, records.venue), DayDigests()
    messages = skipped = pages = 0
    notes = []
    async for read in records.everything(checker, whole=True):
        skipped = skipped if messages else checker.position
        digests.follow(read, checker.day, is_resumed=not messages and skipped > 0)
        messages += 1
        for subject, page in checker.follow(read):
            if (stored := await get_blob(records.bus, subject)) is None:
                notes += _explain_missing(subject, read, records.venue.storage.history_days)
            elif _page_agrees(subject, stored, msgspec.json.encode(page), read):
                pages += 1
            else:
                notes.append(f"only ATX {release_of(read.batch)} can check the page {subject}")
        digests.note_close(checker.parts)
        if (opened := checker.keeper.opened) is not None:
            notes.append(f"a new stretch begins after message {opened.after:,}: {opened.text}")
    for failure in checker.replica.failures.values():
        raise JournalError(failure)
    return Verified(
        messages,
        skipped if messages else checker.position,
        checker.derived,
        pages,
        tuple(checker.not_derived),
        tuple(digests.found),
        tuple(notes),
    )


def _explain_missing(subject: str, vouching: Read, history_days: int) -> list[str]:
    """Return a note on a missing page, unless it has aged out. Raises JournalError if none may."""
    fault = f"the page of history {subject} is missing"
    if not history_days:
        raise JournalError(fault)
    age = times.date_of(times.now()) - (vouching.day or date.min)
    if age.days >= history_days - 1:  # it may have been stored just before midnight
        return []
    return [f"{fault}, which is a loss unless `history_days` was lower than it is now"]


def _page_agrees(subject: str, stored: bytes, computed: bytes, vouching: Read) -> bool:
    """Whether a stored page of history agrees with the computed one.

    A mismatch raises JournalError, unless another build stored the page and may word it otherwise.
    """
    assert vouching.writer == batch.DISSEMINATION
    if stored == computed:
        return True
    is_first_release = vouching.batch.logic == 1
    ignored = _CORRECTED_SINCE_FIRST_RELEASE if ".summaries" in subject else ()
    if _says_no_more(msgspec.json.decode(stored), msgspec.json.decode(computed), ignored):
        return True
    if is_first_release or vouching.batch.build == Disseminator.build():
        raise JournalError(f"the page of history {subject} does not follow from the journal")
    return False


def _says_no_more(
    stored: object, computed: object, ignored: tuple[str, ...], depth: int = 0
) -> bool:
    """Whether two pages agree, apart from fields that were added after the page was stored."""
    if isinstance(stored, dict) and isinstance(computed, dict):
        return all(computed.get(k) == value for k, value in stored.items() if k not in ignored)
    if isinstance(stored, list) and isinstance(computed, list):
        fits = len(stored) <= len(computed) if depth else len(stored) == len(computed)
        pairs = zip(stored, computed, strict=False)
        return fits and all(_says_no_more(*pair, ignored, depth + 1) for pair in pairs)
    return stored == computed
