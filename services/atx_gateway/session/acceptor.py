"""The session as the layer above sees it. The package's docstring shows how it is driven."""

from collections.abc import Iterable
from dataclasses import replace

from atx_gateway.session import sequencing
from atx_gateway.session.dialect import Dialect, Fault, Kind
from atx_gateway.session.envelope import envelope_fault, logon_problem
from atx_gateway.session.events import Event, LogonRequested, ResetRequested
from atx_gateway.session.inbox import InboundSequence
from atx_gateway.session.limits import SessionLimits
from atx_gateway.session.link import Link, LinkPhase
from atx_gateway.session.message import Fields, Garbled, OversizeError, WireMessage
from atx_gateway.session.stored import Sent, SequenceNumbers, SessionCheckpoint


class NotLoggedOnError(Exception):
    """The message was not taken: it has no number, and is not stored."""


class Acceptor:
    def __init__(self, dialect: Dialect, now: float, limits: SessionLimits | None = None) -> None:
        self._dialect = dialect
        self._limits = limits or SessionLimits()
        self._link = Link(dialect, self._limits, now)
        self._logon: WireMessage | None = None  # until it is accepted or refused
        self._stored: SequenceNumbers | None = None  # None unless a logon was accepted
        self._reset = False
        self._resetting: WireMessage | None = None  # a logon within the session
        self._awaiting_page = False
        self._garbled_bytes = 0

    @property
    def logged_on(self) -> bool:
        """Whether `send` takes a message. Any call, `send` included, may end this."""
        return self._link.phase is LinkPhase.LOGGED_ON

    @property
    def next_in(self) -> int:
        """The client's next number. Each earlier one was handed out, or the client skipped it."""
        return self._link.inbox.next_seq

    @property
    def unflushed_bytes(self) -> int:
        return self._link.outbox.unflushed_bytes

    @property
    def is_resending(self) -> bool:
        """Whether a resend is under way, during which new messages are held back."""
        return self._link.outbox.page is not None

    @property
    def deadline(self) -> float:
        """When to call `next_event` even if nothing has arrived."""
        return self._link.deadline

    def receive(self, data: bytes) -> None:
        parser, limit = self._dialect.parser, self._limits.max_unread_bytes
        if len(parser.buffer) + len(data) > limit:
            self._link.close(f"more than {limit} bytes arrived before they could be read")
        elif self._link.phase is not LinkPhase.CLOSED:
            parser.feed(data)

    def connection_lost(self) -> None:
        """Tell the session that the socket has closed.

        Call this after the last `next_event`, because any input that is still unread is dropped.
        """
        self._link.close("the connection was lost")

    def next_event(self, now: float) -> Event | None:
        """Work through the input as far as the next event. None means wait."""
        link = self._link
        logon, self._resetting = self._resetting, None
        if logon and self.logged_on:
            link.inbox = InboundSequence(self._limits.max_early_bytes)
            link.outbox.next_seq, self._reset = 1, True
            self._answer_logon(logon, now)
        while link.phase is not LinkPhase.CLOSED:
            if link.phase is LinkPhase.AUTHENTICATING or self._awaiting_page:
                break
            if link.outbox.page:
                self._awaiting_page = True
                return link.outbox.page
            event: Event | None
            if self.logged_on and (message := link.inbox.take_due()):
                event = sequencing.take_turn(link, message, now)
            elif (message := self._read(now)) is None:
                break
            elif link.phase is LinkPhase.CONNECTED:
                event = self._read_logon(message, now)
            elif self._is_reset(message, now):
                self._resetting, event = message, ResetRequested()
            else:
                event = sequencing.arrive(link, message, now)
            if event:
                return event
            self._bound_output(now)
        link.run_timers(now)
        closed, link.closed = link.closed, None
        return closed

    def accept(self, numbers: SequenceNumbers, now: float) -> None:
        """Let the logon in, carrying on from the stored numbers. Check `logged_on` afterwards."""
        if (logon := self._take_logon()) is None:
            return
        link, tags = self._link, self._dialect.tags
        self._stored, self._reset = numbers, logon.flag(tags.reset)
        if not self._reset:
            link.inbox.next_seq, link.outbox.next_seq = numbers.next_in, numbers.next_out
        link.phase = LinkPhase.LOGGED_ON
        link.heard(now)
        self._answer_logon(logon, now)

    def refuse(self, why: str, now: float, *, quietly: bool = False) -> None:
        """Turn the logon away. There will be no checkpoint, so nothing stored can change."""
        if (logon := self._take_logon()) is None:
            return
        if not quietly and self._dialect.may_explain_refusal(logon):
            self._link.log_out(why, now)
        self._link.close(why)

    def send(self, type_: str, fields: Fields, now: float) -> None:
        """Send an application message. Empty fields are left out; header fields go first."""
        if not self.logged_on:
            raise NotLoggedOnError
        self._link.outbox.send(type_, fields, now)
        self._bound_output(now)

    def send_unstored(self, type_: str, fields: Fields, now: float) -> None:
        """Send a message that is soon out of date, and so is never sent again."""
        if self.logged_on:
            self._link.outbox.send_unstored(type_, fields, now)

    def repeat(self, earlier: Sent, now: float) -> None:
        """Send a message of an earlier numbering again, marked as a possible resend."""
        # A reject names a number that has no meaning now.
        if self.logged_on and self._dialect.kinds.get(earlier.type) is not Kind.REJECT:
            self._link.outbox.repeat(earlier, now)

    def reject(self, message: WireMessage, fault: Fault, now: float) -> None:
        """Reject a received message as the session itself would."""
        self.send(*self._dialect.rejection(message, fault), now)

    def resend(self, stored: Iterable[Sent], now: float) -> None:
        """Answer a `ResendWanted`. A number that is not among `stored` is gap filled."""
        if self._link.phase is not LinkPhase.CLOSED:
            self._awaiting_page = False
            self._link.outbox.resend(stored, now)
            # We read nothing during the resend, so the client is not to blame for the silence.
            self._link.heard(now)
            self._bound_output(now)

    def log_out(self, why: str, now: float) -> None:
        """Begin an orderly end. `Closed` follows the client's answer, or a short wait."""
        if self._stored is None:
            self._link.close(why)
        else:
            self._link.log_out(why, now)

    def flush(self) -> tuple[SessionCheckpoint | None, bytes]:
        """Return a checkpoint to store, if anything changed, and the bytes to write after it."""
        sent, data = self._link.outbox.take()
        numbers = SequenceNumbers(self._link.inbox.next_seq, self._link.outbox.next_seq)
        if self._stored is None or (numbers == self._stored and not self._reset):
            return None, data
        checkpoint = SessionCheckpoint(numbers, sent, self._reset)
        self._stored, self._reset = numbers, False
        return checkpoint, data

    def _answer_logon(self, logon: WireMessage, now: float) -> None:
        link, tags = self._link, self._dialect.tags
        inbox, outbox = link.inbox, link.outbox
        link.heartbeat_s = logon.number(tags.heartbeat) or 0
        seq, expected = logon.number(tags.seq) or 0, logon.number(tags.next_expected)
        if seq < inbox.next_seq:
            link.drop(sequencing.too_low(link, seq), now)
            return
        if self._reset:
            expected = expected and 1
        if expected and expected > outbox.next_seq:
            text = f"tag {tags.next_expected} is {expected}, but {outbox.next_seq} is the next"
            link.drop(text, now)
            return
        is_early, has_missed = seq > inbox.next_seq, expected and expected < outbox.next_seq
        inbox.count(seq)
        answer = [*self._dialect.logon_fields, (tags.heartbeat, str(link.heartbeat_s))]
        answer.append((tags.reset, "Y" if self._reset else ""))
        answer.append((tags.next_expected, str(inbox.next_seq) if expected else ""))
        outbox.signal(Kind.LOGON, answer, now)
        if is_early:
            if expected:  # our answer has told it where to resend from
                inbox.should_ask(seq, now, 0)
            sequencing.keep_early(link, logon, seq, now, answered=True)
        if expected and has_missed:
            outbox.start_resend(expected, 0)

    def _is_reset(self, message: WireMessage, now: float) -> bool:
        dialect, limits = self._dialect, self._limits
        return (
            dialect.kinds.get(message.type) is Kind.LOGON
            and self.logged_on
            and message.flag(dialect.tags.reset)
            and not message.flag(dialect.tags.poss_dup)
            and dialect.same_version(message)
            and not envelope_fault(message, dialect, limits, now)
            and not logon_problem(message, dialect, limits)
        )

    def _read(self, now: float) -> WireMessage | None:
        try:
            while isinstance(frame := self._dialect.parser.next_frame(), Garbled):
                self._garbled_bytes += frame.size
                if self._stored is None or self._garbled_bytes > self._limits.max_garbled_bytes:
                    self._link.drop(f"garbled input: {frame.why}", now)
        except OversizeError as error:
            self._link.drop(str(error), now)
            return None
        if frame:
            self._garbled_bytes = 0
            self._link.heard(now)
        return frame

    def _read_logon(self, message: WireMessage, now: float) -> LogonRequested | None:
        link, dialect = self._link, self._dialect
        dialect.client = message.fields.get(dialect.tags.sender, "")
        if dialect.kinds.get(message.type) is not Kind.LOGON:
            link.close("the first message must be a logon")
        elif (request := dialect.read_logon(message)) is None:
            link.close("the logon's protocol version is not supported")
        elif fault := envelope_fault(message, dialect, self._limits, now):
            link.close(fault.text)
        else:
            link.phase, self._logon = LinkPhase.AUTHENTICATING, message
            if (problem := logon_problem(message, dialect, self._limits)) is None:
                seq = message.number(dialect.tags.seq) or 0
                return replace(request, seq=seq, resets=message.flag(dialect.tags.reset))
            self.refuse(problem, now)
        return None

    def _take_logon(self) -> WireMessage | None:
        """Return the logon that awaits an answer, or None if the connection has closed."""
        logon, self._logon = self._logon, None
        if self._link.phase is LinkPhase.CLOSED:
            return None
        if logon is None:
            raise RuntimeError("no logon awaits a verdict")
        return logon

    def _bound_output(self, now: float) -> None:
        if self._link.outbox.unflushed_bytes > self._limits.max_unflushed_bytes:
            self._link.drop("messages are not being read as fast as they are caused", now)
