"""The forms of a position among words, under the names that `position_form` gives them."""

from typing import NamedTuple

_SIGN = "[+−–NS-]"
_TWO = r"[0-9]{1,2}"
_LAST = rf"{_TWO}(?:[.,][0-9]*)?"
_THREE_PARTS, _TWO_PARTS = rf"{_TWO}\s+{_TWO}\s+{_LAST}", rf"{_TWO}\s+{_LAST}"
_PACKED = r"[0-9]{6}(?:\.[0-9]*)?"
_SIGNED, _MAY_BE_SIGNED = rf"{_SIGN}\s{{0,2}}", rf"(?:{_SIGN}\s{{0,2}})?"
_DECIMAL = r"[+−–-]?[0-9]*[.,][0-9]+(?:[eEdD][+-]?[0-9]+)?"
_NUMBER = rf"{_DECIMAL}|[+−–-]?[0-9]+\.?"


class Form(NamedTuple):
    name: str  # a plus in it says that every Dec has a sign
    ra: str
    dec: str
    # Its signs or marks show where it starts, so it cannot be part of another run of numbers.
    marked: bool = False
    turn: int = 24  # the most that the first part of the first angle can be


HOUR_FORMS = (
    Form("h m s +d m s", _THREE_PARTS, _SIGNED + _THREE_PARTS, marked=True),
    Form("h m s +d m", _THREE_PARTS, _SIGNED + _TWO_PARTS, marked=True),
    Form("h m +d m s", _TWO_PARTS, _SIGNED + _THREE_PARTS, marked=True),
    Form("h m +d m", _TWO_PARTS, _SIGNED + _TWO_PARTS, marked=True),
    Form(
        "h:m:s d:m:s",
        rf"{_TWO}[:h]\s?[0-9]\S*?(?: [0-9.]+s)?",
        rf"{_SIGN}?[0-9]{{1,3}}[:d°]\s?[0-9]\S*(?: [0-9.]+[s\"″])?",
        marked=True,
    ),
    Form("hhmmss +ddmmss", _PACKED, _SIGN + _PACKED, marked=True),
    Form("h m s d m s", _THREE_PARTS, _MAY_BE_SIGNED + _THREE_PARTS),
    Form("h m s d m", _THREE_PARTS, _MAY_BE_SIGNED + _TWO_PARTS),
    Form("h m d m", _TWO_PARTS, _MAY_BE_SIGNED + _TWO_PARTS),
    Form("hhmmss ddmmss", _PACKED, rf"{_SIGN}?{_PACKED}"),
)


def _in_degrees(form: Form) -> Form:
    ra = form.ra.replace(_TWO, "[0-9]{1,3}", 1).replace("[:h]", "[:hd°]")
    return form._replace(name=form.name.replace("h", "d"), ra=ra, turn=360)


# For a longitude.
DEGREE_FORMS = tuple(map(_in_degrees, HOUR_FORMS))
# Two numbers with a point; or any two.
DECIMAL_FORMS = (Form("decimals", _DECIMAL, _DECIMAL), Form("numbers", _NUMBER, _NUMBER))
FORMS = {form.name: form for form in (*HOUR_FORMS, *DEGREE_FORMS, *DECIMAL_FORMS)}
