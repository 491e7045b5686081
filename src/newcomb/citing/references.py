"""The works that a paragraph may cite. A field that could not be confirmed is left out."""

from typing import NamedTuple

_AA, _MNRAS = r"Astronomy \& Astrophysics", "Monthly Notices of the Royal Astronomical Society"


class Reference(NamedTuple):
    key: str
    label: str  # as the paragraph cites it
    kind: str
    fields: dict[str, str]

    def bibtex(self) -> str:
        # A second pair of braces keeps the capitals of FK5 and the like.
        values = self.fields | {"title": f"{{{self.fields['title']}}}"}
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in values.items())
        return f"@{self.kind}{{{self.key},\n{lines}}}"


def _entry(kind: str, label: str, **fields: str) -> Reference:
    name = label.split(" &")[0].split(" et al.")[0].rstrip("0123456789 ").replace(" ", "")
    year = label[-4:]
    return Reference(name + year, label, kind, fields | {"year": year})


def software(version: str) -> Reference:
    fields = {"author": "{The newcomb developers}", "title": "newcomb"}
    return Reference(
        "newcomb", "newcomb", "misc", fields | {"note": f"Software, version {version}"}
    )


SOMA = Reference(
    "Soma",
    "Sôma, n.d.",
    "misc",
    {
        "author": r"S{\^o}ma, M.",
        "title": "Systematic corrections to the fundamental catalogue due to the precession error "
        "and the equinox correction",
    },
)
SUPPLEMENT = _entry(
    "book",
    "Seidelmann 1992",
    editor="Seidelmann, P. K.",
    title="Explanatory Supplement to the Astronomical Almanac",
    publisher="University Science Books",
)
AOKI = _entry(
    "article",
    "Aoki et al. 1983",
    author=r"Aoki, S. and S{\^o}ma, M. and Kinoshita, H. and Inoue, K.",
    title="Conversion matrix of epoch B1950.0 FK4-based positions of stars to epoch J2000.0 "
    "positions in accordance with the new IAU resolutions",
    journal=_AA,
    volume="128",
    pages="263--267",
)
MURRAY = _entry(
    "article",
    "Murray 1989",
    author="Murray, C. A.",
    title="The transformation of coordinates between the systems of B1950.0 and J2000.0, and the "
    "principal galactic axes referred to J2000.0",
    journal=_AA,
    volume="218",
    pages="325--329",
)
FRICKE = _entry(
    "article",
    "Fricke 1982",
    author="Fricke, W.",
    title="Determination of the equinox and equator of the FK5",
    journal=_AA,
    volume="107",
    pages="L13--L16",
)
KINOSHITA = _entry(
    "techreport",
    "Kinoshita 1975",
    author="Kinoshita, H.",
    title="Formulas for precession",
    type="SAO Special Report",
    number="364",
    institution="Smithsonian Astrophysical Observatory",
)
LIESKE = _entry(
    "article",
    "Lieske et al. 1977",
    author="Lieske, J. H. and Lederle, T. and Fricke, W. and Morando, B.",
    title="Expressions for the precession quantities based upon the IAU (1976) System of "
    "Astronomical Constants",
    journal=_AA,
    volume="58",
    pages="1--16",
)
FK5 = _entry(
    "book",
    "Fricke et al. 1988",
    author="Fricke, W. and Schwan, H. and Lederle, T. and others",
    title="Fifth Fundamental Catalogue (FK5). Part 1. The Basic Fundamental Stars",
    series=r"Ver{\"o}ffentlichungen Astronomisches Rechen-Institut Heidelberg",
    number="32",
    publisher="G. Braun",
    address="Karlsruhe",
)
MIGNARD = _entry(
    "article",
    "Mignard & Froeschlé 2000",
    author=r"Mignard, F. and Froeschl{\'e}, M.",
    title="Global and local bias in the FK5 from the Hipparcos data",
    journal=_AA,
    volume="354",
    pages="732--739",
)
HIPPARCOS = _entry(
    "book",
    "ESA 1997",
    author="{ESA}",
    title="The Hipparcos and Tycho Catalogues",
    series="ESA SP-1200",
    publisher="ESA Publications Division",
    address="Noordwijk",
)
VAN_LEEUWEN = _entry(
    "article",
    "van Leeuwen 2007",
    author="van Leeuwen, F.",
    title="Validation of the new Hipparcos reduction",
    journal=_AA,
    volume="474",
    pages="653--664",
)
WOOLARD = _entry(
    "article",
    "Woolard 1953",
    author="Woolard, E. W.",
    title="Theory of the rotation of the Earth around its center of mass",
    journal="Astronomical Papers of the American Ephemeris",
    volume="15",
)
NUTATION_1980 = _entry(
    "article",
    "Seidelmann 1982",
    author="Seidelmann, P. K.",
    title="1980 IAU theory of nutation: The final report of the IAU Working Group on Nutation",
    journal="Celestial Mechanics",
    volume="27",
    pages="79--106",
)
PRECESSION_2006 = _entry(
    "article",
    "Capitaine et al. 2003",
    author="Capitaine, N. and Wallace, P. T. and Chapront, J.",
    title="Expressions for IAU 2000 precession quantities",
    journal=_AA,
    volume="412",
    pages="567--586",
)
NUTATION_2000 = _entry(
    "article",
    "Mathews et al. 2002",
    author="Mathews, P. M. and Herring, T. A. and Buffett, B. A.",
    title="Modeling of nutation and precession: New nutation series for nonrigid Earth and "
    "insights into the Earth's interior",
    journal="Journal of Geophysical Research",
    volume="107",
    pages="2068",
)
BLAAUW = _entry(
    "article",
    "Blaauw et al. 1960",
    author="Blaauw, A. and Gum, C. S. and Pawsey, J. L. and Westerhout, G.",
    title="The new I.A.U. system of galactic coordinates (1958 revision)",
    journal=_MNRAS,
    volume="121",
    pages="123",
)
DE_VAUCOULEURS = _entry(
    "book",
    "de Vaucouleurs et al. 1976",
    author="de Vaucouleurs, G. and de Vaucouleurs, A. and Corwin, H. G.",
    title="Second Reference Catalogue of Bright Galaxies",
    publisher="University of Texas Press",
    address="Austin",
)
ROMAN = _entry(
    "article",
    "Roman 1987",
    author="Roman, N. G.",
    title="Identification of a constellation from a position",
    journal="Publications of the Astronomical Society of the Pacific",
    volume="99",
    pages="695",
)
SUTHERLAND = _entry(
    "article",
    "Sutherland & Saunders 1992",
    author="Sutherland, W. and Saunders, W.",
    title="On the likelihood ratio for source identification",
    journal=_MNRAS,
    volume="259",
    pages="413--420",
)
