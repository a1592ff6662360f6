"""Tells the operator what is wrong with one process's clocks."""

from atx.runtime.stopwatch import Stopwatch
from atx.times import DAY, SECOND

TOLERANCE = SECOND // 2
"""Clocks that are closer than this agree."""
LEAP_SHOWN = 60 * SECOND
"""How long a leap's alarm stays. The leap may be over in a moment, and must still be seen."""


def in_words(microseconds: int) -> str:
    """A length of time in words, without its sign."""
    length = abs(microseconds)
    for unit, name in ((DAY, "days"), (3600 * SECOND, "hours"), (60 * SECOND, "minutes")):
        if length >= 2 * unit:
            return f"{length / unit:,.1f} {name}"
    return f"{length / SECOND:.1f} s"


class ClockAlarms:
    def __init__(self, service: str) -> None:
        self._clock = f"the {service} service's clock"
        self._last: tuple[int, int, int] | None = None
        self._leap = ""
        self._leapt_at = 0

    def watch(self, ticked: int, wall: int, stopwatch: Stopwatch) -> bool:
        """Whether the wall clock has leapt since the last call. A machine's sleep is no leap."""
        last, self._last = self._last, (wall - ticked, stopwatch.skipped, stopwatch.faults)
        if last is None:
            return False
        leap, slept = wall - ticked - last[0], stopwatch.skipped - last[1]
        if stopwatch.faults == last[2] and abs(leap - slept) <= TOLERANCE:
            return False
        self._leap = f"leapt {in_words(leap)} {'forward' if leap > 0 else 'back'}"
        self._leapt_at = ticked
        return True

    def forget_leap(self) -> None:
        self._leap = ""

    def alarm(self, ticked: int, skew: int, lead: int, pause: int) -> str | None:
        """Say what is wrong with the clocks, if anything.

        `skew` is this wall clock less the venue's time, and `lead` is the same for the median
        clock.
        """
        if pause:
            return (
                f"{self._clock} passed {in_words(pause)} at once; nothing is stamped until it holds"
            )
        if abs(skew) > TOLERANCE:
            way = "ahead of" if skew > 0 else "behind"
            text = f"clock skew: {self._clock} is {in_words(skew)} {way} the venue's time"
            if abs(skew - lead) > TOLERANCE:
                return f"{text}; correct that machine's clock"
            return f"{text}, like most of the others; if they are right, run `atx confirm-clock`"
        if self._leap and ticked - self._leapt_at < LEAP_SHOWN:
            return f"{self._clock} {self._leap}, and now agrees with the venue's time"
        return None
