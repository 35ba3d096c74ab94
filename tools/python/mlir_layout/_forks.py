"""A child that is forked while another thread compiles would find LLVM's locks held for ever."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_changed = threading.Condition()
_compiling: set[object] = set()


@contextmanager
def delay_forks() -> Iterator[None]:
    mark = object()
    try:
        with _changed:
            _compiling.add(mark)
        yield
    finally:
        with _changed:
            _compiling.discard(mark)
            _changed.notify_all()


def _wait() -> None:
    _changed.acquire()
    _changed.wait_for(lambda: not _compiling)


os.register_at_fork(before=_wait, after_in_parent=_changed.release, after_in_child=_changed.release)
