"""What becomes of each message after the logon."""

import logging

from atx_gateway.session.dialect import Fault, Kind, Reason
from atx_gateway.session.envelope import duplicate_fault, envelope_fault
from atx_gateway.session.events import MessageReceived, RejectReceived
from atx_gateway.session.link import Link, LinkPhase
from atx_gateway.session.message import WireMessage

log = logging.getLogger(__name__)


def arrive(link: Link, message: WireMessage, now: float) -> MessageReceived | RejectReceived | None:
    """Take a message from the wire: act on it, keep it for its turn, or turn it away."""
    dialect, inbox, tags = link.dialect, link.inbox, link.dialect.tags
    kind = dialect.kinds.get(message.type)
    seq = message.number(tags.seq)
    if link.phase is LinkPhase.LOGGING_OUT and kind not in (Kind.LOGOUT, Kind.RESEND_REQUEST):
        # We can no longer answer it. It is not counted, so the next logon asks for it again.
        return None
    if seq is None:
        link.drop(f"tag {tags.seq} must be a sequence number", now)
    elif not dialect.same_version(message):
        inbox.count(seq)
        link.log_out("the protocol version must be that of the logon", now)
    elif kind is Kind.LOGOUT:
        inbox.count(seq)
        link.answer_logout(now)
    elif fault := envelope_fault(message, dialect, link.limits, now):
        inbox.count(seq)
        link.reject(message, fault, now)
        link.log_out(fault.text, now, explain=False)
    elif kind is Kind.SEQUENCE_RESET and not message.flag(tags.gap_fill):
        if _is_valid(link, message, now):
            _skip_ahead(link, message, now)
    elif seq == inbox.next_seq:
        return take_turn(link, message, now)
    elif seq < inbox.next_seq and message.flag(tags.poss_dup):
        if fault := duplicate_fault(message, dialect):
            link.reject(message, fault, now)
    elif kind is Kind.RESEND_REQUEST:
        # Answer it out of turn, or two sides that each have a gap would wait for one another.
        if _is_valid(link, message, now):
            _start_resend(link, message, now)
        if seq > inbox.next_seq:
            keep_early(link, message, seq, now, answered=True)
    elif seq > inbox.next_seq:
        keep_early(link, message, seq, now, answered=False)
    else:
        link.drop(too_low(link, seq), now)
    return None


def take_turn(
    link: Link, message: WireMessage, now: float
) -> MessageReceived | RejectReceived | None:
    """Act on the message whose number is due. Even an invalid one uses its number up."""
    tags, seq = link.dialect.tags, link.inbox.next_seq
    link.inbox.count(seq)
    if not _is_valid(link, message, now):
        return None
    match link.dialect.kinds.get(message.type):
        case None:
            repeat = message.flag(tags.poss_dup) or message.flag(tags.poss_resend)
            return MessageReceived(message, seq, repeat)
        case Kind.REJECT:
            return RejectReceived(message)
        case Kind.TEST_REQUEST:
            link.outbox.signal(Kind.HEARTBEAT, [(tags.test_id, message.fields[tags.test_id])], now)
        case Kind.RESEND_REQUEST:
            _start_resend(link, message, now)
        case Kind.SEQUENCE_RESET:
            _skip_ahead(link, message, now)
        case Kind.LOGON if not message.flag(tags.poss_dup):
            link.log_out(f"already logged on: a reset needs {tags.reset}=Y and {tags.seq}=1", now)
    return None


def keep_early(link: Link, message: WireMessage, seq: int, now: float, *, answered: bool) -> None:
    inbox, tags = link.inbox, link.dialect.tags
    inbox.keep(seq, message, answered=answered)
    if link.phase is LinkPhase.LOGGED_ON and inbox.should_ask(seq, now, 2 * link.heartbeat_s):
        everything = [(tags.first, str(inbox.next_seq)), (tags.last, "0")]
        link.outbox.signal(Kind.RESEND_REQUEST, everything, now)


def too_low(link: Link, seq: int) -> str:
    # Some engines read the expected number out of these very words.
    return f"MsgSeqNum too low, expecting {link.inbox.next_seq} but received {seq}"


def own_fault(error: Exception) -> Fault:
    """Turn a bug in the gateway into a reject of this one message.

    Ending the session would recur on every resend.
    """
    log.error("a message could not be read: %s", type(error).__name__)
    return Fault(Reason.OTHER, "the gateway failed on this message; it had no effect")


def _is_valid(link: Link, message: WireMessage, now: float) -> bool:
    try:
        fault = link.dialect.validate(message) or duplicate_fault(message, link.dialect)
    except Exception as error:
        fault = own_fault(error)
    if fault:
        link.reject(message, fault, now)
    return fault is None


def _start_resend(link: Link, request: WireMessage, now: float) -> None:
    tags = link.dialect.tags
    first, last = request.number(tags.first), request.number(tags.last)
    if not first or last is None or 0 < last < first:
        text = f"tag {tags.first} must be from 1 to tag {tags.last}, which is 0 for no end"
        link.reject(request, Fault(Reason.WRONG_VALUE, text, tags.first), now)
    else:
        link.outbox.start_resend(first, last)


def _skip_ahead(link: Link, reset: WireMessage, now: float) -> None:
    tag = link.dialect.tags.new_seq
    new_seq = reset.number(tag) or 0
    if new_seq < link.inbox.next_seq:
        text = f"tag {tag} must be at least {link.inbox.next_seq}"
        link.reject(reset, Fault(Reason.WRONG_VALUE, text), now)
    else:
        link.inbox.skip_to(new_seq)
