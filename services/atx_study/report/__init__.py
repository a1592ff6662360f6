"""Execution quality: what the venue published in a run, as figures and as a page."""

from atx_study.report.page import page
from atx_study.report.run import Run

__all__ = ["Run", "page"]
