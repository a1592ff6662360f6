"""Intents in time order, indexed so that a search skips the ineligible in bulk.

A search that passes over a run of intents keeps a *proof* of why: each of them needs a better
price than p, or a wider spread than s, or more volume than v, and so on. While the market stays
within those bounds, later searches skip the run with one comparison. Runs nest, 32 to a level, so
when the market does cross a bound only the runs on the way to that intent are looked at again.

Proofs describe the intents and not the market, so a quote costs nothing here, and a proof that
stops applying is good again when the market comes back.
"""

from bisect import bisect_left
from operator import attrgetter

from atx_matcher.interest import Intent

FAN_OUT = 32
PROOFS_PER_RUN = 6
UNBOUNDED = 1 << 62

Search = tuple[int, int, int, bool, int, int, str]
"""What a passive intent is tested against (R5), in this order:

- the price, negated for buy intents so that higher is better for either side;
- the CBBO's spread, and its volume on the passive side;
- whether the tick test lets a short sale through;
- the incoming quantity, which must reach the intent's `min_fill`;
- the least open quantity that will do;
- the self-trade key whose intents are passed over, as `<subscriber>.<key>`, or empty.
"""


class Proof:
    """No intent from a run's start up to `end` is eligible in a search within these bounds."""

    __slots__ = ("end", "key", "least", "price", "shorts", "size", "spread", "volume")

    def __init__(self, start: int) -> None:
        self.end = start
        self.price = self.spread = self.volume = self.size = UNBOUNDED
        self.shorts = False
        self.least = 0
        self.key = ""

    def extend_with(self, inner: "Proof") -> None:
        self.end = inner.end
        if inner.price < self.price:  # `min` would cost twice as much
            self.price = inner.price
        if inner.spread < self.spread:
            self.spread = inner.spread
        if inner.volume < self.volume:
            self.volume = inner.volume
        if inner.size < self.size:
            self.size = inner.size
        if inner.least > self.least:
            self.least = inner.least
        self.shorts = self.shorts or inner.shorts
        self.key = self.key or inner.key


def self_trade_key(user: str, key: str) -> str:
    return f"{user.partition('.')[0]}.{key}"


def _applicable(proofs: list[Proof], search: Search, start: int) -> Proof:
    """A proof that holds in this search, or else a new one of nothing; it moves to the front."""
    price, spread, volume, shorts, size, least, key = search
    for proof in proofs:
        if (
            price < proof.price
            and spread < proof.spread
            and volume < proof.volume
            and not (shorts and proof.shorts)
            and size < proof.size
            and least > proof.least
            and (not proof.key or proof.key == key)
        ):
            if proof is not proofs[0]:
                proofs.remove(proof)
                proofs.insert(0, proof)
            return proof
    proofs.insert(0, Proof(start))
    del proofs[PROOFS_PER_RUN:]
    return proofs[0]


class Queue:
    __slots__ = ("_proofs", "_run_proofs", "_sign", "_sweep_at", "intents")

    def __init__(self, buying: bool) -> None:
        self.intents: list[Intent] = []
        """With those that have ended, until they are swept out."""
        self._sign = -1 if buying else 1
        self._proofs: list[Proof] = []
        self._run_proofs: dict[tuple[int, int], list[Proof]] = {}
        self._sweep_at = 2 * FAN_OUT

    def append(self, intent: Intent) -> None:
        self.intents.append(intent)
        if len(self.intents) >= self._sweep_at:
            self._sweep()

    def first(self, search: Search) -> Intent | None:
        """The earliest eligible intent."""
        proof = _applicable(self._proofs, search, 0)
        end = len(self.intents)
        if end - proof.end > FAN_OUT:
            return self._search_runs(proof, search, end, UNBOUNDED)
        return self._scan(proof, search, end) if proof.end < end else None

    def reconsider(self, intent: Intent) -> None:
        """The intent needs less than it did, so the proofs that cover it are void."""
        place = bisect_left(self.intents, intent.stamp, key=attrgetter("stamp"))
        self._proofs = [proof for proof in self._proofs if proof.end <= place]
        length = FAN_OUT
        while length <= len(self.intents):
            self._run_proofs.pop((place - place % length, length), None)
            length *= FAN_OUT

    def _search_runs(self, proof: Proof, search: Search, end: int, length: int) -> Intent | None:
        """Extend the proof towards `end`, by the longest runs shorter than `length` that fit."""
        while (start := proof.end) < end:
            step = 1
            while (longer := step * FAN_OUT) < length and not start % longer:
                if start + longer > end:
                    break
                step = longer
            if step == 1:
                found = self._scan(proof, search, min(end, start - start % FAN_OUT + FAN_OUT))
            else:
                inner = _applicable(self._run_proofs.setdefault((start, step), []), search, start)
                is_proved = inner.end == start + step
                found = None if is_proved else self._search_runs(inner, search, start + step, step)
                proof.extend_with(inner)
            if found is not None:
                return found
        return None

    def _scan(self, proof: Proof, search: Search, end: int) -> Intent | None:
        """Extend the proof one intent at a time, narrowing its bounds only where it must."""
        price, spread, volume, shorts, size, least, key = search
        intents, sign = self.intents, self._sign
        for place in range(proof.end, end):
            intent = intents[place]
            if intent.open <= proof.least:
                continue
            terms = intent.terms
            limit = sign * terms.limit
            if (
                limit >= proof.price
                or terms.min_spread >= proof.spread
                or terms.min_volume >= proof.volume
                or (proof.shorts and terms.side == "short")
            ):
                continue
            if limit > price:
                proof.price = limit
            elif terms.min_spread > spread:
                proof.spread = terms.min_spread
            elif terms.min_volume > volume:
                proof.volume = terms.min_volume
            elif not shorts and terms.side == "short":
                proof.shorts = True
            elif intent.open < least:
                proof.least = intent.open
            elif terms.min_fill > size and intent.open > size:
                proof.size = min(proof.size, terms.min_fill, intent.open)
            elif key and terms.stp_key and self_trade_key(terms.user, terms.stp_key) == key:
                proof.key = key
            else:
                proof.end = place
                return intent
        proof.end = end
        return None

    def _sweep(self) -> None:
        live = [intent for intent in self.intents if intent.open or intent.pending]
        if len(live) < len(self.intents) * 3 // 4:  # for less, the proofs are worth more
            self.intents = live
            self._proofs = []
            self._run_proofs = {}
        self._sweep_at = 2 * max(len(self.intents), FAN_OUT)
