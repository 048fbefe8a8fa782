"""How batches of work are spread over workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Protocol, TypeVar

from core.progress import Progress

Batch = TypeVar("Batch")
Yield = TypeVar("Yield")


class Workers(Protocol):
    def run(
        self, work: Callable[[Batch, Progress], Yield], batches: Sequence[Batch], progress: Progress
    ) -> Iterator[tuple[int, Yield]]:
        """Each batch's position and what `work` made of it, as they finish. Ends early once cancelled.

        `work` is a module-level function and batches can be pickled, so that they may go to other machines.
        """


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """Workers on this machine. Kernels release the GIL, so threads use every core."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or core_count()

    def run(
        self, work: Callable[[Batch, Progress], Yield], batches: Sequence[Batch], progress: Progress
    ) -> Iterator[tuple[int, Yield]]:
        pool = ThreadPoolExecutor(self.count, thread_name_prefix="tailrace-worker")
        try:
            positions = {pool.submit(work, batch, progress): position for position, batch in enumerate(batches)}
            for future in as_completed(positions):
                # A batch that ends after Cancel may have been cut short, so it is not passed on.
                if progress.cancelled:
                    return
                yield positions.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
