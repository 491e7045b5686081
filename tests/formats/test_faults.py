"""Bad rows, damaged and oversized input, and writes that fail."""

import errno
import gzip
import http.server
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLE, Run, raises, write
from test_formats import CELLS, SOURCE, SUFFIXES, document

import newcomb
from newcomb.formats import source_file

COMMAND = [sys.executable, "-m", "newcomb", "convert"]
posix = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and devices")


def long_file(rows):
    return write("long.csv", "RA1950,DE1950\n" + "100.5,20.25\n" * rows)


def test_bad_rows_are_named_and_counted(run):
    write("stars.csv", "RAB1950,DEB1950\n1,2\n" + "1,+91 10 00\n" * 8 + "x,y\n")
    stopped = run("convert stars.csv -o out.csv")
    assert stopped.fails_with(
        "bad-rows", 'stars.csv, line 3, column DEB1950: "+91 10 00"', "pole", "line 7", "9 rows"
    )
    assert "line 8" not in stopped.err and os.listdir() == ["stars.csv"]
    kept = run("convert stars.csv --on-error blank")
    assert np.isnan(kept["epoch_icrs"]).tolist() == [False] + [True] * 9
    assert "10 rows read, 1 converted (1 without motion), 0 without position, 9 bad" in kept.err


def test_nothing_is_replaced_unasked_and_the_input_never(run):
    write("in.csv", SOURCE), write("out.csv", "precious")
    os.chmod("out.csv", 0o600), os.symlink("in.csv", "link.csv"), os.link("in.csv", "hard.csv")
    assert run("convert in.csv -o out.csv").fails_with("output-exists", "--overwrite")
    assert run("convert", write("bad.csv", SOURCE + "x"), "-o out.csv --overwrite").status == 2
    assert Path("out.csv").read_text() == "precious"
    for name in ("in.csv", "./link.csv", "hard.csv"):
        assert run("convert in.csv --overwrite -o", name).fails_with("output-is-input")
    assert run("convert in.csv -o out.csv --overwrite").status == 0
    assert Path("in.csv").read_text() == SOURCE and os.stat("out.csv").st_mode & 0o777 == 0o600
    assert run("convert in.csv -o nowhere/out.csv").fails_with("cannot-write")
    assert run("convert missing.csv").fails_with("cannot-read", "missing.csv")


@pytest.mark.parametrize("suffix", [*SUFFIXES[2:], "csv.gz"])
def test_damaged_input_is_an_error_or_harmless(suffix, run):
    run("convert", write("in.csv", SOURCE), "-o", f"whole.{suffix}")
    whole, rng = Path(f"whole.{suffix}").read_bytes(), np.random.default_rng(1)
    for size in (len(whole.rstrip(b"\0")) - 30, len(whole) // 2 + 7, 20):
        result = run("convert", write("cut", whole[:size]), "-o out.csv")
        # A text table that is cut within its rows ends in a bad one.
        in_a_row = suffix == "ecsv" and "bad-rows" in result.codes
        assert result.fails_with("bad-rows" if in_a_row else "damaged", "cut")
    assert not Path("out.csv").exists()
    for _ in range(40):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(0, len(whole), 3)] = rng.integers(32, 127, 3)
        assert run("convert", write("damaged", damaged.tobytes())).status in (0, 2)


@posix
@pytest.mark.parametrize("suffix", ["csv", "fits", "parquet"])
def test_a_full_disk(suffix):
    write(f"out.{suffix}", "precious")
    done = subprocess.run(
        [*COMMAND, long_file(50_000), "-o", f"out.{suffix}", "--overwrite"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
        capture_output=True, text=True,
    )  # fmt: skip
    assert (
        done.returncode == 2
        and done.stderr.count("\n") == 2
        and Run(2, "", done.stderr).fails_with("cannot-write", os.strerror(errno.EFBIG))
    )
    assert Path(f"out.{suffix}").read_text() == "precious" and len(os.listdir()) == 2


@posix
def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, EXAMPLE], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and done.stderr.count("\n") == 2


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_old_output(number):
    write("out.csv", "precious")
    with subprocess.Popen(
        [*COMMAND, long_file(4_000_000), "-o", "out.csv", "--overwrite"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not is_writing(process.pid):
            time.sleep(0.005)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0 and Path("out.csv").read_text() == "precious"
    assert len(os.listdir()) == 2 or (number == signal.SIGKILL and sys.platform != "linux")


def is_writing(pid):
    """On Linux, the output has no name until it is whole."""
    with suppress(OSError):
        opened = Path(f"/proc/{pid}/fd").glob("*")
        nameless = [
            link for link in opened if "(deleted)" in os.readlink(link) and int(link.name) > 2
        ]
        return any(part.stat().st_size for part in (*nameless, *Path().glob(".*.part")))
    return False


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*COMMAND, long_file(50_000)], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"RA1950")
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@posix
def test_progress_shows_on_a_terminal():
    import pty

    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(
        [*COMMAND, long_file(1_500_000), "-o", "out.csv"],
        stderr=terminal,
        env=environment,
        check=True,
    )
    assert b"Converting" in os.read(reader, 4096)
    os.close(reader), os.close(terminal)


LAUGHS = '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("make", "code", "facts"),
    [
        (lambda: "ra,dec\n" + "1" * (2 << 20) + "\n1,2\n", "over-limit", ["line 2", "1 MiB"]),
        (lambda: gzip.compress(b"1" * (40 << 20)), "over-limit", ["line 1", "1 MiB"]),
        (lambda: 'ra,dec\n"' + "1,2\n" * 3_000_000, "over-limit", ["line 2", "1 MiB"]),
        (lambda: "ra,dec" + ",x" * 10_000 + "\n", "over-limit", ["10,002 columns"]),
        (lambda: document(CELLS, LAUGHS), "xml-entities", []),
        (lambda: "<VOTABLE>" + "<RESOURCE>" * 100_000, "over-limit", ["XML", "100"]),
        (lambda: b"SIMPLE  =" + b" " * (9 << 20), "damaged", ["END"]),
    ],
)
def test_limits(make, code, facts, convert_text):
    assert convert_text(make(), "--from fk4").fails_with(code, *facts)


def test_the_limit_on_what_is_read_whole_holds_after_gunzip(convert_text, monkeypatch):
    monkeypatch.setattr(source_file, "MAX_WHOLE_BYTES", 1 << 20)
    padded = (document(CELLS) + " " * (2 << 20)).encode()
    for content in (padded, gzip.compress(padded), gzip.compress(b"PAR1" + bytes(2 << 20))):
        assert convert_text(content).fails_with("over-limit", "whole", "1 MiB")


def test_no_link_is_followed(convert_text):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/rows"
        write("elsewhere/rows", "")
        for kind, href in (("FITS", url), ("BINARY", url), ("BINARY2", "elsewhere/rows")):
            assert convert_text(document(f'<{kind}><STREAM href="{href}"/></{kind}>')).fails_with(
                "link-not-followed", href
            )
        assert convert_text(document(CELLS, f'<!DOCTYPE VOTABLE SYSTEM "{url}">')).status == 0
        with raises("cannot-read", newcomb.InputError):
            newcomb.convert_file(url, "out.csv")
        server.shutdown()
    assert requests == []
