"""The text that a cell of LaTeX prints."""

import re

# A group in braces, with up to three levels within it.
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_SYMBOLS = {
    **dict(zip(_GREEK.split(), "αβγδεζηθικλμνξπρστυφχψω", strict=True)),
    **dict.fromkeys(("arcdeg", "degr", "deg", "circ", "degree", "textdegree"), "°"),
    "arcmin": "′",
    "prime": "′",
    "arcsec": "″",
    "pm": "±",
    "times": "×",
    "sim": "∼",
    **dict.fromkeys(("textminus", "textendash", "minus"), "-"),
    **dict.fromkeys(("quad", "qquad", "enspace", "thinspace", "newline"), " "),
    **dict.fromkeys(("nodata", "ldots", "dots", "cdots", "phn", "phs", "phd"), ""),
    **dict.fromkeys(("hfill", "dotfill", "hrulefill"), ""),
    "ell": "l",
    "cos": " cos ",
    "ast": "*",
    "dagger": "†",
    "hour": "h",
    "plus": "+",
}
_STYLES = (
    "rm|it|bf|sl|sc|tt|em|sf|(?:text|math)(?:rm|it|bf|sl|sc|tt|sf|normal)?|emph|[mh]box|[rl]lap|"
    "ensuremath|small|footnotesize|scriptsize|tiny|scriptstyle|displaystyle|centering|boldmath|"
    "colhead|dcolhead|object|objectname|underline|num|shortstack|makecell|thead|left|right|relax"
)
_UNPRINTED = (
    rf"\\(?:[hv]?phantom|phm|hspace\*?|vspace\*?|label|cellcolor|rowcolor|color)\s*{GROUP}"
    r"|\\(?:kern|hskip|mkern)\s*-?[0-9.]+\s*[a-z]{2}|\\rule(?:\[[^\]]*\])?\{[^}]*\}\{[^}]*\}"
    rf"|\\multirow\s*{GROUP}\s*(?:{GROUP}|\*)|\\textcolor{GROUP}|\\(?:object|objectname)\[[^\]]*\]"
)
NOTE_MARK = "\N{DAGGER}"  # before the mark of a footnote, which is then never taken for a digit
_AFTER_NUMBER = {"h": "h", "m": "m", "s": "s", "d": "d", "o": "°", "°": "°", "′": "′", "′′": "″"}


def plain(tex: str) -> str:
    """An unknown command is left as it is, so that a number with one in it cannot be read."""
    text = re.sub(_UNPRINTED, "", tex)
    text = re.sub(
        r"\\(?:tablenotemark|tnote|tablefootmark|footnotemark)\s*[{\[]([^{}\]]*)[}\]]",
        rf"{NOTE_MARK}\1",
        text,
    )
    text = re.sub(rf"(\\(?:ra|dec){GROUP}{GROUP}\{{[0-9]+)\}}\{{([0-9]+\}})", r"\1.\2", text)
    text = re.sub(r"\\(?:ra|dec)\{([^{}]*)\}\{([^{}]*)\}\{([^{}]*)\}", r"\1 \2 \3", text)
    text = re.sub(r"\\ang\{([^{};]*);([^{};]*);([^{};]*)\}", r"\1°\2′\3″", text)
    # A space after the end of a formula is printed, though it follows a command.
    text = re.sub(r"(\\[a-zA-Z]+)(?=(?:\$[\s~]|~)\s*[A-Za-z])", r"\1{}", text)
    text = re.sub(r"\\cite[a-z]*\*?(?:\[[^\]]*\])*", "", text)
    text = re.sub(rf"\\(?:{_STYLES})(?![a-zA-Z])\s*|\\!|(?<!\\)\$|\\[()]", "", text)
    # The journals print the unit over the decimal point.
    text = re.sub(r"\\fh(?![a-z])\s*(?:\{\})?([0-9]*)", r".\1h", text)
    text = re.sub(r"\\f(?:m|s|dg|arcm|arcs|d|p)(?![a-zA-Z])\s*(?:\{\})?", ".", text)
    text = re.sub(r"\\\\|\\[ ,;:>]|~", " ", text).replace(r"\textsuperscript", "^")
    text = re.sub(r"\\([a-zA-Z]+)\s*", lambda m: _SYMBOLS.get(m[1], m[0]), text)
    text = re.sub(rf"\^\s*({GROUP}|\S)", _superscript, text)
    text = re.sub(r"(?<!\\)_", " ", re.sub(r"(?<!\\)[{}]", "", text))
    text = re.sub(r"\\([&%#_${}])", r"\1", re.sub("-{2,3}(?= ?[0-9.])", "-", text))
    # 20.$^s$5 and 20$^s$.5
    text = re.sub(r"""(?<=[0-9])\.(''|[hmsd°′″'"])([0-9]+)$""", r".\2\1", text.strip())
    return " ".join(text.split())


def _superscript(match: re.Match[str]) -> str:
    words = re.sub(r"[{}\s]", "", match[1])
    if (
        words.strip(".") in _AFTER_NUMBER
        and match.string[: match.start()].rstrip("{}. ")[-1:].isdecimal()
    ):
        return words.replace(words.strip("."), _AFTER_NUMBER[words.strip(".")])
    if words in _AFTER_NUMBER and words not in ("d", "o"):
        return _AFTER_NUMBER[words]  # in a row of units
    if words.isdecimal() and re.search("[α-ω]$", match.string[: match.start()]):
        return words  # one of the stars that share a letter
    is_power = re.fullmatch(r"[+-][0-9.]+", words) or match.string[: match.start()].endswith("10")
    return f"^{words}" if is_power else NOTE_MARK + words
