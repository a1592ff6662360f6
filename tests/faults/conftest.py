from contextlib import ExitStack, suppress

import psutil
import pytest

from tests.support.live import LiveVenue


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:
        yield lambda text=None, *flags: stack.enter_context(LiveVenue(tmp_path, text, *flags))


@pytest.fixture
def freeze():
    """SIGSTOP a process; whatever is still frozen is woken when the test ends."""
    frozen = []
    yield lambda process: (frozen.append(process), process.suspend(), process)[-1]
    for process in frozen:
        with suppress(psutil.Error):
            process.resume()
