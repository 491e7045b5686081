"""Run a plan over flat arrays, with NumPy or with the compiled loop."""

import importlib
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newcomb.core.kernel import astronomy
from newcomb.core.kernel.plan import Moving, Still
from newcomb.core.settings import kernel_name, thread_count
from newcomb.core.threads import map_blocks
from newcomb.theory.constants import Array

# NumPy's temporaries for this many rows stay in the processor's cache.
_NUMPY_BLOCK_ROWS = 14_000
# Threads trade the interpreter's lock after every NumPy call, so they do better with longer ones.
_THREADED_BLOCK_ROWS, _THREADED_FROM_ROWS = 28_000, 1_000_000
_COMPILED_BLOCK_ROWS = 1 << 16
# Loading Numba takes as long as NumPy needs for some 20 million rows. It is loaded once that
# many have passed, or at once for an array so large that more work is likely to follow.
_LOAD_AT_ROWS = 5_000_000
_LOAD_AT_TOTAL_ROWS = 20_000_000
# Small calls never wait for the loop to be compiled for their combination of columns.
_COMPILED_MIN_ROWS = 10_000

_rows_so_far = 0
_usable = True


def _compiled(size: int) -> ModuleType | None:
    """The compiled kernel, if it is asked for or would pay."""
    global _rows_so_far, _usable
    choice = kernel_name()
    if choice != "auto":
        return (
            importlib.import_module("newcomb.core.kernel.compiled") if choice == "numba" else None
        )
    _rows_so_far += _LOAD_AT_TOTAL_ROWS if size >= _LOAD_AT_ROWS else size
    if _usable and size >= _COMPILED_MIN_ROWS and _rows_so_far >= _LOAD_AT_TOTAL_ROWS:
        try:
            return importlib.import_module("newcomb.core.kernel.compiled")
        except ImportError:
            _usable = False
    return None


def run(
    plan: Moving | Still, given: Sequence[Array | float | None], out: Sequence[Array | None]
) -> NDArray[np.intp]:
    """Fill `out` from `given`, in the order of the kernel's function. Returns the rows left NaN.

    RA and Dec are arrays; any other input may be one number for all rows.
    """
    ra_deg = out[0]
    assert ra_deg is not None
    moving = isinstance(plan, Moving)
    compiled = _compiled(ra_deg.size)

    def work(rows: slice) -> NDArray[np.intp]:
        targets = tuple(None if array is None else array[rows] for array in out)
        if compiled:
            loop = compiled.move if moving else compiled.hold
            loop(tuple(_frozen(value, rows) for value in given), plan, targets)
        else:
            # One star goes through as plain numbers, which is several times quicker.
            index = 0 if ra_deg.size == 1 else rows
            inputs = [value[index] if isinstance(value, np.ndarray) else value for value in given]
            with np.errstate(all="ignore"):
                results = _with_numpy(plan, *inputs)
            for target, result in zip(targets, results, strict=True):
                if target is not None:
                    target[:] = result
        return np.flatnonzero(np.isnan(ra_deg[rows])) + int(rows.start)

    if not compiled and ra_deg.size > _NUMPY_BLOCK_ROWS:
        # glibc hands a block's temporaries back to the system, and faults them in again for the
        # next block, which triples the time. Freeing one large array raises its threshold for
        # that (mallopt(3), M_MMAP_THRESHOLD).
        np.empty(16 << 20, np.uint8)
    block_rows = _COMPILED_BLOCK_ROWS if compiled else _NUMPY_BLOCK_ROWS
    if not compiled and ra_deg.size >= _THREADED_FROM_ROWS and thread_count() > 1:
        block_rows = _THREADED_BLOCK_ROWS
    return np.concatenate([np.empty(0, np.intp), *map_blocks(work, ra_deg.size, block_rows)])


def _with_numpy(plan: Moving | Still, ra_deg: Any, dec_deg: Any, *rest: Any) -> tuple[Any, ...]:
    place = astronomy.sines(ra_deg, dec_deg)
    if isinstance(plan, Still):
        (date,) = rest
        return astronomy.angles(astronomy.hold_star(place, date, *plan))
    move_star: Any = astronomy.move_star
    direction, *motion = move_star(place, *rest, *plan)
    return *astronomy.angles(direction), *motion


def _frozen(value: Array | float | None, rows: slice) -> Array | float | None:
    """Numba compiles anew for each kind of array, so hand it only one kind."""
    if not isinstance(value, np.ndarray):
        return value
    block = np.require(value[rows], requirements=["C", "A"]).view()
    block.flags.writeable = False
    return block
