"""The report's two kinds of plot, as inline SVG. A series is a run, and has its colour by class."""

from collections.abc import Callable, Sequence
from html import escape
from math import floor, log10

COLOURS = 12
WIDTH, HEIGHT = 480, 230
LEFT, RIGHT, TOP, BOTTOM = 56, 18, 12, 26

Show = Callable[[float], str]
Series = Sequence[float | None]
Spans = Sequence[tuple[float | None, float | None]]
"""The low and the high of each value's interval."""


class _Frame:
    """A value axis that includes zero, with round steps."""

    def __init__(self, title: str, values: list[float], show: Show) -> None:
        low, high = min([0, *values]), max([0, *values])
        rough = (high - low or 1) / 4
        magnitude = 10.0 ** floor(log10(rough))
        step = next(magnitude * n for n in (1, 2, 5, 10) if magnitude * n >= rough)
        steps = range(floor(low / step), max(-floor(-high / step), low == high) + 1)
        self._low, self._high, self._title = steps[0] * step, steps[-1] * step, title
        self.parts: list[str] = []
        for y, number in ((self.y(n * step), n) for n in steps):
            style = "rule" if number else "zero"
            self.parts.append(f'<path class="{style}" d="M{LEFT} {y:.1f}H{WIDTH - RIGHT}"/>')
            self.text(LEFT - 6, y + 4, show(number * step), "end")

    def x(self, fraction: float) -> float:
        return LEFT + fraction * (WIDTH - LEFT - RIGHT)

    def y(self, value: float) -> float:
        return TOP + (self._high - value) / (self._high - self._low) * (HEIGHT - TOP - BOTTOM)

    def text(self, x: float, y: float, text: str, anchor: str = "middle") -> None:
        place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
        self.parts.append(f"<text {place}>{escape(text)}</text>")

    def label(self, fraction: float, text: str) -> None:
        self.text(self.x(fraction), HEIGHT - 8, text)

    def __str__(self) -> str:
        title = escape(self._title)
        return (
            f'<figure><figcaption>{title}</figcaption><svg role="img" aria-label="{title}" '
            f'viewBox="0 0 {WIDTH} {HEIGHT}">{"".join(self.parts)}</svg></figure>'
        )


def bars(
    title: str,
    categories: Sequence[str],
    runs: Sequence[Series],
    show: Show,
    spans: Sequence[Spans] = (),
) -> str:
    ends = [span for run in spans for span in run]
    frame = _Frame(title, [v for values in (*runs, *ends) for v in values if v is not None], show)
    slot = 1 / len(categories)
    width = min(0.75 * slot / len(runs), 0.1)
    for place, category in enumerate(categories):
        middle = (place + 0.5) * slot
        frame.label(middle, category)
        for number, run in enumerate(runs):
            if (value := run[place]) is not None:
                left = middle + (number - len(runs) / 2) * width
                x, top = frame.x(left), frame.y(max(value, 0))
                across, down = frame.x(left + 0.92 * width) - x, frame.y(min(value, 0)) - top
                frame.parts.append(
                    f'<rect class="run{number % COLOURS}" x="{x:.1f}" y="{top:.1f}" '
                    f'width="{across:.1f}" height="{down:.1f}">'
                    f"<title>{escape(show(value))}</title></rect>"
                )
                low, high = spans[number][place] if spans else (None, None)
                if low is not None and high is not None:
                    line = f"M{x + across / 2:.1f} {frame.y(low):.1f}V{frame.y(high):.1f}"
                    frame.parts.append(f'<path class="whisker" d="{line}"/>')
    return str(frame)


def lines(title: str, labels: Sequence[str], runs: Sequence[Series], show: Show) -> str:
    """Plot a line for each run. The points are evenly spaced, and as many are labelled as fit."""
    frame = _Frame(title, [value for run in runs for value in run if value is not None], show)
    last = max(len(labels) - 1, 1)
    fitting = WIDTH // (8 * max(map(len, labels), default=1) + 8)
    for place in range(0, len(labels), -(-len(labels) // fitting) or 1):
        frame.label(place / last, labels[place])
    for number, run in enumerate(runs):
        points = (
            f"{frame.x(place / last):.1f},{frame.y(value):.1f}"
            for place, value in enumerate(run)
            if value is not None
        )
        style = f"run{number % COLOURS}"
        frame.parts.append(f'<polyline class="{style}" points="{" ".join(points)}"/>')
    return str(frame)
