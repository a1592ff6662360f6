"""Follows what the venue published in one run, and measures it. docs/report.md defines each."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import msgspec
from msgspec import Struct

from atx import messages, subjects
from atx.messages.answers import Live
from atx.terms import ATX, subscriber_of
from atx.times import from_datetime
from atx_study.report.breakdown import SIDES
from atx_study.report.data_fitness import IMPORT, DataFitness
from atx_study.report.fills import MeasuredFill, MeasuredInterest
from atx_study.report.markouts import Markouts
from atx_study.report.tallies import Figures, Volumes
from atx_study.report.totals import Totals

FORMAT_VERSION = 1
AUDIT = "atx.audit"
RULES_CHANGED = (
    "The operator changed the rules during the run, so they were not as stated throughout."
)

_Key = tuple[str, str, str]
"""The subject of a user's reports, a symbol and an id."""


class _Stamped(Struct, gc=False):
    at: datetime


class _Notice(_Stamped):
    type: str
    symbol: str = ""
    state: str = ""
    effective_at: datetime | None = None


class _Audited(Struct, gc=False):
    type: str
    shard: int
    match: int = 0
    tier: int = 0
    passive: str = ""


_decode_report = msgspec.json.Decoder(messages.Report).decode
_decode_cbbo = msgspec.json.Decoder(messages.Cbbo).decode
_decode_audited = msgspec.json.Decoder(_Audited).decode
_decode_notice = msgspec.json.Decoder(_Notice).decode
_decode_stamped = msgspec.json.Decoder(_Stamped).decode


