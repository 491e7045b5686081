"""The paragraph for a paper's methods. It names only the steps that the run took."""

import re
import textwrap
from collections.abc import Iterable, Iterator

from newcomb.citing import references
from newcomb.citing.references import Reference
from newcomb.citing.work import Work
from newcomb.core.frames import SYSTEMS, Frame, base_of, generation, is_apparent, is_of_date
from newcomb.errors import printable
from newcomb.theory.methods import METHODS

_WIDTH = 100
_FK4, _FK5 = range(2)  # as `generation` counts them
_FOLLOWED = {
    "almanac": references.SUPPLEMENT,
    "soma": references.SOMA,
    "aoki": references.AOKI,
    "murray": references.MURRAY,
}
_ASSUMED = " (assumed)"


class Citation(str):
    """Text that a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def cite(work: Work, *, bibtex: bool = False) -> str:
    paragraph = _Paragraph(work)
    text = printable(" ".join(paragraph.sentences()))  # this finds the references too
    if bibtex:
        return Citation("\n\n".join(reference.bibtex() for reference in paragraph.cited))
    return Citation(textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False))


def _listed(words: Iterable[str], joint: str = "and") -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} {joint} {last}" if first else last


def _starts_and_ends(spans: list[list[str]]) -> tuple[str, str]:
    return _listed((s[0] for s in spans), "or"), _listed((s[-1] for s in spans), "or")


def _frame_in_words(frame: Frame) -> str:
    name = SYSTEMS[frame.system].words
    if is_apparent(frame):
        system = "the IAU 2006 system" if frame.family == "apparent" else frame.family.upper()
        return f"the apparent frame of {system}"
    if SYSTEMS[frame.system].on:
        name = f"{name[0].lower()}{name[1:]}".replace("ecliptic of date", "ecliptic")
        name += " coordinates of date" if is_of_date(frame) else " coordinates"
    elif is_of_date(frame):
        return name.replace(", equinox of date", " (equinox of date)")
    return f"{name} (equinox {frame.equinox})" if frame.equinox else name


def _date_in_words(words: str) -> str:
    """From the summary's words for it."""
    words = words.replace(_ASSUMED, "")
    words = re.sub(r"(?<=\b[BJ])[0-9]+\.[0-9]{4,}", lambda year: f"{float(year[0]):.3f}", words)
    if words.startswith("column"):
        return f"the dates in {words}"
    return "their own dates" if words.startswith("each row") else f"epoch {words}"


