"""The process that helps to compile. It ends with its parent, or once it has nothing to do."""

import contextlib
import gc
import os
import pkgutil
import queue
import sys
import threading

from hmapp.jit import build, cache

_IDLE_SECONDS = 10


def main() -> None:
    requests = queue.SimpleQueue[str]()

    def listen() -> None:
        for line in sys.stdin:
            requests.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    build.helper.is_wanted = False
    gc.set_threshold(100_000)  # numba makes many objects, and little garbage
    # One to a cache, or each worker of a sweep would have its own.
    with cache.claiming("helper", 0) as is_alone, contextlib.suppress(queue.Empty):
        while is_alone:
            task, *names = requests.get(timeout=_IDLE_SECONDS).split()
            getattr(build, task)([pkgutil.resolve_name(name) for name in names])
    os._exit(0)


if __name__ == "__main__":
    main()
