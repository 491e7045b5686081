"""What a column can be, and how catalogues say so. To teach newcomb a spelling, add it here.

In `names` and `phrases`, `{ra}` stands for any entry of WORDS["ra"], and `{cos?}` may be absent.
Names are matched without letter case or punctuation, after the equinox, the unit and the marks
of an error are taken off. Phrases are matched in descriptions, where `...` stands for a few words,
`|` for the end of a clause, and `$` for that or the end of the text.
The tests try every name, UCD and phrase of every role, and its examples.
"""

from typing import NamedTuple

from newcomb.vocabulary.units import Kind

# Endings of the name of a coordinate: which part of it the column holds, or in what notation.
SUFFIXES = {
    "h": ("h", "hh", "hr", "hrs", "hour", "hours"),
    "d": ("d", "dd", "deg", "degs", "degree", "degrees"),
    "m": ("m", "mm", "min", "mins", "minute", "minutes", "am", "amin", "arcm", "arcmin"),
    "s": ("s", "ss", "sec", "secs", "second", "seconds", "as", "asec", "arcs", "arcsec"),
    "dm": ("dm",),  # tenths of a minute
    "ds": ("ds",),
    "cs": ("cs",),
    "ms": ("ms",),
    "sign": ("sign", "sgn", "sn", "-", "hem", "hemi", "hemisphere", "ns"),
    "rad": ("rad", "radian", "radians"),
    "hms": ("hms", "hhmmss", "sex", "sexa", "sexagesimal", "str"),
    "dms": ("dms", "ddmmss"),
}

WORDS = {
    "ra": ("ra", "r a", "alpha", "right ascension", "right ascensions", "right asc"),
    "dec": ("dec", "de", "decl", "delta", "declination", "declinations"),
    "polar": (
        "npd", "n p d", "spd", "s p d", "polar distance", "north polar distance",
        "south polar distance", "polar dist", "north polar dist", "south polar dist",
    ),
    "pm": ("pm", "pm in", "mu", "proper motion", "proper motion in"),
    "motion": ("proper motion", "proper motions", "prop mot", "motion", "pm", "p m"),
    "cos": ("cos", "cos d", "cos de", "cos dec", "cos decl", "cos delta", "cos declination",
            "star"),
    "suffix": tuple(word for words in SUFFIXES.values() for word in words),
    "sign": ("sign", "sgn", "-"),
    "seconds": ("s", "as"),
    "total": ("tot", "total"),
    "epoch": ("epoch", "ep"),
    "mean": ("mean", "m"),
    "of": ("obs", "ref", "pos", "mean"),
    "obs": ("obs", "observation", "of observation"),
    "day": ("jd", "mjd"),
    "year": ("yr", "year"),
    "date": ("date", "year", "jd", "mjd"),
    "east": ("east", "eastward", "eastwards"),
    "west": ("west", "westward", "westwards"),
    "north": ("north", "northward", "northwards"),
    "south": ("south", "southward", "southwards"),
    "to": ("to the", "to", "towards the", "toward the", "towards", "toward", "if", "for", "when"),
    "place": ("position", "positions", "place", "places", "coordinates", "astrometry"),
    "observed": ("observation", "observations", "plate", "plates", "exposure", "measurement"),
}  # fmt: skip


class Role(NamedTuple):
    key: str
    words: str  # for people
    names: tuple[str, ...] = ()
    ucds: tuple[str, ...] = ()  # with those of UCD1; a * stands for any ending
    phrases: tuple[str, ...] = ()
    unit: Kind | None = None
    kind_of: str = ""  # evidence for that broader role counts for this one too
    examples: tuple[str, ...] = ()  # names as catalogues write them

    @property
    def along_axes(self) -> bool:
        """Whether its values depend on where north is."""
        return self.unit in ("angle", "rate") and self.key != "parallax"


