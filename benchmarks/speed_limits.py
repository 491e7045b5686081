"""Pass each limit of the readers by ten times, and time the refusal under a cap on memory."""

import gzip
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
from astropy.io import fits
from simulate import pair
from timing import MILLION, NEWCOMB, process, row

import newcomb
from newcomb.formats import limits as stated

CAP = ("bash", "-c", 'ulimit -v 6000000; exec "$@"', "capped")
TABLE = "RA1950,DE1950,x\n10.5,20.5,a\n"
LINE, HEADER = 10 * stated.MAX_LINE_BYTES, 10 * stated.MAX_HEADER_BYTES
WHOLE = 10 * stated.MAX_WHOLE_BYTES
NAMES = [f"c{k}" for k in range(10 * stated.MAX_COLUMNS)]


def text(name, content):
    Path(name).write_text(content)
    return [name]


def gzipped(name, start, filler, size):
    """Many members make one stream, and the same member can be written again and again."""
    member = gzip.compress(filler * (MILLION // len(filler)))
    Path(name).write_bytes(gzip.compress(start) + member * (size // MILLION))
    return [name]


def votable(inside, before=""):
    return f'{before}<VOTABLE version="1.4"><RESOURCE><TABLE>{inside}</TABLE></RESOURCE></VOTABLE>'


def latex(rows):
    return "\\begin{tabular}{l}\n" + rows + "\\end{tabular}\n"


def fits_start(*cards):
    header = fits.Header([("XTENSION", "BINTABLE"), ("BITPIX", 8), ("NAXIS", 2), *cards])
    return fits.PrimaryHDU().header.tostring() + header.tostring()


def fits_heap():
    sizes = [("NAXIS1", 32), ("NAXIS2", 1), ("PCOUNT", WHOLE), ("GCOUNT", 1), ("TFIELDS", 3)]
    columns = [("RA1950", "D"), ("DE1950", "D"), ("list", "QB")]
    cards = [
        (f"{key}{k}", value)
        for k, column in enumerate(columns, 1)
        for key, value in zip(("TTYPE", "TFORM"), column, strict=True)
    ]
    with open("heap.fits", "wb") as file:
        file.write(fits_start(*sizes, *cards).encode())
        file.truncate(file.tell() + 2880 * (WHOLE // 2880 + 2))  # a hole, which takes no room
    return ["heap.fits"]


def workbook(name, row_number, column_number):
    book = openpyxl.Workbook()
    book.active.append(["RA1950", "DE1950"])
    book.active.append([10.5, 20.5])
    book.active.cell(row_number, column_number, "note")
    book.save(name)
    return [name]


def swollen_workbook():
    workbook("swollen.xlsx", 2, 3)
    with (
        zipfile.ZipFile("swollen.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w", force_zip64=True) as sheet,
    ):
        sheet.writelines([b" " * MILLION] * (WHOLE // MILLION))
    return ["swollen.xlsx"]


def wide_parquet():
    pl.DataFrame(np.zeros((1, len(NAMES))), NAMES).write_parquet("wide.parquet")
    return ["wide.parquet"]


def with_option(option, name, content):
    return [*text("small.csv", TABLE), option, *text(name, content)]


def too_large():
    """What is passed, and the words for `convert`. Each file is written when its turn comes."""
    yield "a line", text("line.csv", TABLE + "1,2," + "x" * LINE + "\n")
    yield "a quoted cell", text("cell.csv", TABLE + '1,2,"' + "abc\n" * (LINE // 4) + '"\n')
    ones = ["1"] * len(NAMES)
    yield "columns of CSV", text("wide.csv", f"{','.join(NAMES)}\n{','.join(ones)}\n")
    rows = "".join(" & ".join(cells) + "\\\\\n" for cells in (NAMES, ones))
    yield "columns of LaTeX", text("wide.tex", latex(rows))
    entries = "".join(f"# - {{name: {name}, datatype: int64}}\n" for name in NAMES)
    ecsv = f"# %ECSV 1.0\n# ---\n# datatype:\n{entries}{' '.join(NAMES)}\n"
    yield "columns of ECSV", text("wide.ecsv", ecsv)
    fields = "".join(f'<FIELD name="{name}" datatype="int"/>' for name in NAMES)
    yield "columns of VOTable", text("wide.vot", votable(fields))
    yield "columns of Parquet", wide_parquet()
    filler = ("x" * 79 + "\n") * (HEADER // 80)
    yield "a ReadMe", with_option("--readme", "long.txt", filler)
    yield "a zone table", with_option("--zone-corrections", "zones.txt", filler)
    yield "a plan", with_option("--plan", "long.toml", filler.replace("x", "#"))
    endless = fits_start().replace("END     ", "COMMENT ") + "COMMENT".ljust(80) * (HEADER // 80)
    yield "a FITS header", text("header.fits", endless)
    yield "LaTeX", text("long.tex", latex("10.5 & 20.5 \\\\\n" * (HEADER // 15)))
    yield "comments above a table", text("comments.csv", filler.replace("x", "#") + TABLE)
    yield "48 million blank lines", gzipped("blank.csv.gz", TABLE.encode(), b"\n", 48 * MILLION)
    yield "4 million comments", text("idle.csv", TABLE + "#\n" * 4 * MILLION + "1,2,b\n")
    depth = 10 * stated.MAX_XML_DEPTH
    yield "depth of XML", text("deep.vot", votable("<GROUP>" * depth + "</GROUP>" * depth))
    entities = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(10))
    declared = f'<?xml version="1.0"?><!DOCTYPE VOTABLE [<!ENTITY e0 "x">{entities}]>'
    yield "XML entities", text("entities.vot", votable("&e10;", declared))
    yield "gzipped Parquet", gzipped("whole.parquet.gz", b"PAR1", b"\0", WHOLE)
    yield "the heap of a FITS table", fits_heap()
    yield "a workbook", swollen_workbook()
    yield "empty cells", workbook("sparse.xlsx", 10 * stated.MAX_EMPTY_CELLS // 1000, 1000)
    yield "the farthest cell", workbook("far.xlsx", 1 << 20, 1 << 14)


def refusals():
    results = []
    for what, words in too_large():
        command = (*CAP, *NEWCOMB, "convert", *words, "--from", "fk4", "-o", "ours.csv")
        seconds, memory = process(*command, repeats=2, status=2)
        said = Path("stderr").read_text()
        if not any(word in said for word in ("limit", "MiB", "[xml-entities]")):
            sys.exit(f"Not refused for its size: {what}\n{said}")
        results.append((seconds, memory, what))
        Path(words[-1]).unlink()
    seconds, _, what = max(results)
    memory = max(memory for _, memory, _ in results)
    small, _ = process(*NEWCOMB, "convert", *text("small.csv", TABLE), "-o", "ours.csv")
    work = f"the slowest of {len(results)} refusals past a limit ({what}), all in {memory:.0f} MB"
    row(work, seconds, "converting one row", small, "3 s")


def heap_of_rows():
    old, new = pair(MILLION)
    times = []
    for heaped in (0, MILLION // 5):
        for name, stars in (("old", old), ("new", new)):
            stars = newcomb.convert(stars, "icrs")
            stars.ra_deg[:heaped] = stars.dec_deg[:heaped] = 0
            table = pl.DataFrame({"ra": stars.ra_deg, "dec": stars.dec_deg})
            table.write_parquet(f"{name}.parquet")
        words = "compare old.parquet new.parquet --from icrs --against icrs --json"
        times.append(process(*NEWCOMB, *words.split(), repeats=1)[0])
    work = "`compare`, a fifth of a million rows at 0, 0"
    row(work, times[1], "our own, all distinct", times[0], "1×")


def limits():
    refusals()
    heap_of_rows()
