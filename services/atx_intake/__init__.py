"""Intake: checks requests and control messages, stamps them, and drives the clock."""

from atx_intake.clock import Clock
from atx_intake.control import Control
from atx_intake.intake import Intake

__all__ = ["Clock", "Control", "Intake"]
