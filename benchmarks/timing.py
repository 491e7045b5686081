"""What the groups of the speed benchmark share."""

import os
import subprocess
import sys
import time
from pathlib import Path

from sky import apart_mas

NEWCOMB = [str(Path(sys.executable).with_name("newcomb"))]
PEERS = [sys.executable, str(Path(__file__).with_name("peers.py").resolve())]
MILLION = 1_000_000
# A child starts with its parent's peak memory on record, so a small process stands between.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=open("stdout", "w"), stderr=open("stderr", "w"))
_, status, usage = os.wait4(child.pid, 0)
memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, memory, os.waitstatus_to_exitcode(status))
"""


def best(function, repeats):
    """The least time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        result = None
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*words, repeats=3, status=0):
    """The least time in seconds of a whole process, and its greatest peak memory in MB."""
    command = [sys.executable, "-c", LAUNCHER, *words]
    runs = []
    for _ in range(repeats):
        # No run pays for deleting the last one's output, or for the disk catching up with it.
        for word in words:
            if word.removeprefix("out=").startswith(("ours.", "theirs.")):
                Path(word.removeprefix("out=")).unlink(missing_ok=True)
        os.sync()
        runs.append(subprocess.check_output(command).split())
        if int(runs[-1][2]) != status:
            sys.exit(f"{' '.join(words)}: status {int(runs[-1][2])}\n{Path('stderr').read_text()}")
    return min(float(run[0]) for run in runs), max(int(run[1]) for run in runs) / 1e6


def row(work, ours, peer, theirs, target, unit="s", factor=1.0):
    ratio = f"{theirs / ours:.1f}× as fast" if theirs >= ours else f"{ours / theirs:.1f}× the time"
    times = (f"{value * factor:.3g} {unit}" for value in (ours, theirs))
    print(f"| {work} | {next(times)} | {peer} | {next(times)} | {ratio} | {target} |", flush=True)


def agree(a, b, mas):
    worst = apart_mas(a, b).max()
    if not worst < mas:
        sys.exit(f"The answers differ by {worst} mas.")
