"""The clock of time limits. It stands still while kernels are loaded or compiled."""

from __future__ import annotations

import threading
import time

_lock = threading.Lock()
_pauses = 0  # that have begun and not ended; they nest, and may be in several threads
_paused_at = 0.0
_paused_seconds = 0.0


def now() -> float:
    """Seconds, from any start."""
    with _lock:
        return (_paused_at if _pauses else time.monotonic()) - _paused_seconds


def pause() -> None:
    global _pauses, _paused_at
    with _lock:
        if not _pauses:
            _paused_at = time.monotonic()
        _pauses += 1


def resume() -> None:
    global _pauses, _paused_seconds
    with _lock:
        if _pauses == 1:
            _paused_seconds += time.monotonic() - _paused_at
        _pauses = max(_pauses - 1, 0)