ROLES = (
    Role(
        "position",
        "RA and Dec",
        names=("radec", "rade", "coord", "coords", "coordinate", "coordinates", "pos", "position"),
        phrases=("{place}", "positional"),
        unit="angle",
        examples=("RA Dec", "Position (B1950)"),
    ),
    Role(
        "pm_ra",
        "proper motion in RA",
        names=(
            "{pm}{ra}{cos?}{seconds?}{sign?}",
            "{pm}a{cos?}{seconds?}{sign?}",
            "rapm{cos?}{sign?}",
            "ra prop",
        ),
        ucds=("pos.pm;pos.eq.ra*", "pos_eq_pmra"),
        phrases=(
            "{motion} ... {ra}",
            "{ra} {motion}",
            "{motion} {east}",
            "{east} {motion}",
            "{ra} component ... {motion}",
            "mu {ra}",
            "pmra",
        ),
        unit="rate",
        kind_of="pm",
        examples=("pmRA", "pmRAs", "mu_alpha", "μα cos δ", "pm_ra_cosdec", "RA_PM"),
    ),
    Role(
        "pm_dec",
        "proper motion in Dec",
        names=(
            "{pm}{dec}{sign?}",
            "{pm}{polar}{sign?}",
            "{pm}d{sign?}",
            "depm{sign?}",
            "decpm{sign?}",
            "dec prop",
        ),
        ucds=("pos.pm;pos.eq.dec*", "pos_eq_pmdec"),
        phrases=(
            "{motion} ... {dec}",
            "{motion} ... {polar}",
            "{dec} {motion}",
            "{motion} {north}",
            "{north} {motion}",
            "{dec} component ... {motion}",
            "mu {dec}",
            "pmde",
        ),
        unit="rate",
        kind_of="pm",
        examples=("pmDE", "pmDE2000", "mu_delta", "Proper motion in Dec"),
    ),
    Role(
        "pm_angle",
        "direction of the proper motion",
        names=(
            "{pm}pa",
            "{pm}angle",
            "{pm}ang",
            "{pm}theta",
            "{pm}posang",
            "papm",
            "pa",
            "theta",
            "posang",
            "position angle",
        ),
        ucds=("pos.pm;pos.posang*", "pos.posang;pos.pm*", "pos_pm_pa"),
        phrases=(
            "position angle ... {motion}",
            "angle ... {motion}",
            "direction ... {motion}",
            "{motion} position angle",
            "{motion} angle",
            "{motion} direction",
        ),
        unit="angle",
        kind_of="pm",
        examples=("pmPA", "PA", "pm_PA (deg)"),
    ),
    Role(
        "pm",
        "total proper motion",
        names=("{pm}{total?}", "{total}{pm}"),
        ucds=("pos.pm", "pos.pm;meta.main", "pos.pm;pos.eq", "pos_pm"),
        phrases=("{motion}",),
        unit="rate",
        examples=("pm", "mu", "Total PM"),
    ),
    Role(
        "ra_epoch",
        "epoch of RA",
        names=("{mean?}{epoch}{ra}{mean?}", "ra epoch"),
        phrases=("{epoch} ... {ra}", "{ra} {epoch}", "{ra} mean epoch", "date ... {ra}"),
        unit="span",
        kind_of="epoch",
        examples=("EpRA", "EpRAm", "EpRA-1900"),
    ),
    Role(
        "dec_epoch",
        "epoch of Dec",
        names=("{mean?}{epoch}{dec}{mean?}", "de epoch", "dec epoch"),
        phrases=("{epoch} ... {dec}", "{dec} {epoch}", "{dec} mean epoch", "date ... {dec}"),
        unit="span",
        kind_of="epoch",
        examples=("EpDE", "mEpDE", "EpDE-1900"),
    ),
    Role(
        "ra",
        "RA",
        names=("{ra}{cos?}{suffix?}",),
        ucds=("pos.eq.ra", "pos.eq.ra;meta.main", "pos_eq_ra", "pos_eq_ra_main", "pos_eq_ra_other"),
        phrases=("{ra}",),
        unit="angle",
        examples=("RAB1950", "_RAJ2000", "RA (1950) [deg]", "RAh1900", "RA1950.m", "R.A.", "α1950"),
    ),
    Role(
        "dec",
        "Dec",
        names=("{dec}{suffix?}", "{polar}{suffix?}"),
        ucds=(
            "pos.eq.dec",
            "pos.eq.dec;meta.main",
            "pos_eq_dec",
            "pos_eq_dec_main",
            "pos_eq_dec_other",
        ),
        phrases=("{dec}", "{polar}", "distance from ... pole"),
        unit="angle",
        examples=("DEB1950", "DE-1900", "Decl.(1950.0)", "DEam", "NPDd", "Dec South"),
    ),
    Role(
        "parallax",
        "parallax",
        names=("parallax", "plx", "trparallax", "trplx", "trigparallax", "trigplx"),
        ucds=("pos.parallax*", "pos_parlx_*"),
        unit="angle",
        examples=("Plx", "parallax (mas)", "π"),
    ),
    Role(
        "radial_velocity",
        "radial velocity",
        names=(
            "rv",
            "hrv",
            "rvel",
            "radvel",
            "vrad",
            "vr",
            "vhel",
            "vhelio",
            "radial vel",
            "radial velocity",
        ),
        ucds=(
            "spect.dopplerveloc*",
            "phys.veloc;pos.heliocentric",
            "phys.veloc;pos.barycentric",
            "veloc_hc",
        ),
        unit="speed",
        examples=("RV", "RadVel", "radial_velocity"),
    ),
    Role(
        "epoch",
        "epoch",
        names=("{of?}{epoch}{obs?}{year?}", "{of?}{epoch}{day}", "obstime", "pm epoch"),
        ucds=("meta.ref;time.epoch",),
        phrases=(
            "{epoch} ... {place}",
            "{epoch} ... {observed}",
            "{observed} epoch",
            "{place} epoch",
            "date ... {place}",
            "year ... {place}",
            "mean epoch",
            "central epoch",
        ),
        unit="span",
        kind_of="date",
        examples=("Epoch", "ref_epoch", "Ep-1900", "epoch (MJD)"),
    ),
    Role(
        "date",
        "date",
        names=("{obs?}{date}{obs?}", "obs y", "obs yr", "ut date", "date ut"),
        ucds=("time.epoch", "time.epoch;*", "time_epoch"),
        phrases=(
            "date ... {observed}",
            "year ... {observed}",
            "time ... {observed}",
            "{observed} date",
            "{observed} year",
            "epoch",
        ),
        unit="span",
        examples=("DATE-OBS", "JD-2400000", "MJD", "Obs.Y"),
    ),
    Role(
        "frame",
        "equinox or frame",
        names=("equinox", "equin", "eqx", "frame", "radesys", "radecsys", "coordmode", "csys"),
        ucds=("time.equinox",),
        phrases=("equinox",),
        unit="span",
        examples=("Equinox", "RADESYS"),
    ),
    Role(
        "magnitude",
        "magnitude",
        names=("mag", "vmag", "magv", "magnitude", "vmagnitude", "magnitudev", "mvis"),
        ucds=("phot.mag;em.opt.v",),
        examples=("Vmag",),
    ),
)
ROLE = {role.key: role for role in ROLES}

