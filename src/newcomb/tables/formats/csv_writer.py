"""CSV and TSV. Cells that came as text go out unchanged; floats keep every digit."""

import io
from typing import IO

import polars as pl

from newcomb.tables.formats.output import Output, as_flat_text

# What a spreadsheet would run (OWASP, "CSV Injection"); a signed number it would not.
_FORMULA = r"^\s*[=+@-]|^[\t\r]"
_SIGNED_NUMBER = r"^\s*[+-](?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?\s*$"


def write(stream: IO[bytes], output: Output, delimiter: str, for_spreadsheet: bool) -> None:
    for number, data in enumerate(output.batches):
        data = as_flat_text(data)
        if for_spreadsheet:
            data = data.with_columns(_guarded(pl.col(pl.String)))
            data.columns = (
                pl.DataFrame({"name": data.columns}).select(_guarded(pl.first()))["name"].to_list()
            )
        write_rows(stream, data, delimiter, header=number == 0)


def _guarded(text: pl.Expr) -> pl.Expr:
    risky = text.str.contains(_FORMULA) & ~text.str.contains(_SIGNED_NUMBER)
    return pl.when(risky).then(text.str.replace("^", "'")).otherwise(text)


def write_rows(stream: IO[bytes], data: pl.DataFrame, delimiter: str, *, header: bool) -> None:
    # Unquoted, a first cell that starts with # would be read back as a comment.
    first = data.to_series()
    hashed = first.dtype == pl.String and first.str.contains("^ *#").any()
    # Through memory, so that a full disk or a closed pipe raises Python's own errors.
    buffer = io.BytesIO()
    data.write_csv(
        buffer,
        include_header=header,
        batch_size=16_384,  # half the time of the default
        separator=delimiter,
        quote_style="non_numeric"
        if hashed or (header and first.name.startswith("#"))
        else "necessary",
    )
    stream.write(buffer.getbuffer())
