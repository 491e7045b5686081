"""What the user has said that bears on the layout."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from newcomb.core.frames import Frame, is_equatorial
from newcomb.plan.checks import as_list
from newcomb.plan.keys import is_layout_key


class Wishes(NamedTuple):
    keys: Mapping[str, Any]  # those of the plan
    assumed: frozenset[str]  # those that it lists as guesses; `keys` may leave them out

    def settles(self, key: str) -> bool:
        return key in self.keys and key not in self.assumed

    @property
    def doubts_layout(self) -> bool:
        return any(map(is_layout_key, self.assumed))

    @property
    def position_names(self) -> tuple[str, ...]:
        """The columns that `ra` and `dec` name. They show which line is the header."""
        if self.keys.get("layout") == "list":  # its names are our own
            return ()
        named = (as_list(self.keys[axis]) for axis in ("ra", "dec") if self.keys.get(axis))
        return tuple(",".join(map(str, names)) for names in named)

    @property
    def numbers_a_date(self) -> bool:
        """Whether `epoch` gives columns by their numbers, as 2 or as col2."""
        names = str(self.keys.get("epoch")).split(",")
        return all(re.fullmatch(r"(?:col)?[0-9]{1,3}", name) for name in names)

    @property
    def longitudes(self) -> bool:
        """Whether `from` is not equatorial, which names the angles of a bare list."""
        return not is_equatorial(Frame.parse(self.keys.get("from") or "fk4"))
