"""R13: what is large, and the account of invitations that follows from the matcher's results."""

from msgspec import Struct

from atx.journal.entry import Record
from atx.journal.invitations import InvitationEnded, InvitationExcused, Outcome, Paired, Score
from atx.journal.requests import NewIntent
from atx.prices import DOLLAR

# UMIR 6.6
LARGE_LOTS, LARGE_VALUE_WITH_LOTS, LARGE_VALUE = 50, 30_000 * DOLLAR, 100_000 * DOLLAR
JUDGED_FROM_INVITATION, LEAST_PERCENT_HONOURED = 10, 70


def least_large(price: int, board_lot: int) -> int:
    """The fewest shares that are large at that price."""
    by_lots = max(LARGE_LOTS * board_lot, LARGE_VALUE_WITH_LOTS // price)
    return min(by_lots, LARGE_VALUE // price) + 1


def key_of(user: str, symbol: str, id: str = "") -> str:
    """An invitation's key or, without an id, a score's."""
    return f"{user} {symbol} {id}"


def score_after(score: Score, outcome: Outcome) -> Score:
    honoured = score.honoured + (outcome == "honoured")
    missed = score.missed + (outcome == "missed")
    is_suspended = score.is_suspended or _is_too_low(honoured, missed)
    return Score(honoured, missed, score.excused + (outcome == "excused"), is_suspended)


def score_with_a_miss_excused(score: Score) -> Score:
    is_suspended = score.is_suspended and _is_too_low(score.honoured, score.missed - 1)
    return Score(score.honoured, score.missed - 1, score.excused + 1, is_suspended)


def _is_too_low(honoured: int, missed: int) -> bool:
    counted = honoured + missed
    return counted >= JUDGED_FROM_INVITATION and 100 * honoured < LEAST_PERCENT_HONOURED * counted


class Invitation(Record):
    conditional: NewIntent
    other: NewIntent
    """The other of its pair, which is a conditional or a firm intent."""
    is_active: bool
    """Whether the conditional arrived after the other."""
    quantity: int
    """The fewest shares that a firm-up needs to honour the invitation."""
    expires: int
    firm_up: NewIntent | None = None
    excuse: str = ""
    has_ended: bool = False

    @property
    def key(self) -> str:
        return key_of(self.conditional.user, self.conditional.symbol, self.conditional.id)


class Invitations(Struct):
    by_key: dict[str, Invitation] = {}
    """The invitations, by `key_of`. Each stays until both of its pair have ended."""
    scores: dict[str, Score] = {}
    lapsed: dict[str, int] = {}
    """The expiry time of each invitation missed for want of a firm-up since the last close."""

    def score(self, user: str, symbol: str) -> Score:
        return self.scores.get(key_of(user, symbol)) or Score()

    def named_by(self, firm_up: NewIntent) -> Invitation | None:
        return self.by_key.get(key_of(firm_up.user, firm_up.symbol, firm_up.firm_up))

    def partner_of(self, invitation: Invitation) -> Invitation | None:
        """The other invitation of its pair, if both are conditionals."""
        other = invitation.other
        return (
            self.by_key[key_of(other.user, other.symbol, other.id)] if other.conditional else None
        )

    def note_pair(self, pair: Paired) -> list[Invitation]:
        sides = (pair.passive, pair.active, False), (pair.active, pair.passive, True)
        made = [Invitation(*s, pair.quantity, pair.expires) for s in sides if s[0].conditional]
        self.by_key |= {invitation.key: invitation for invitation in made}
        return made

    def note_firm_up(self, firm_up: NewIntent) -> Invitation:
        invitation = self.by_key[key_of(firm_up.user, firm_up.symbol, firm_up.firm_up)]
        invitation.firm_up = firm_up
        return invitation

    def note_end(self, ended: InvitationEnded) -> None:
        self.scores[key_of(ended.user, ended.symbol)] = ended.score
        invitation = self.by_key[key_of(ended.user, ended.symbol, ended.id)]
        invitation.has_ended, partner = True, self.partner_of(invitation)
        if ended.outcome == "missed" and invitation.firm_up is None:
            self.lapsed[invitation.key] = invitation.expires
        if partner is None or partner.has_ended:
            for each in filter(None, (invitation, partner)):
                del self.by_key[each.key]

    def note_excuse(self, excused: InvitationExcused) -> None:
        self.scores[key_of(excused.user, excused.symbol)] = excused.score
        key = key_of(excused.user, excused.symbol, excused.id)
        if key in self.by_key:
            self.by_key[key].excuse = excused.reason
        else:
            del self.lapsed[key]

    def close(self) -> None:
        self.scores, self.lapsed = {}, {}