class _Paragraph:
    def __init__(self, work: Work) -> None:
        self.work, self.cited = work, [references.software(work.version)]
        self.sources, self.target = list(map(Frame.parse, work.sources)), Frame.parse(work.target)
        # A match brings both catalogues to ICRS.
        self.end = Frame("icrs") if work.task == "match" else self.target
        self.starts = [*self.sources, self.target] if work.task == "match" else self.sources
        self.starts = [frame for frame in self.starts if frame != self.end]
        pairs = ((generation(self.end, s), generation(s, self.end)) for s in self.sources)
        self.is_backward = all(end < start for end, start in pairs)

    def citing(self, *works: Reference) -> str:
        self.cited += [work for work in works if work not in self.cited]
        return f"({'; '.join(work.label for work in works)})"

    def crosses(self, older: int) -> bool:
        """Whether some rows pass between that system and the next."""
        pairs = ((generation(s, self.end), generation(self.end, s)) for s in self.starts)
        return any(min(pair) <= older < max(pair) for pair in pairs)

    def sentences(self) -> Iterator[str]:
        yield self.opening()
        if self.work.equinox_fitted:
            yield "The catalogue states no equinox, so that was fitted to the reference stars."
        yield from self.between_systems()
        yield from self.other_axes()
        yield from self.zones()
        yield from self.dates()
        if self.work.errors:
            yield "Uncertainties were propagated with their full covariance."
        if self.work.constellation:
            yield f"Constellations were found at equinox B1875 {self.citing(references.ROMAN)}."
        yield from self.work.caveats

    def opening(self) -> str:
        work, tool = self.work, f"newcomb {self.work.version}"
        old, new = _listed(map(_frame_in_words, self.sources)), _frame_in_words(self.target)
        if work.task == "correction":
            return (
                f"Using {tool}, mean places of date were derived from positions in {old}, and "
                "corrected for the precession error and the equinox correction of FK4 "
                f"{self.citing(references.SOMA)}."
            )
        if work.task == "convert" and not self.starts:
            return f"Positions in {old} were processed with {tool}, with no change of frame."
        if work.task in ("convert", "header"):
            what = "Positions" if work.task == "convert" else "The images' world coordinates"
            return f"{what} were converted from {old} to {new} with {tool}."
        other = f"{'a reference catalogue' if work.task == 'match' else 'others'} in {new}"
        if work.hipparcos:
            sources = self.citing(references.HIPPARCOS, references.VAN_LEEUWEN)
            other = f"the new reduction of the Hipparcos catalogue {sources}"
        if work.task == "compare":
            return f"Using {tool}, positions in {old} were compared with {other}."
        return (
            f"Using {tool}, stars with positions in {old} were identified in {other}, by a "
            f"likelihood ratio {self.citing(references.SUTHERLAND)} whose error model was fitted "
            "to the data."
        )

    def newcombs_precession(self) -> str:
        """A method that is the user's own is known only by its text."""
        name = self.work.method
        if name == "aoki" or "precession andoyer" in name:
            return f"Newcomb's precession in Andoyer's form {self.citing(references.AOKI)}"
        if name in METHODS or "precession kinoshita" in name:
            return f"Newcomb's precession {self.citing(references.KINOSHITA)}"
        return "our own polynomials for Newcomb's precession"

    def iau_precession(self) -> str:
        return f"the IAU 1976 precession {self.citing(references.LIESKE)}"

    def between_systems(self) -> Iterator[str]:
        method = self.work.method
        ends = [*self.starts, self.end] if self.starts else []
        # From FK4 at one date to FK4 at another, a star is held still in FK5.
        is_redated = bool(re.search("->[^;]* without motion", self.work.epochs))
        if self.crosses(_FK4) or (is_redated and generation(self.end) == _FK4):
            if method in _FOLLOWED:
                self.citing(followed := _FOLLOWED[method])
                author, _, year = followed.label.rpartition(" ")
                how = f"follows {author.rstrip(',')} ({year}), with the equinox correction of FK4 "
                how += f"{self.citing(references.FRICKE)},"
            else:
                how = f"uses our own constants {method.removeprefix('custom ')}, with"
            precessions = f"{self.newcombs_precession()} and {self.iau_precession()}"
            yield f"The transformation between FK4 and FK5 {how} {precessions}."
        else:
            yield from self.precession_alone(ends)
        if any(self.has_e_terms(s) != self.has_e_terms(self.end) for s in self.starts):
            done = "added" if self.has_e_terms(self.end) else "removed"
            yield f"The E-terms of aberration were {done}."
        if self.crosses(_FK5):
            yield (
                "FK5 was tied to ICRS by the rotation and spin that Hipparcos gives "
                f"{self.citing(references.MIGNARD)}."
            )

    @staticmethod
    def has_e_terms(frame: Frame) -> bool:
        return base_of(frame).system == "fk4"

    def precession_alone(self, ends: list[Frame]) -> Iterator[str]:
        """Within one system, and only if the equinox changes."""
        turning = [frame for frame in ends if base_of(frame).system != "icrs"]
        equinoxes = {"date" if is_of_date(f) else str(f.default_epoch) for f in turning}
        if any(generation(frame) == _FK4 for frame in turning):
            if len(equinoxes) > 1:
                yield f"The equinox was changed with {self.newcombs_precession()}."
        elif equinoxes - {"J2000"}:
            yield f"The equinox was changed with {self.iau_precession()}."

    def other_axes(self) -> Iterator[str]:
        systems = {frame.system for frame in (*self.starts, self.end)} if self.starts else set()
        if "fk4:apparent" in systems:
            yield (
                "The apparent places in FK4 are geocentric, with annual aberration and the "
                f"nutation of the almanacs before 1984 {self.citing(references.WOOLARD)}."
            )
        if "fk5:apparent" in systems:
            yield (
                "The apparent places in FK5 are geocentric, with annual aberration, the Sun's "
                f"deflection and the IAU 1980 nutation {self.citing(references.NUTATION_1980)}."
            )
        if "apparent" in systems:
            sources = self.citing(references.PRECESSION_2006, references.NUTATION_2000)
            yield (
                "The modern apparent places are geocentric, with annual aberration, the Sun's "
                f"deflection, and the IAU 2006 precession and IAU 2000A nutation {sources}."
            )
        if systems & {"galactic", "supergalactic"}:
            yield f"The galactic axes are the IAU's of 1958 {self.citing(references.BLAAUW)}."
        if "supergalactic" in systems:
            source = self.citing(references.DE_VAUCOULEURS)
            yield f"The supergalactic axes are those of the Second Reference Catalogue {source}."
        if "galactic-lund" in systems:
            yield "The Lund pole is at RA 190°, Dec +28°, for the equinox B1900."

    def zones(self) -> Iterator[str]:
        done = "subtracted" if self.is_backward and self.work.task == "convert" else "added"
        for name in self.work.zones:
            if name.lower() == "fk5-fk4":
                source = self.citing(references.FK5)
                yield f"The systematic differences FK5 − FK4 {source} were {done}."
            else:
                yield f"The zone corrections of our table {name} were {done}."

    def dates(self) -> Iterator[str]:
        moving, still = list[list[str]](), list[list[str]]()  # each from a date to a date
        for part in self.work.epochs.split("; "):
            words = re.sub(" with(?:out)? motion$", "", part)
            if words not in ("", "none"):
                dates = [_date_in_words(date) for date in words.split(" -> ")]
                (moving if part.endswith(" with motion") else still).append(dates)
        if still and self.work.task == "correction":
            yield f"The mean places are for {still[0][-1]}."
        elif still and self.work.task in ("compare", "match"):
            yield f"The old positions are for {still[0][0]}."
        elif still:
            yield self.held_still(*_starts_and_ends(still))
        if moving:
            start, end = _starts_and_ends(moving)
            done = f"kept at {start}" if start == end else f"moved from {start} to {end}"
            yield f"Stars with proper motion were {done}."
        if guesses := re.findall(rf"(\S+){re.escape(_ASSUMED)}", self.work.epochs):
            yield f"The epoch {_listed(guesses, 'or')} was assumed, since the data give none."

    def held_still(self, start: str, end: str) -> str:
        is_table = "without motion" in self.work.epochs
        subject = "Positions that came with no proper motion" if is_table else "The positions"
        if self.is_backward and end == start:  # that date may be the target's, and not their own
            return f"{subject} were held fixed in the newer system, and are given for {start}."
        sentence = f"{subject} were taken to be measured at {start}"
        if end != start:
            return f"{sentence}, and are given for {end}."
        return f"{sentence}, and were not moved to another date."
