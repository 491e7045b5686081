"""The coefficients as Sôma prints them. Run it for the comparison in docs/paper.md."""

import numpy as np

import newcomb

SCALES = {"position": 1e-8, "velocity": 1e-6}
# In units of the last printed digit; one line for each of t², t³ and t⁴, row by row.
_PRINTED = {
    ("direct", "position"): """
        3 3170 -1235   -3170 1 59231   1234 -59233 2
        59 991 -657    -415 71 9       -668 -5 -13
        16 -1 0        1 16 0          0 7 1""",
    ("direct", "velocity"): """
        0 11539 -21113   -11539 0 247   21113 -247 0
        53 34 -18        -32 258 120    12 -480 -205
        1 6 0            -4 1 0         -6 0 0""",
    ("soma-aoki", "position"): """
        2 3148 -1354   -3148 1 59231   1354 -59232 2
        58 1006 -579   -430 70 7       -746 -7 -14
        17 -1 -1       1 16 2          0 7 1""",
    ("soma-aoki", "velocity"): """
        0 11539 -21112   -11539 0 247   21112 -247 0
        53 34 -19        -31 258 120    14 -480 -205
        1 2 -7           1 1 -1         0 0 0""",
}


def printed(form, part):
    return np.array(_PRINTED[form, part].split(), float).reshape(3, 3, 3) * 1e-4 * SCALES[part]


def each_miss(form, part, method="soma"):
    """For each coefficient, in units of the last printed digit."""
    computed = getattr(newcomb.series(method, form=form), part)[2:]
    return abs(computed - printed(form, part)) / (1e-4 * SCALES[part])


def misses(form, part, method="soma"):
    """The largest for each power."""
    return each_miss(form, part, method).max(axis=(1, 2))


def table():
    lines = []
    for form, equation in (("direct", 8), ("soma-aoki", 9)):
        lines += [f"{f'Eq. {equation}':16}{'printed':28}{'computed':31}worst, in last digits"]
        for part, scale in SCALES.items():
            computed, worst = getattr(newcomb.series(form=form), part)[2:], misses(form, part)
            for k, row in np.ndindex(3, 3):
                name = f"{'r' if part == 'position' else 'v'}1 t^{k + 2} {scale:.0e}" * (row == 0)
                cells = (
                    " ".join(f"{round(x / scale, digits) + 0.0:+.{digits}f}" for x in terms[k, row])
                    for terms, digits in ((printed(form, part), 4), (computed, 5))
                )
                lines.append(
                    f"{name:16}{'     '.join(cells)}     {f'{worst[k]:.1f}' * (row == 0)}".rstrip()
                )
        every = np.array([each_miss(form, part) for part in SCALES])
        near = f"{(every <= 1.5).sum()} of {every.size} are within 1.5 units of the last digit"
        lines += [f"{near}; the worst is {every.max():.1f}.", ""]
    return "```text\n" + "\n".join(lines) + "```"


if __name__ == "__main__":
    print(table())
