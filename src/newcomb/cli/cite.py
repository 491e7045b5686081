import click

from newcomb.cli import flags


@flags.command(
    "Describe a run for a paper's methods.",
    click.Argument(["path"], metavar="OUTPUT"),
    flags.switch("--bibtex", "Print the references of that paragraph instead."),
)
def command(path: str, bibtex: bool) -> None:
    """Print a paragraph for a paper: the frames, epochs and method used, and what was assumed.

    OUTPUT is a FITS, VOTable, ECSV or Parquet file that newcomb wrote. CSV keeps no record.

    \b
    Examples:
      newcomb cite catalog.fits
      newcomb cite catalog.fits --bibtex >> paper.bib
    """
    from newcomb.citing.paragraph import cite
    from newcomb.tables.stored_work import stored_work

    print(cite(stored_work(path), bibtex=bibtex))
