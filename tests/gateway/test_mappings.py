"""What FIX and STAMP refuse to read, and the rarer reports that they write, with no session."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest

from atx import messages
from atx.times import from_datetime, parse_time
from atx_gateway import fix
from atx_gateway.entry import blotter as blotters
from atx_gateway.entry.blotter import SessionBlotter
from atx_gateway.entry.model import EarlierReports, Execution, Instruction
from atx_gateway.entry.reports import ReportTranslator, expire_lapsed
from atx_gateway.entry.rulings import ruled
from atx_gateway.fix.mapping import FixMapping
from atx_gateway.session import Fault, Reason, WireMessage
from atx_gateway.stamp.mapping import StampMapping

AT = datetime(2026, 6, 15, 14, tzinfo=UTC)
USER, PRICE = "ALPHA.amy", Decimal("50.01")
FIX_ORDER = "11=a|55=RY|54=1|38=100"
STAMP_ORDER = "81=a|55=RY|5=Buy|64=100"
NEEDS_MIDPOINT = "OrdType (40) P is an intent, and needs ExecInst (18) M"
MISPLACED_PRICE = "Price (44) goes with OrdType (40) 2 or P, and only with them"


def fields_of(text):
    return dict(field.split("=") for field in text.split("|"))


def read(mapping, type, text):
    fields = fields_of(text)
    return mapping.read(WireMessage(type, list(fields.items()), fields, len(text)))


def check_written(mapping, answer, type, text):
    written_type, fields = mapping.write(answer)
    wanted = fields_of(text)
    assert (written_type, {tag: dict(fields).get(tag) for tag in wanted}) == (type, wanted)


class Dealer:
    """A session's blotter, and the reports that come to it."""

    def __init__(self):
        self.blotter, self.enters_all, self._seq = SessionBlotter(USER), True, 0
        self.take = ReportTranslator(self.blotter, self, is_copy=False).take

    def entered(self, report):
        return Instruction("new", report.id, "RY", "buy") if self.enters_all else None

    def report(self, kind, id, *fields, **more):
        self._seq += 1
        return kind(self._seq, 0, AT, USER, id, "RY", *fields, **more)

    def enter(self, id, duration="day", **terms):
        fields = (0, 300, 300, "order", "buy", "CL", duration, Decimal("50.10"))
        self.take(accepted := self.report(messages.Accepted, id, *fields, **terms))
        return accepted

    def trade(self, id):
        accepted = self.enter(id)
        self.take(fill := self.report(messages.Filled, id, 300, 0, 300, PRICE, "RY-A1", 79, "ATX"))
        return EarlierReports(fill, fill, accepted)

    def bust(self, id):
        return self.report(messages.Busted, id, 0, 0, 300, PRICE, "RY-A1", "ATX", "buy", "error")


@pytest.mark.parametrize(
    ("type", "text", "fault"),
    [
        ("q", "11=a|530=3", "MassCancelRequestType (530) 3 is not supported"),
        ("AF", "584=a|585=3", "MassStatusReqType (585) 3 is not supported"),
        ("D", f"{FIX_ORDER}|40=P|44=50", NEEDS_MIDPOINT),
        ("D", f"{FIX_ORDER}|40=P|44=50|18=M|9500=N", NEEDS_MIDPOINT),
        ("D", f"{FIX_ORDER}|40=2", MISPLACED_PRICE),
        ("D", f"{FIX_ORDER}|40=1|44=50", MISPLACED_PRICE),
        (
            "D",
            f"{FIX_ORDER}|40=2|44=50|59=6|432=20260616|126=20260616-15:00:00",
            "give ExpireTime (126) or ExpireDate (432), not both",
        ),
    ],
)
def test_fix_refuses_terms_that_it_cannot_follow(type, text, fault):
    assert read(FixMapping("FIX.4.4"), type, text).fault == fault


@pytest.mark.parametrize(("type", "text"), [("q", "11=a|530=1"), ("AF", "584=a|585=1")])
def test_a_mass_request_for_one_symbol_must_name_it(type, text):
    fault = Fault(Reason.MISSING_TAG, "Symbol (55) is required", "55")
    assert read(FixMapping("FIX.4.4"), type, text) == fault


def test_broker_001_means_anonymous():
    asked = read(FixMapping("FIX.4.4"), "D", f"{FIX_ORDER}|40=1|6774=001")
    assert (asked.fault, asked.terms) == ("", {"quantity": 100, "anonymous": True})


@pytest.mark.parametrize(
    ("type", "text", "reason", "tag"),
    [
        ("Order", f"{STAMP_ORDER}|41=MKT|999=x", Reason.INVALID_TAG, "999"),
        ("Order", STAMP_ORDER, Reason.MISSING_TAG, "41"),
        ("OrderCancel", STAMP_ORDER, Reason.MISSING_TAG, "9020"),
        ("MassCancel", "55=RY", Reason.MISSING_TAG, "81"),
        ("Order", f"{STAMP_ORDER}|41=MKT|5=Cross", Reason.WRONG_VALUE, "5"),
        ("Order", f"{STAMP_ORDER}|41=MKT|9500=yes", Reason.WRONG_VALUE, "9500"),
    ],
)
def test_stamp_names_the_tag_that_is_wrong(type, text, reason, tag):
    fault = read(StampMapping(), type, text)
    assert (fault.reason, fault.tag) == (reason, tag)
    assert fault.text.startswith(f"tag {tag} ")


