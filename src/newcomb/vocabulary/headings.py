"""What a heading that spans several columns adds to the name of each."""

import re

from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.roles import ERROR_PHRASES, OTHER_PHRASES
from newcomb.vocabulary.spellings import says


def under_heading(heading: str, name: str) -> str:
    """RA under "Position (B1950)" is "RA (B1950)"; under "Proper motion" it is no position."""
    if parse_name(name).quantity not in ("ra", "dec"):
        return f"{heading} {name}".strip()
    if parse_name(heading).quantity.startswith("pm"):
        return f"{heading} {name}"
    if says(heading, *ERROR_PHRASES, *OTHER_PHRASES):
        return f"{name} {heading}"
    stated = parse_name(f"ra {heading}").stated
    if re.search(r"(?i)\bepoch", heading) or not stated:
        return name
    return f"{name} ({stated.equinox or stated.system})"
