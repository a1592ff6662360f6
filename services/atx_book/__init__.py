"""A visible price-time Book that stands in for the Exchange when there is no external one."""

import atx  # noqa: F401  (it keeps this package's old names working)
from atx_book.book import BookState, VisibleBook

__all__ = ["BookState", "VisibleBook"]