@pytest.mark.parametrize(("is_last", "flag"), [(False, "N"), (True, "Y")])
def test_stamp_counts_the_answers_to_a_mass_status_and_marks_the_last(is_last, flag):
    (dealer := Dealer()).enter("a")
    order, asked = dealer.blotter.named("RY", "a"), Instruction("mass_status", "all", "", "")
    told = Execution("status", order, "0", AT, "a", asked=asked, total=2, is_last=is_last)

    check_written(StampMapping(), told, "OrderInfo", f"16=Status|81=a|9026=all|9027=2|9028={flag}")


def test_a_rejected_match_gives_its_reason_and_leaves_the_order_live():
    (dealer := Dealer()).enter("a")

    told = dealer.take(dealer.report(messages.MatchRejected, "a", 0, 300, 200, PRICE, "tick_test"))

    assert told.order.is_live
    text = "the match of 200 at 50.01 was rejected"
    for mapping in map(FixMapping, fix.VERSIONS):
        check_written(mapping, told, "8", f"150=D|39=0|378=4|14=0|151=300|58=tick_test: {text}")
    wanted = f"16=MatchRejected|9024=new|72=300|616=tick_test|160={text}"
    check_written(StampMapping(), told, "OrderInfo", wanted)


def test_an_id_that_another_protocol_takes_is_no_longer_this_sessions():
    (dealer := Dealer()).trade("a")
    dealer.enters_all = False

    dealer.enter("a")

    assert dealer.blotter.named("RY", "a") is None
    assert list(dealer.blotter.former) == ["ALPHA.amy-0-1"]


@pytest.mark.parametrize(
    ("expires", "has_lapsed"),
    [
        ("2026-06-15", True),
        ("2026-06-16", False),
        ("2026-06-15T17:00:00-04:00", True),
        ("2026-06-15T17:00:01-04:00", False),
    ],
)
def test_a_dated_order_lapses_only_if_it_expired_by_the_close(expires, has_lapsed):
    (dealer := Dealer()).enter("a", "gtd", expires=expires)
    dealer.blotter.closed_at = parse_time("2026-06-15T17:00:00-04:00")

    lapsed = [(order.id, order.status, order.leaves) for order in expire_lapsed(dealer.blotter)]

    assert lapsed == ([("a", "expired", 0)] if has_lapsed else [])


@pytest.fixture
def forgetful(monkeypatch):
    """A dealer that has forgotten its filled order `a`, and the reports of that order."""
    monkeypatch.setattr(blotters, "MAX_ENDED", 2)
    dealer = Dealer()
    before, *_ = map(dealer.trade, "abc")
    assert dealer.blotter.named("RY", "a") is None
    return dealer, before


def test_a_forgotten_orders_bust_is_sent_with_its_first_id_and_no_average_price(forgetful):
    dealer, before = forgetful

    told = ruled(dealer.blotter, dealer.bust("a"), before, is_copy=False)

    common = "11=a|37=ALPHA.amy-0-1|19=ALPHA.amy-0-2|39=4|54=1|38=300|14=0|151=0|6=0"
    check_written(FixMapping("FIX.4.4"), told, "8", f"150=H|{common}")
    check_written(FixMapping("FIX.4.2"), told, "8", f"20=1|{common}")
    assert dealer.blotter.named("RY", "a") is None


def test_the_bust_is_sent_even_if_the_orders_reports_are_gone_too(forgetful):
    dealer, _ = forgetful

    told = ruled(dealer.blotter, dealer.bust("a"), EarlierReports(), is_copy=False)

    check_written(FixMapping("FIX.4.4"), told, "8", "150=H|11=a|37=NONE|39=4|54=1|14=0|6=0")
    check_written(StampMapping(), told, "TradeRuling", "16=Busted|81=a|40=NONE|5=Buy|9023=0")


@pytest.mark.parametrize(("shares", "status"), [(300, "2"), (200, "4")])
def test_a_forgotten_order_stays_filled_unless_a_correction_takes_shares(forgetful, shares, status):
    dealer, before = forgetful
    fields = (shares, 0, shares, Decimal("50.02"), "RY-A1", "ATX", "buy", "error", 300, PRICE)

    told = ruled(dealer.blotter, dealer.report(messages.Corrected, "a", *fields), before, False)

    check_written(FixMapping("FIX.4.4"), told, "8", f"150=G|39={status}|14={shares}|31=50.02")


def test_a_bust_leaves_alone_a_later_order_with_the_same_id():
    before = (dealer := Dealer()).trade("a")
    dealer.enter("a")
    later = dealer.blotter.named("RY", "a")
    later.named_at = [from_datetime(AT) + 1]

    told = ruled(dealer.blotter, dealer.bust("a"), before, is_copy=False)

    assert (told.order.number, told.order.status) == ("ALPHA.amy-0-1", "cancelled")
    assert (later.status, later.terms["quantity"]) == ("new", 300)
