"""What the model's agents share: a tape, checked parameters, and flow that follows the tape."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from math import isfinite
from numbers import Real
from typing import Any

from atx.errors import AtxError, quoted
from atx.prices import DOLLAR, HALF_CENT, parse_amount, round_down, round_up, to_decimal
from atx_study.agents.agent import Agent
from atx_study.agents.context import Timer
from atx_study.model.tape import TapeSummary

MAX_SHARE = 1_000


class ModelTrader(Agent):
    tape: TapeSummary | None = None
    """The day's `tape`. Without one it takes a made-up tape, of ten sales a second."""

    def on_start(self) -> None:
        self._tape = self.tape or TapeSummary.steady(self.view.board_lots)

    def _check(self, name: str, least: float, most: float, whole: bool = False) -> None:
        """Check a parameter that is a number, unless it is None and so left to the tape."""
        value = getattr(self, name)
        if value is None and getattr(type(self), name) is None:
            return
        is_number = isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
        if not is_number or not least <= value <= most or (whole and value != int(value)):
            kind = "a whole number" if whole else "a number"
            raise self._fault(
                name, f"must be {kind} from {least:,} to {most:,}, not {quoted(value)}"
            )
        setattr(self, name, int(value) if whole else value)

    def _check_dollars(self, name: str) -> None:
        value = getattr(self, name)
        if value is not None or getattr(type(self), name) is not None:
            try:
                setattr(self, name, to_decimal(parse_amount(str(value))))
            except ValueError as error:
                raise self._fault(name, str(error)) from None

    def _fault(self, name: str, complaint: str) -> AtxError:
        return AtxError(f"{type(self).__name__}'s `{name}` {complaint}")


class RestingTrader(ModelTrader):
    """Looks over its intents at fixed intervals, for as long as the session is regular."""

    review_s: float = 5
    """The seconds between two looks."""

    def __post_init__(self) -> None:
        self._check("review_s", 0.001, 86_400)

    def on_start(self) -> None:
        super().on_start()
        self._reviews: Timer | None = None
        self.on_notice({})

    def on_notice(self, notice: dict[str, Any]) -> None:
        if self.view.session == "regular":
            self._reviews = self._reviews or self.call_every(self.review_s, self.review)
        elif self._reviews:
            self._reviews.cancel()
            self._reviews = None

    def review(self) -> None:
        raise NotImplementedError


class FlowTrader(ModelTrader):
    """Acts at random moments, which come when and where the tape has sales."""

    share: float = 0.05
    """How many times it acts for each sale on the tape."""

    def __post_init__(self) -> None:
        self._check("share", 0, MAX_SHARE)

    def on_start(self) -> None:
        super().on_start()
        self._await(self._moments())

    def act(self, symbol: str) -> None:
        raise NotImplementedError

    def _moments(self) -> Iterator[tuple[datetime, str]]:
        return self._tape.arrivals(self.random, self.now, self.share)

    def _await(self, moments: Iterator[tuple[datetime, str]]) -> None:
        if moment := next(moments, None):
            self.call_at(moment[0], self._arrive, moment[1], moments)

    def _arrive(self, symbol: str, moments: Iterator[tuple[datetime, str]]) -> None:
        self.act(symbol)
        self._await(moments)


def on_tick(price: Decimal, upwards: bool) -> Decimal:
    """Round a price to a tick, of which the lowest is half a cent."""
    rounded = round_up(int(price * DOLLAR)) if upwards else round_down(int(price * DOLLAR))
    return to_decimal(max(rounded, HALF_CENT))
