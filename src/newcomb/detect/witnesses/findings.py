"""What the check of one witness found."""

from dataclasses import dataclass

from newcomb.errors import counted, printable


@dataclass(frozen=True)
class Check:
    """How the positions, as they were read, compare with other columns that say where they are.

    Attributes:
        columns: Those other columns, such as l and b.
        agrees: Whether most rows agree with them.
        median_arcsec: The median distance between the two.
        rows: How many were compared.
        outliers: The lines or rows that disagree where most agree, the worst first.
        read_as: How those columns were read, where the file leaves that open.
        settled: What the check decided: the frame, or the unit of RA.
    """

    columns: tuple[str, ...]
    agrees: bool
    median_arcsec: float
    rows: int
    outliers: tuple[int, ...] = ()
    read_as: str = ""
    settled: str = ""

    def __str__(self) -> str:
        words = ", ".join(map(printable, self.columns)) + (
            f" as {self.read_as}" if self.read_as else ""
        )
        figures = f"median {angle_in_words(self.median_arcsec)}, {counted(self.rows)}"
        return (
            f"{'agrees with' if self.agrees else 'differs from'} {words} ({figures})"
            + (f", except in {len(self.outliers):,}" if self.outliers else "")
            + (f"; that settles {self.settled}" if self.settled else "")
        )


def angle_in_words(arcsec: float) -> str:
    if arcsec < 0.001:
        return "under 0.001″"
    unit, size = ("″", 1) if arcsec < 1000 else ("′", 60) if arcsec < 3600 else ("°", 3600)
    value = arcsec / size
    return f"{value:.0f}{unit}" if value >= 9.95 else f"{value:.2g}{unit}"
