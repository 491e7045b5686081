"""What an output records of the run that wrote it."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from newcomb.citing.work import Work
from newcomb.core.frames import SYSTEMS, Frame
from newcomb.errors import InputError
from newcomb.formats.fits.blocks import units
from newcomb.formats.model import WORK_KEYWORD, TableInfo
from newcomb.formats.new_columns import correction_columns
from newcomb.formats.registry import marked_layout, read_file
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.plan.layout import Layout
from newcomb.safe_output import PathLike
from newcomb.tables.folders import parquet_files
from newcomb.tables.region_files import is_region_file
from newcomb.tables.stored_plans import KEEPING

# These lines are part of the stored format, so their wording stays.
_IN_AN_IMAGE = re.compile(
    r"newcomb converted (?:(?!\(newcomb ).)*? from (?P<source>[^;]*?) to (?P<target>[^;]*); "
    r"epoch (?P<epoch>[^;]*); method (?P<method>\w+(?: \((?!newcomb ).*?\))?).*?"
    r"\(newcomb (?P<version>\S+)\)"
)
_EPOCHS = re.compile(
    r"Epochs: ((?:(?:; )?[^;]*? with(?:out)? motion(?=;|\s|$))(?:; [^;]*? motion)*)"
)
_NO_PLATE_SOLUTION = "The survey's plate solution was removed, and only the standard WCS was kept."
_ZONES = re.compile(r"The zone corrections in (.*?) are (?:added|subtracted)")


def stored_work(path: PathLike) -> Work:
    """Of a folder, that of its first file, with the caveats of them all."""
    paths = parquet_files(Path(path)) if os.path.isdir(path) else [Path(path)]
    every = [_work_in(one) for one in paths]
    return replace(
        every[0],
        sources=tuple(dict.fromkeys(frame for work in every for frame in work.sources)),
        epochs="; ".join(dict.fromkeys(p for work in every for p in work.epochs.split("; "))),
        caveats=tuple(dict.fromkeys(caveat for work in every for caveat in work.caveats)),
    )


def _work_in(path: PathLike) -> Work:
    with open_source(path) as file:
        layout = marked_layout(file)
        if not layout and is_region_file(file):
            raise InputError(
                f"{file.name} is a region file, which keeps no record of how it was made.",
                "Cite its converted image. In Python, call cite() on the report of convert_file.",
                code="no-record",
            )
        if layout not in KEEPING:
            raise InputError(
                f"{file.name} is plain text, which keeps no record of how it was made.",
                "Run the same command again with an output that ends in .ecsv, .fits, .vot or "
                ".parquet, and cite that. In Python, call cite() on the report.",
                code="no-record",
            )
        work = next(_in_images(file), None) if layout == "fits" else None
        work = work or _in_table(file, layout)
    if work is None:
        raise InputError(
            f"{file.name} holds no record of a run of newcomb.",
            "Give the output of the run, as newcomb wrote it.",
            code="no-record",
        )
    return work


def _in_images(file: SourceFile) -> Iterator[Work]:
    """Of each header that was converted, its last conversion."""
    for unit in units(file):
        history = " ".join(map(str, unit.header.get("HISTORY", ())))
        found = list(_IN_AN_IMAGE.finditer(history))
        if found and "NCMETHOD" not in unit.header:
            yield Work(
                task="header",
                sources=(_frame_of_label(found[-1]["source"]),),
                target=_frame_of_label(found[-1]["target"]),
                method=found[-1]["method"],
                epochs=found[-1]["epoch"],
                caveats=(_NO_PLATE_SOLUTION,) if "newcomb: old AMDX1 " in history else (),
                version=found[-1]["version"],
            )


def _frame_of_label(label: str) -> str:
    words, _, equinox = label.partition(", equinox ")
    system = next((name for name, system in SYSTEMS.items() if system.words == words), words)
    return str(Frame(system, equinox or None))


def _in_table(file: SourceFile, layout: str) -> Work | None:
    try:
        info = read_file(file, Layout(layout=layout)).info
    except InputError as error:
        if error.code in ("no-table", "which-table"):  # each of our outputs has just one
            return None
        raise
    values: dict[str, Any] = {key: word.value for key, word in info.about.keywords.items()}
    record = values.get("newcomb")
    if not isinstance(record, dict):
        record = {k.removeprefix("newcomb_"): v for k, v in values.items() if "newcomb_" in k}
    if text := record.get("work") or values.get(WORK_KEYWORD):
        try:
            return Work.from_json(str(text))
        except ValueError:
            raise file.damaged("its record of the run cannot be read") from None
    if "NCMETHOD" in values:
        record = _record_in_fits(values, " ".join(info.about.history))
    return _from_older_record(record, info) if {"source", "method"} <= record.keys() else None


def _record_in_fits(values: dict[str, Any], history: str) -> dict[str, Any]:
    ours = history[max(history.rfind("Epochs: "), 0) :]
    epochs = _EPOCHS.match(ours)
    return {
        "version": str(values.get("CREATOR", "")).removeprefix("newcomb "),
        "source": values.get("NCSOURCE"),
        "method": values["NCMETHOD"],
        "epochs": epochs[1] if epochs else "",
        "notices": ours,
    }


def _from_older_record(record: dict[str, Any], info: TableInfo) -> Work:
    """The first releases kept these facts, but not as a `Work`."""
    names = [column.name for column in info.columns]
    is_correction = bool(correction_columns(names))
    frames = [column.frame for column in info.columns if column.frame]
    notices = " ".join(str(value) for key, value in record.items() if key.startswith("notice"))
    zones = _ZONES.search(notices)
    return Work(
        task="correction" if is_correction else "convert",
        sources=(str(record["source"]),),
        target="fk5" if is_correction or not frames else str(frames[-1]),
        method=str(record["method"]),
        epochs=str(record.get("epochs", "")),
        zones=tuple(zones[1].split(", ")) if zones else (),
        errors=any(re.fullmatch("(?:ra|lon)_error_.+", name) for name in names),
        version=str(record.get("version", "")),
    )
