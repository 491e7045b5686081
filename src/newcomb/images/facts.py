"""What an image says of its date and its frame, for the regions that are drawn on it."""

from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, printable
from newcomb.images.celestial import find_axes
from newcomb.images.event_lists import column_pairs
from newcomb.images.fits_files import headers_of
from newcomb.images.header_frames import VLA_EPOCH, is_vla_frame, stated_date, stated_frame
from newcomb.safe_output import PathLike
from newcomb.theory.epochs import Epoch


def date_and_frame(
    path: PathLike, *, wants_date: bool
) -> tuple[Epoch | None, Frame | None, list[Notice]]:
    """Of its first WCS, as `header` takes them."""
    headers = headers_of(path)
    try:
        images = [
            *((h, axes.kind) for h in headers for axes in find_axes(h) if not axes.key),
            *((pair.as_image(h), pair.kind) for h in headers for pair in column_pairs(h)),
        ]
        header, kind = images[0] if images else (headers[0], "equatorial")
        both = [header, headers[0]]
        date, notices = stated_date(both) if wants_date else (None, [])
        frame = stated_frame(header, "", date) or stated_frame(headers[0], "", date)
    except InputError as error:
        raise error.reworded(f"{printable(str(path))}: {error.cause_template}") from error
    if kind != "equatorial":
        frame = Frame(kind, frame.equinox if frame and kind == "ecliptic" else None)
    return VLA_EPOCH if any(is_vla_frame(h, "") for h in both) else date, frame, notices
