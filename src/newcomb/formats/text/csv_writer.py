"""CSV and TSV. Cells that came as text go out unchanged; floats keep every digit."""

import io
import os
import re
from typing import IO

import polars as pl

from newcomb.errors import Remark
from newcomb.formats.metadata.keywords import carried
from newcomb.formats.output import Output
from newcomb.formats.values.portable import as_flat_text

# What a spreadsheet would run (OWASP, "CSV Injection"); a signed number it would not.
_FORMULA = r"^\s*[=+@-]|^[\t\r]"
_SIGNED_NUMBER = r"^\s*[+-](?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?\s*$"


def write(stream: IO[bytes], output: Output) -> None:
    delimiter, for_spreadsheet = "\t" if output.format == "tsv" else ",", output.for_spreadsheet
    names = pl.DataFrame({"name": output.names})
    header = (names.select(_guarded(pl.first())) if for_spreadsheet else names)["name"].to_list()
    for batch in output.batches:
        data = as_flat_text(batch.data)
        if for_spreadsheet:
            data = data.with_columns(_guarded(pl.col(pl.String)))
        if header:  # not before there are rows, so that a fault in the first leaves nothing
            write_names(stream, header, delimiter)
            header = []
        write_rows(stream, data, delimiter, plain=batch.plain_in == delimiter)
    about = carried(output.input, [])
    if about.keywords or about.objects or any(t.is_nested() for t in batch.data.dtypes):
        output.notices.append(
            Remark(
                "metadata-dropped",
                f"{output.format.upper()} holds no types, units, descriptions or keywords. To keep "
                "those of the input, write ECSV, FITS, VOTable or Parquet.",
            )
        )


def _guarded(text: pl.Expr) -> pl.Expr:
    risky = text.str.contains(_FORMULA) & ~text.str.contains(_SIGNED_NUMBER)
    return pl.when(risky).then(text.str.replace("^", "'")).otherwise(text)


def write_names(stream: IO[bytes], names: list[str], delimiter: str) -> None:
    write_rows(stream, pl.DataFrame([names], orient="row"), delimiter)


def write_rows(stream: IO[bytes], data: pl.DataFrame, delimiter: str, plain: bool = False) -> None:
    """`plain` promises that no cell needs quotes, which saves looking."""
    if plain:
        # The epoch is the same in every row as a rule, and need be spelled only once.
        same = [
            s for s in data if s.dtype == pl.Float64 and not s.has_nulls() and s.min() == s.max()
        ]
        data = data.with_columns(pl.lit(repr(s.min())).alias(s.name) for s in same)
    # Unquoted, a first cell that starts with # would be read back as a comment.
    first = data.to_series()
    hashed = not plain and first.dtype == pl.String and first.str.contains("^ *#").any()
    # Polars writes to a plain file's descriptor itself; anything else gets the bytes from here.
    buffer = io.BytesIO()
    stream.flush()
    try:
        data.write_csv(
            stream if type(stream) is io.BufferedWriter else buffer,
            include_header=False,
            batch_size=16_384,  # half the time of the default
            separator=delimiter,
            quote_style="never" if plain else "non_numeric" if hashed else "necessary",
        )
    except OSError as error:  # Polars gives the error's number only in words
        number = re.search(r"os error ([0-9]+)", str(error))
        raise (OSError(int(number[1]), os.strerror(int(number[1]))) if number else error) from None
    stream.write(buffer.getbuffer())
