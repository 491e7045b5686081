"""Which kernel does the arithmetic, and on how many threads."""

import os

from newcomb.errors import InputError, quoted, require

_KERNELS = ("auto", "numpy", "numba")
_chosen: dict[str, str | int | None] = {"kernel": None, "threads": None}


def configure(*, kernel: str | None = None, threads: int | None = None) -> None:
    """Choose how this process does the arithmetic. Each call replaces the last.

    Args:
        kernel: `"auto"`, `"numpy"` or `"numba"`. By default `NEWCOMB_KERNEL`, or else `"auto"`.
        threads: How many to use. By default `NEWCOMB_THREADS`, or else one for each processor.

    Examples:
        >>> newcomb.configure(kernel="numpy", threads=1)
    """
    _chosen.update(
        kernel=None if kernel is None else _kernel(kernel, "The kernel"),
        threads=None if threads is None else _threads(threads, "The thread count"),
    )


def kernel_name() -> str:
    chosen = _chosen["kernel"] or os.environ.get("NEWCOMB_KERNEL") or "auto"
    return _kernel(chosen, "NEWCOMB_KERNEL")


def thread_count() -> int:
    if chosen := _chosen["threads"] or os.environ.get("NEWCOMB_THREADS"):
        return _threads(chosen, "NEWCOMB_THREADS")
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _kernel(value: object, what: str) -> str:
    name = str(value).lower()
    if name not in _KERNELS:
        raise InputError(
            f"{what} is {quoted(value)}.", "Use auto, numpy or numba.", code="bad-option"
        )
    if name == "numba":
        require("numba", "fast", "The compiled kernel")
    return name


def _threads(value: object, what: str) -> int:
    if not str(value).isdecimal() or int(str(value)) < 1:
        raise InputError(
            f"{what} is {quoted(value)}.", "Use a whole number, 1 or more.", code="bad-option"
        )
    return int(str(value))
