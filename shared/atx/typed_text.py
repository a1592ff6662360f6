"""Reads one word or number as a person types it, in English or in French.

A number is refused if it could mean two things. `written_numbers` reads those of a whole file,
whose other rows can settle that.
"""

import re
from contextlib import suppress
from decimal import Decimal

from atx.errors import quoted

# In each, the first group is the whole part and the second is the fraction.
PLAIN = r"([0-9]*)(?:\.([0-9]*))?"
STYLES = (
    PLAIN,
    r"([1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.([0-9]*))?",  # 1,234.50
    r"([0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3})+),([0-9]+)",  # 1.234,50
    r"([1-9][0-9]{0,2}(?:[\s'_][0-9]{3})+)(?:[.,]([0-9]+))?",  # 1 234,50
    r"([1-9][0-9]{0,2}(?:\.[0-9]{3}){2,})()",  # 1.234.567
)
MAX_CHARACTERS = 40


def plain(word: str) -> str:
    """A word without its letter case, spaces or punctuation."""
    return "".join(filter(str.isalnum, word.lower()))


def whole(text: str) -> str:
    """Spell a whole number plainly. Each reader raises ValueError with the rest of a sentence."""
    text = text.strip()
    with suppress(ValueError):
        return str(int(text, 0))
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?[eE][0-9]{1,2}", text):
        return whole(f"{Decimal(text):.2f}")
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text):
        raise _unclear(text, [Decimal(text), Decimal(text.replace(".", ""))])
    digits = text.removeprefix("-")
    found = _meanings(digits, decimals=2)
    if not found or found[0] != int(found[0]):
        raise ValueError(f"must be a whole number, not {quoted(text)}")
    return str(int(found[0]) if digits == text else -int(found[0]))


def price(text: str) -> str:
    """Spell a price or a percentage plainly. It may have three decimals, so 1,250 is not clear."""
    return _amount(text, decimals=4)


def money(text: str) -> str:
    """Spell a sum of dollars plainly. It has two decimals, so 100,000 is clear."""
    return _amount(text, decimals=2)


def _amount(text: str, decimals: int) -> str:
    """Spell an amount plainly. Text that is no number is left for the venue to judge, as usual."""
    found = _meanings(text.strip().removeprefix("$").rstrip("$%").strip(), decimals)
    if len(found) > 1:
        raise _unclear(text, found)
    return f"{found[0]:f}" if found else text


def _meanings(text: str, decimals: int) -> list[Decimal]:
    found = []
    for style in STYLES if len(text) <= MAX_CHARACTERS else ():
        if (parts := re.fullmatch(style, text)) and any(parts.groups()):
            units, fraction = re.sub("[^0-9]", "", parts[1]), parts[2] or ""
            if style is PLAIN or len(fraction) <= decimals:
                found.append(Decimal(f"{units or 0}.{fraction}"))
    return found


def _unclear(text: str, meanings: list[Decimal]) -> ValueError:
    either = " or ".join(f"{meaning.normalize():f}" for meaning in meanings)
    return ValueError(f"is not clear: {quoted(text)} could be {either}, so write one of those")
