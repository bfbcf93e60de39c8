"""Where threads help, and where they don't."""

from collections import deque
from collections.abc import Iterator
from typing import TypeVar

T = TypeVar("T")

# These go into the environment before numpy loads. Our matrices are small: BLAS threads only spin,
# and take cores from playback.
SINGLE_THREADED = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


def read_ahead(items: Iterator[T], count: int) -> Iterator[T]:
    """Yield the same items, made on another thread up to `count` ahead. No item may be None."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1, "read ahead") as thread:
        coming = deque(thread.submit(next, items, None) for _ in range(count))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, items, None))
            yield item
