"""R8: an intent whose duration is `fok` matches all its open quantity at once, or none of it."""

from atx_matcher.endings import end
from atx_matcher.interest import LiveIntent
from atx_matcher.matching import KILLED
from atx_matcher.security import Security
from atx_matcher.state import State
from atx_matcher.trader import Trader
from atx_matcher.trial import Trial


def fill_or_kill(
    state: State, security: Security, trader: Trader, intent: LiveIntent, at: int
) -> None:
    """Try out the intent's matches, and make them only if they fill it. Otherwise, cancel it."""
    trial = Trial(state, security, trader, intent, at)
    if trial.failure is None:
        trial.carry_out(state, security, at)
    end(state, security, intent, trial.failure or KILLED, at)
