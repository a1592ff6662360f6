import pytest

from tests.support.day import Day


@pytest.fixture
def day():
    """The regular session, with RY quoted 50.00 to 50.04 and last sold at 50.00."""
    day = Day()
    day.quote("50.00", "50.04")
    return day


@pytest.fixture
def slow_day():
    """The same, where a match takes 5 ms to reach the Exchange."""
    day = Day(delay_ms=5)
    day.quote("50.00", "50.04")
    return day
