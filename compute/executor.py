"""Spreads blocks of work over threads. A cluster takes their place through the same interface."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeVar

Shared = TypeVar("Shared")
Block = TypeVar("Block")
Result = TypeVar("Result")


class Executor(Protocol):
    def map(
        self, work: Callable[[Shared, Block], Result], shared: Shared, blocks: Iterable[Block]
    ) -> Iterator[Result]:
        """Yield `work(shared, block)` for each block, in order.

        `work` is a module-level function, and its arguments and result can be pickled. A result
        depends on its block alone, so the number of workers never changes a figure.
        """
        ...


class Threads:
    """Runs blocks on this machine, only a few ahead of the caller so that memory stays bounded."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or min(os.cpu_count() or 1, 8)

    def map(
        self, work: Callable[[Shared, Block], Result], shared: Shared, blocks: Iterable[Block]
    ) -> Iterator[Result]:
        pending: deque[Future[Result]] = deque()
        pool = ThreadPoolExecutor(self.count)
        try:
            for block in blocks:
                pending.append(pool.submit(work, shared, block))
                if len(pending) > self.count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