# UCDs of other subjects. They outweigh a name: "delta" may be a colour index.
OTHER_UCDS = (
    "phot.*", "src.*", "em.*", "instr.*", "meta.id*", "meta.code*", "meta.note*", "meta.ref*",
    "meta.number*", "pos.gal*", "pos.ecl*", "pos.precess*", "stat.corr*",
)  # fmt: skip

# Before a name, and after it.
ERROR_PREFIXES = ("err", "error", "sig", "sigma", "pe")
ERROR_SUFFIXES = ("err", "error", "unc", "sigma", "pe", "sd", "std", "stdv", "stdev")

# These count where they stand before the phrase of a role, or straight after it.
ERROR_PHRASES = (
    "error", "errors", "uncertainty", "accuracy", "sigma", "standard deviation", "rms", "s e",
    "m e", "p e", "mean error", "standard error", "probable error", "formal error",
)  # fmt: skip
# The rate at which a coordinate changes with the equinox. It has the unit of a proper motion.
PRECESSION_PHRASES = ("precession", "precessions", "prec", "variation", "var", "third term")
OTHER_PHRASES = (
    *PRECESSION_PHRASES,
    "offset", "offsets", "difference", "residual", "residuals", "correction", "correlation",
    "covariance", "weight", "flag", "code", "note", "remark", "reference", "source of", "number",
    "quality", "indication", "tracer", "size", "diameter", "extent", "width", "range", "limit",
    "separation", "reduced", "galactic", "ecliptic", "longitude", "latitude", "change", "zone",
    "position angle", "orbital", "sun centred", "sun centered",
)  # fmt: skip
# In the name or the description of a second position, they say that it is not the row's own.
OTHER_OBJECTS = (
    "plate", "field", "pointing", "beam", "tile", "map", "guide", "reference", "comparison",
    "companion", "secondary", "counterpart", "nearest", "neighbour", "neighbor", "host", "parent",
    "associated", "identification", "offset", "calibrator", "centre", "center", "centroid",
)  # fmt: skip
# Anywhere in the name or the description of a date. Each is the start of a word.
OTHER_DATES = (
    "max", "minim", "periast", "perihel", "period", "eclips", "discover", "outburst", "publi",
    "original", "orbit", "veloc", "spectr", "photom", "modif", "updat", "birth", "variab", "first",
    "last", "differen", "baseline", "interval", "span", "separation", "flux", "magnitude",
    "conjunct", "phase", "approach", "passage", "ephemer", "t0", "query", "transit epoch",
    "mid transit",
)  # fmt: skip

# What ties a position to a column of dates: on the position's side, and then on the date's.
AT_AN_EPOCH = ("at ... {epoch}", "for ... {epoch}", "at ... date")
PLACE_IS_AT_IT = tuple(
    f"{{place}} {verb}" for verb in ("refer", "refers", "is given", "are given", "hold", "holds")
)
EPOCH_OF_PLACE = (
    "{epoch} ... {place}",
    "date ... {place}",
    "{epoch} ... {ra}",
    "{epoch} ... {dec}",
)

# How a declination or a motion is counted, if not northward from the equator, or eastward.
SENSES = {
    "spd": (
        "spd",
        "s p d",
        "south polar",
        "southern polar",
        "from ... south pole",
        "from ... south celestial pole",
    ),
    "npd": ("npd", "n p d", "polar distance", "from ... pole", "colatitude"),
    "southward": (
        "positive {south}",
        "positive {to} {south}",
        "{south} positive",
        "increasing {south}",
    ),
    "westward": ("positive {west}", "positive {to} {west}", "{west} positive", "increasing {west}"),
    "south": (
        "south {dec}",
        "southern {dec}",
        "{dec} south $",
        "{dec} | south $",
        "degrees south",
        "south of ... equator",
        "negative {dec}",
        "always negative",
        "all ... negative",
        "all ... south",
        "always south",
        "minus sign ... omitted",
        "minus sign ... implied",
        "negative sign ... omitted",
        "negative sign ... implied",
    ),
}