class Run:
    def __init__(
        self,
        label: str,
        subscriber: str | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        """Start measuring a run. With a subscriber, read only its reports and the public feeds."""
        self._label, self._subscriber = label, subscriber
        self.parameters = dict(parameters or {})
        self._fitness = DataFitness(self.parameters)
        self.parameters.pop(IMPORT, None)
        self._reports = subjects.REPORTS + (f"{subscriber}." if subscriber else "")
        self._first: datetime | None = None
        self._last: datetime | None = None
        self._live: dict[_Key, MeasuredInterest] = {}
        self._fills: dict[tuple[str, ...], MeasuredFill] = {}
        """The fills that may yet be busted or corrected, and so are not in the totals."""
        self._totals, self._markouts = Totals(), Markouts()
        self._rejected_matches, self._routed = Volumes(), Volumes()
        self._endings: Counter[str] = Counter()
        self._refusals: Counter[str] = Counter()
        self._unknown_fills = self.reports = 0
        self._is_audited = self._has_changed_rules = False
        self._matches: dict[tuple[int, int], _Audited] = {}
        self._judged: _Audited | None = None
        """The match that the reports now coming are about."""
        self._half: dict[int, tuple[object, ...]] = {}
        """By shard, the last trade or rejection of which one side has been seen."""

    def take(self, subject: str, body: bytes | msgspec.Raw) -> None:
        """Take one published message as JSON. Raises msgspec.DecodeError."""
        if subject.startswith(subjects.CBBO):
            self.follow(subject, _decode_cbbo(body))
        elif subject.startswith(self._reports):
            self.follow(subject, _decode_report(body))
        elif subject.startswith(subjects.TRADES):
            self.follow(subject, _decode_stamped(body))
        elif subject == subjects.NOTICES:
            self._notice(_decode_notice(body))
        elif subject == AUDIT and self._subscriber is None:
            self._audit(_decode_audited(body))

    def follow(self, subject: str, message: Any) -> None:
        """Take one message as the venue in this process publishes it."""
        if subject.startswith(subjects.CBBO):
            at = self._passed(message.at)
            self._markouts.quote(at, message.symbol, message.bid, message.offer)
            self._fitness.cbbo(at, message)
        elif subject.startswith(self._reports):
            self._report(subject, message)
        elif subject.startswith(subjects.TRADES):
            self._passed(message.at)
        elif subject in (subjects.NOTICES, AUDIT):
            self.take(subject, msgspec.json.encode(message))

    def carry(self, account: str, intent: Live) -> None:
        """Count what is left of an intent from an earlier day as entered in this run."""
        if (subject := subjects.REPORTS + account).startswith(
            self._reports
        ) and not intent.conditional:
            at, buying = from_datetime(intent.entered_at), intent.side == "buy"
            whose = subscriber_of(account), intent.symbol
            entered = MeasuredInterest("intent", *whose, buying, at, intent.quantity, intent.leaves)
            self._enter((subject, intent.symbol, intent.id), entered)

    def figures(self) -> Figures:
        self._count_fills(from_datetime(self._last) if self._last else 0)
        totals = self._totals.figures(SIDES if self._is_audited else SIDES[:4])
        endings = {name: self._endings[name] for name in ("filled", "cancelled", "expired")}
        resting = totals["intents"]["count"] - sum(endings.values())
        return {
            "label": self._label,
            "subscriber": self._subscriber,
            "parameters": self.parameters,
            "warnings": self._fitness.warnings() + [RULES_CHANGED] * self._has_changed_rules,
            "fitness": [line._asdict() for line in self._fitness.table()],
            "first_at": self._first,
            "last_at": self._last,
            **totals,
            "tiers": totals["tiers"] if self._is_audited else None,
            "intent_endings": endings | {"resting": resting},
            "rejected_matches": self._rejected_matches.figures(
                "not_trading", "outside_quote", "short_sale"
            ),
            "routed": self._routed.figures(),
            "rejected_requests": dict(sorted(self._refusals.items())),
            "fills_left_out": self._unknown_fills,
        }

    def _notice(self, notice: _Notice) -> None:
        at = self._passed(notice.at)
        self._has_changed_rules |= notice.type == "rules"
        if notice.type == "corporate_action" and notice.effective_at is None:
            self._markouts.break_off(at, notice.symbol)
        elif notice.type == "status":
            self._fitness.status(at, notice.symbol, notice.state)
        elif notice.type == "session":
            self._fitness.session(at, notice.state)
            if notice.state == "pre_open":  # R11: yesterday's trades now stand
                self._count_fills(at - 1)

    def _count_fills(self, through: int) -> None:
        self._markouts.finish(through)
        for fill in self._fills.values():
            self._totals.add(fill)
        self._fills = {}

    def _passed(self, at: datetime) -> int:
        if self._last is None or at > self._last:
            self._first, self._last = self._first or at, at
        return from_datetime(at)

    def _audit(self, record: _Audited) -> None:
        self._is_audited, key = True, (record.shard, record.match)
        if record.type == "match":
            self._matches[key] = record
        elif record.type in ("filled", "match_rejected") and record.match:
            judged = self._judged
            is_second = judged is not None and (judged.shard, judged.match) == key
            self._judged = judged if is_second else self._matches.pop(key, None)

    def _report(self, subject: str, report: messages.Report) -> None:
        at = self._passed(report.at)
        self.reports += 1
        if isinstance(report, messages.Rejected):
            self._refusals[report.reason] += 1
            return
        key = subject, report.symbol, report.id
        if isinstance(report, messages.Accepted) and not report.conditional:  # its firm-up counts
            dealer, buying = (
                subscriber_of(subject.removeprefix(subjects.REPORTS)),
                report.side == "buy",
            )
            self._fitness.entered(at, report.symbol)
            sizes = report.quantity, report.quantity
            self._enter(
                key, MeasuredInterest(report.kind, dealer, report.symbol, buying, at, *sizes)
            )
        elif isinstance(report, messages.Busted | messages.Corrected):
            self._amend(key, report)
        elif (interest := self._live.get(key)) is not None:
            self._progress(key, interest, report, at)
            # The Book may cancel its part of an order while ATX's part is still pending.
            is_ending = isinstance(report, messages.Cancelled | messages.Expired)
            if interest.left <= 0 or (is_ending and not report.leaves):
                del self._live[key]
                if interest.kind == "intent":
                    self._endings[report.type] += 1
        elif isinstance(report, messages.Filled) and report.venue == ATX:
            self._unknown_fills += 1

    def _enter(self, key: _Key, interest: MeasuredInterest) -> None:
        self._live[key] = interest
        self._totals.enter(interest, 1, interest.left)

    def _amend(self, key: _Key, report: messages.Busted | messages.Corrected) -> None:
        if isinstance(report, messages.Busted):
            self._fills.pop((*key, report.trade_id), None)
        elif fill := self._fills.get((*key, report.trade_id)):
            fill.shares, fill.price = report.quantity, report.price

    def _progress(
        self, key: _Key, interest: MeasuredInterest, report: messages.Report, at: int
    ) -> None:
        match report:
            case messages.Filled() if report.venue == ATX:
                self._fill(key, interest, report, at)
            case messages.Replaced() if interest.kind == "intent":
                self._totals.enter(interest, 0, report.quantity - interest.quantity)
                interest.quantity, interest.left = report.quantity, report.leaves
            case messages.Routed():
                self._routed.add(report.reason, report.quantity)
                interest.left -= report.quantity
            case messages.MatchRejected():
                judgement = at, report.symbol, report.quantity, report.price, report.reason
                if self._is_first_side(report.shard, judgement, interest.buying):
                    self._rejected_matches.add(report.reason, report.quantity)

    def _is_first_side(self, shard: int, event: tuple[object, ...], buying: bool) -> bool:
        """Whether this is the first report of its trade or rejection, so that each counts once.

        The two sides' reports come together, but a subscriber's run may have only one of them.
        """
        if self._half.pop(shard, None) == (*event, not buying):
            return False
        self._half[shard] = (*event, buying)
        return True

    def _fill(
        self, key: _Key, interest: MeasuredInterest, report: messages.Filled, at: int
    ) -> None:
        interest.left -= report.quantity
        is_first = self._is_first_side(report.shard, (report.trade_id,), interest.buying)
        fill = MeasuredFill(interest, report, at, report.quantity, report.price, is_first)
        self._fills[*key, report.trade_id] = fill
        if (match := self._judged) is not None:
            is_passive = (match.passive == "buyer") == interest.buying
            fill.tier, fill.role = match.tier, "passive" if is_passive else "active"
        if report.bid and report.offer and not report.off_market:
            self._markouts.fill(fill, (report.bid + report.offer) / 2)
