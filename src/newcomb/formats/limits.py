"""Limits that keep a damaged or hostile file from taking all the time or memory there is."""

MAX_LINE_BYTES = 1 << 20
MAX_COLUMNS = 10_000
MAX_IDLE_LINES = 200_000  # blank lines and comments, one after another
# A sheet is held as a full grid, however few of its cells are filled.
MAX_EMPTY_CELLS = 20_000_000
MAX_XML_DEPTH = 100
# For what is read whole: a workbook, the heap of a FITS table, gzipped Parquet.
MAX_WHOLE_BYTES = 512 << 20
# For a ReadMe, a FITS header, and all that stands above the first row of a text table.
MAX_HEADER_BYTES = 8 << 20

# Not limits, but the size of a batch: memory is a small multiple of these.
BATCH_BYTES = 8 << 20
BATCH_CELLS = 1_000_000
