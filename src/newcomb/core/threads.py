"""Work on long arrays in cache-sized blocks, on several threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from newcomb.core.settings import thread_count

Result = TypeVar("Result")

# Below this, starting a thread costs more than it saves.
_BLOCKS_PER_THREAD = 8
# A thread takes this many rows at a time: few enough to answer Ctrl-C and to share the work
# evenly, and enough that two threads seldom fault the same huge page of a new array.
_RUN_ROWS = 1 << 20


def joined_blocks(
    work: Callable[[slice], Sequence[Any]], size: int, block_rows: int = 16384
) -> list[Any]:
    """`work` gives some arrays for each block, and each of those is joined over the blocks."""
    blocks = map_blocks(work, size, block_rows) or [work(slice(0))]
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]


def map_blocks(work: Callable[[slice], Result], size: int, block_rows: int) -> list[Result]:
    """`work` on each block of `range(size)`, with the results in order."""
    blocks = [slice(start, start + block_rows) for start in range(0, size, block_rows)]
    threads = len(blocks) // _BLOCKS_PER_THREAD
    if threads < 2 or (threads := min(threads, thread_count())) < 2:
        return [work(rows) for rows in blocks]
    step = max(1, min(_RUN_ROWS // block_rows, -(-len(blocks) // threads)))
    # A pool for each call: one kept alive would not survive a fork.
    with ThreadPoolExecutor(threads) as pool:
        runs = pool.map(
            lambda first: [work(rows) for rows in blocks[first : first + step]],
            range(0, len(blocks), step),
        )
        return [result for run in runs for result in run]
