"""Try the reader on the real files that corpus.toml lists: python benchmarks/corpus.py FOLDER.

The files belong to others. Those that are in the folder, under any name, are found by checksum.
"""

import hashlib
import sys
import tempfile
import tomllib
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
from scipy.spatial import KDTree

import newcomb

FILES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())["file"]
ROUTINE = {"epoch-assumed", "unconverted"}
MOST_ROUNDS = 6  # of advice


def converted(path, frame, keywords):
    """The positions in the file's own frame, and the doubts; or no positions, and the error."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.csv")
        try:
            report = newcomb.convert_file(path, output, frame, **keywords)
        except newcomb.NewcombError as error:
            return None, [error]
        table = pl.read_csv(output, infer_schema=False).select(report.columns_added[:2])
    doubts = [n for n in report.notices if n.severity == "doubt" and n.code not in ROUTINE]
    return table.drop_nulls().cast(pl.Float64).to_numpy(), doubts


def is_right(places, truth):
    """At least 99% of the true rows are there, and none is more than 0.1 arcsec off."""
    if places is None or len(places) < 0.99 * len(truth):
        return False
    tree = KDTree(vectors(truth))
    return bool(tree.query(vectors(places))[0].max() < np.radians(0.1 / 3600))


def vectors(places):
    ra, dec = np.radians(places.T)
    return np.transpose([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])


def by_plan(path, entry):
    """The true positions; or None, if they lack the sum that was worked out without newcomb."""
    keywords = {"plan": entry["plan"], "on_error": "blank", "check": False}
    places, _ = converted(path, entry["plan"]["from"], keywords)
    if places is None or len(places) != entry["rows"]:
        return None
    return (
        places if np.allclose(vectors(places).sum(axis=0), entry["vector_sum"], 0, 1e-7) else None
    )


def outcome(path, entry, truth):
    """With the frame alone; and then with the first fix of each error or doubt."""
    frame = entry["plan"]["from"]
    keywords = {"source": frame}
    for advised in range(MOST_ROUNDS):
        places, messages = converted(path, frame, keywords)
        if is_right(places, truth):
            # Rows that are faulty in the file itself stop any reading.
            unaided = not advised or keywords.keys() == {"source", "on_error"}
            return "right unaided" if unaided else "right after our advice"
        fixes = [message.fixes[0] for message in messages if message.fixes]
        if not fixes:
            break
        for fix in fixes:
            keywords |= {"source" if key == "from" else key: value for key, value in fix.items()}
    return "stops" if places is None else "wrong"


def main(folder):
    warnings.simplefilter("ignore", newcomb.NewcombWarning)
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    present = {hashlib.sha256(path.read_bytes()).hexdigest(): path for path in paths}
    counts = Counter()
    for entry in (entry for entry in FILES if entry["sha256"] in present):
        path = present[entry["sha256"]]
        truth = by_plan(path, entry)
        result = "not read by its plan" if truth is None else outcome(path, entry, truth)
        counts.update([result, "present", *([] if truth is None else ["right by plan"])])
        print(f"{entry['name']:28}{result}")
    kinds = ("right unaided", "right after our advice", "stops", "wrong", "right by plan")
    print(f"\nOf {counts['present']} files present, and {len(FILES)} listed:")
    print("\n".join(f"{counts[kind]:4} {kind}" for kind in kinds))
    return bool(counts["wrong"] or counts["not read by its plan"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if sys.argv[1:] else __doc__)
