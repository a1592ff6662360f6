"""The quote service: turns the markets' quotes into the CBBO and the Exchange's own quote (R2)."""

from atx_quotes.consolidator import Consolidator
from atx_quotes.effect import Effect, refuse_unlisted
from atx_quotes.feeds import Feeds

__all__ = ["Consolidator", "Effect", "Feeds", "refuse_unlisted"]
