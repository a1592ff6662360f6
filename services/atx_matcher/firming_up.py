"""R13: a user answers its invitation with a firm-up, which meets only the other of its pair."""

from atx.journal.requests import NewIntent
from atx.rules.conditionals import Invitation, key_of
from atx.rules.eligibility import within_limit
from atx_matcher.checks import CONDITIONALS_OFF, Refusal
from atx_matcher.cib import BookSide
from atx_matcher.interest import LiveIntent
from atx_matcher.invitations import cancel_firm_ups, end_invitation, excuse_miss, still_live
from atx_matcher.matching import propose, reconsider
from atx_matcher.pairing import price_for, search_for
from atx_matcher.security import ENDED, FREE, Security
from atx_matcher.state import State


def check_firm_up(state: State, security: Security, terms: NewIntent) -> Refusal | None:
    name, invitation = terms.firm_up, state.invitations.named_by(terms)
    if terms.conditional:
        return "invalid_field", "a firm-up cannot be `conditional`"
    if invitation is not None and not invitation.has_ended:
        if terms.side != (side := invitation.conditional.side):
            return "invalid_field", f"`side` must be the invited conditional's, which is {side}"
        return None
    if terms.at < state.invitations.lapsed.get(key_of(terms.user, terms.symbol, name), 0):
        excuse_miss(state, terms)
        return "too_late", "it was in time, but the venue was slow; it does not count against you"
    if security.find(terms.user, name) in (ENDED, FREE):
        return "too_late", f"the invitation {name} is not open: it has expired, or was answered"
    if not state.trading.rules.conditionals:
        return CONDITIONALS_OFF
    return "unknown_target", f"{terms.user} has no invitation in {terms.symbol} named {name}"


def firm_up(state: State, security: Security, invitation: Invitation, at: int) -> None:
    """Take an invitation's firm-up, and match the pair unless the other side has yet to answer.

    The invitation is ended last, so that a new stretch can redo the steps before that.
    """
    terms, partner = invitation.firm_up, state.invitations.partner_of(invitation)
    assert terms is not None
    if partner is None or partner.has_ended:
        own = still_live(security, terms)
        other = still_live(security, partner.firm_up if partner else invitation.other)
        if own is not None and other is not None and own.open and other.open:
            _match(state, security, *((own, other) if invitation.is_active else (other, own)), at)
        cancel_firm_ups(state, invitation, at)
    if terms.quantity < invitation.quantity:
        fault = "too_small"
    elif not within_limit(terms, invitation.conditional.limit):
        fault = "worse_limit"
    else:
        fault = ""
    end_invitation(state, invitation, fault, at)


def _match(
    state: State, security: Security, active: LiveIntent, passive: LiveIntent, at: int
) -> None:
    if not (price := price_for(state, security, active.terms, at)):
        return
    if passive.terms.duration == "fok" and passive.open > active.open:
        return
    alone = BookSide(passive.terms.side == "buy", state.trading.rules.volume_priority)
    alone.rest(passive)
    subscriber = state.traders[active.terms.user].subscriber
    if found := alone.best(search_for(state, security, active, price), subscriber, state.traders):
        quantity = min(active.open, passive.open)
        propose(state, security, active, passive, quantity, price, found[1], at)
        reconsider(state, security, active)  # it may be a firm intent, which rests
