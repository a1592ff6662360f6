"""The validator: the Exchange's judgement of each match (R7), and what trade it makes (R9)."""

from atx_validator.validator import Validator

__all__ = ["Validator"]
