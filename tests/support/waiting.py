"""Waiting on a condition, which holds on a busy machine where a fixed sleep does not."""

import time

_PATIENCE_SECONDS = 60


def wait_for(condition, what):
    """Return the condition's first true value. The limit only turns a hang into a failure."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value
