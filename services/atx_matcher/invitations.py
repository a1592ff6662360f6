"""R13: each invitation ends once, and counts against its user unless the venue was in the way."""

from collections.abc import Callable
from heapq import heappop

from atx.journal.controls import (
    CorporateAction,
    Delist,
    KillSwitch,
    Outage,
    SetSession,
    Status,
    TradingControl,
)
from atx.journal.invitations import Interrupted, InvitationEnded, InvitationExcused, Outcome
from atx.journal.requests import NewIntent
from atx.journal.waiting import Ending
from atx.rules.conditionals import Invitation, score_after, score_with_a_miss_excused
from atx.terms import subscriber_of
from atx.times import MILLISECOND
from atx_matcher.endings import end
from atx_matcher.interest import LiveIntent
from atx_matcher.security import Security
from atx_matcher.state import State

LONGEST_SILENCE = 750 * MILLISECOND
"""The clock ticks four times a second, so a venue that misses an expiry by more was down."""
OUTAGE, FIRM_UP = "outage", "firm_up"


def end_invitation(state: State, invitation: Invitation, fault: str, at: int) -> None:
    """End an invitation, and update its user's score. An empty `fault` means it was honoured.

    If the new score suspends the user, its conditionals in the symbol are cancelled.
    """
    terms = invitation.conditional
    outcome: Outcome = "honoured" if not fault else "excused" if invitation.excuse else "missed"
    before = state.invitations.score(terms.user, terms.symbol)
    score, reason = score_after(before, outcome), fault and (invitation.excuse or fault)
    ended = InvitationEnded(at, terms.user, terms.id, terms.symbol, reason, score, outcome)
    state.results.append(ended)
    state.invitations.note_end(ended)
    if score.is_suspended and not before.is_suspended:
        security = state.securities[terms.symbol]
        for interest in security.live([terms.user]):
            if interest.terms.conditional:
                end(state, security, interest, Ending("cancelled", reason="suspended"), at)


def cancel_firm_ups(state: State, invitation: Invitation, at: int, reason: str = FIRM_UP) -> None:
    """Cancel what is left of the pair's firm-ups. The reason never says what the other side did."""
    security = state.securities[invitation.conditional.symbol]
    for each in filter(None, (state.invitations.partner_of(invitation), invitation)):
        if (intent := still_live(security, each.firm_up)) is not None:
            end(state, security, intent, Ending("cancelled", reason=reason), at)


def still_live(security: Security, terms: NewIntent | None) -> LiveIntent | None:
    """The intent that was entered with these terms, and not a later one with its id."""
    found = security.find(terms.user, terms.id) if terms else None
    return found if terms and type(found) is LiveIntent and found.terms.at == terms.at else None


def lapse_next(state: State, now: int) -> None:
    """Expire the invitation that is due first, unless it has ended already.

    `now` is the time of the entry that brought the expiry. If that is too late, the venue was down.
    """
    expires, key = heappop(state.lapses)
    invitation = state.invitations.by_key.get(key)
    if invitation is not None and invitation.expires == expires and not invitation.has_ended:
        if now > expires + LONGEST_SILENCE:
            invitation.excuse = invitation.excuse or OUTAGE
        cancel_firm_ups(state, invitation, expires)
        end_invitation(state, invitation, "expired", expires)


def before_control(state: State, change: TradingControl) -> None:
    """End or excuse the open invitations that a control message gets in the way of.

    This comes ahead of the control's own results, so that no new stretch begins between them.
    """

    def is_in_symbol(terms: NewIntent) -> bool:
        return terms.symbol == getattr(change, "symbol", None)

    match change:
        case SetSession(state="closed"):
            _call_off(state, _open(state), "closed", FIRM_UP, change.at)
        case Outage():
            _call_off(state, _open(state), OUTAGE, FIRM_UP, change.at)
        case Delist() | CorporateAction(is_ahead=False):
            reason = "delisted" if isinstance(change, Delist) else "corporate_action"
            _call_off(state, _open(state, is_in_symbol), reason, reason, change.at)
        case SetSession() if change.state != "regular":
            _excuse(state, _open(state), "not_trading", change.at)
        case Status() if change.state != "trading":
            _excuse(state, _open(state, is_in_symbol), "not_trading", change.at)


def before_kill(state: State, kill: KillSwitch) -> None:
    """Excuse the invitations that the operator's kill switch bars. A subscriber's excuses none."""
    if kill.engaged and not kill.by:
        barred = _open(state, lambda t: kill.party in ("", subscriber_of(t.user), t.user))
        _excuse(state, barred, "kill_switch", kill.at)


def interrupted(state: State, entry: Interrupted) -> None:
    _excuse(state, _open(state), OUTAGE, entry.at)


def excuse_miss(state: State, firm_up: NewIntent) -> None:
    """Excuse a miss whose firm-up was stamped in time, but was overtaken by a later stamp."""
    if state.invitations.named_by(firm_up) is None:
        about = (firm_up.at, firm_up.user, firm_up.firm_up, firm_up.symbol)
        score = score_with_a_miss_excused(state.invitations.score(firm_up.user, firm_up.symbol))
        _record_excuse(state, InvitationExcused(*about, "overtaken", score))


def _open(
    state: State, is_wanted: Callable[[NewIntent], bool] = lambda terms: True
) -> list[Invitation]:
    invitations = state.invitations.by_key.values()
    return [each for each in invitations if not each.has_ended and is_wanted(each.conditional)]


def _excuse(state: State, invitations: list[Invitation], reason: str, at: int) -> None:
    """Excuse the invitations, but leave them open, since the obstacle may clear in time."""
    for terms in (each.conditional for each in invitations if not each.excuse):
        score = state.invitations.score(terms.user, terms.symbol)
        excused = InvitationExcused(at, terms.user, terms.id, terms.symbol, reason, score)
        _record_excuse(state, excused)


def _record_excuse(state: State, excused: InvitationExcused) -> None:
    state.results.append(excused)
    state.invitations.note_excuse(excused)


def _call_off(
    state: State, invitations: list[Invitation], excuse: str, reason: str, at: int
) -> None:
    for invitation in invitations:
        invitation.excuse = invitation.excuse or excuse
        cancel_firm_ups(state, invitation, at, reason)
        end_invitation(state, invitation, excuse, at)
