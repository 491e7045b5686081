"""The check of a reading against what the file says twice."""

import shlex
import warnings

import dask.dataframe
import numpy as np
import pytest
import twice as t
from astropy.table import Table
from support import DATA, needs_data, same_places, write

from newcomb import InputError, NewcombWarning, Stars, convert, convert_file, convert_table
from newcomb.vocabulary.designations import PREFIXES

FORMS = (2, 3, 4, 6, (2, 0, 2, 0), (2, 1, 2, 0), (3, 0, 2, 1), (3, 1, 3, 0), (3, 3, 3, 2))
OLD_NAMES = (
    ("IRAS ", (2, 1, 2, 0)),
    ("PKS ", (2, 0, 1, 1)),
    ("PSR B", (2, 0, 1, 0)),
    ("", (2, 0, 1, 1)),
)
NEW_NAMES = (
    ("2MASS ", (3, 2, 3, 1)),
    ("PSR J", (2, 0, 2, 0)),
    ("RX J", (2, 1, 2, 0)),
    ("", (2, 0, 1, 1)),
)
SKY = t.places(30)


def convert_frame(data, **options):
    data.write_csv("in.csv")
    return convert_file("in.csv", "out.csv", "fk5", overwrite=True, **options)


def doubts(report):
    return [notice for notice in report.notices if not notice.startswith("No epoch")]


def clean_table(seed):
    rng = np.random.default_rng(seed)

    def one(choices):
        return choices[rng.integers(len(choices))]

    rows, cut = one((1, 2, 5, 30, 150)), one((False, False, True))
    old = t.places(rows, seed, one(((-1, 1), (-1, 1), (0.985, 1), (-0.03, 0.03), (-1, -0.5))))
    motion = one((None, rng.normal(0, 300, (2, rows)) * rng.lognormal(0, 0.8, rows)))
    new = t.j2000(old, rng.uniform(1900, 2000), motion)
    main = t.written(old, one(FORMS), cut)
    if one((False, False, False, True)):  # coarse, and then turned into degrees
        main = t.written([np.round(old[0] * 40) / 40, np.round(old[1] * 60) / 60], 6)
    columns = {"RA1950__DE1950": main}
    if motion is not None and one((True, False)):
        columns["pmra__pmdec"] = motion
    prefix, form = one(OLD_NAMES)
    new_prefix, new_form = one(NEW_NAMES)
    kinds = [
        {"_RAJ2000___DEJ2000": t.written(new, one(FORMS), cut)},
        {"GLON__GLAT": t.written(t.galactic(old), one((1, 2, 4)))},
        {"l__b": t.written(t.lund(old), one((0, 1, 2)))},
        {"name": t.names(old, prefix, form, one((True, False)))},
        {"name": t.names(new, new_prefix, new_form, point=".")},
        {"name": [f"G{lon:05.1f}{lat:+05.1f}" for lon, lat in zip(*t.galactic(old), strict=True)]},
    ]
    witnesses = kinds[seed % len(kinds)] | (one(kinds) if seed % 5 == 0 else {})
    noise = {"plate": [f"{rng.integers(1000, 2400)}-{rng.integers(10, 99)}" for _ in range(rows)]}
    return t.table(**witnesses, **columns, **noise)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_no_false_alarm_on_clean_tables(first):
    for seed in range(first, first + 50):
        report = convert_frame(clean_table(seed))
        assert report.checks and all(check.agrees for check in report.checks), seed
        assert doubts(report) == [], seed


def spoiled(place):
    """The words that must name the cause, the spoiled position, and the rows to keep."""
    ra, dec = place
    north = dec > 0
    yield "the equinox is B1900", t.b1900(place), slice(None)
    yield "the equinox is J2000", t.j2000(place), slice(None)
    yield "RA is in hours", (ra / 15, dec), slice(None)
    yield "radians", np.radians(place), slice(None)
    yield "is reversed", (ra, -dec), slice(None)
    yield "lost its sign", (ra, -dec), ~north
    yield "north polar distance", (ra, 90 - dec), slice(None)
    yield "north polar distance", (ra, 90 - dec), north
    yield "south polar distance", (ra, 90 + dec), slice(None)
    yield "swapped", (dec, ra), slice(None)


@pytest.mark.parametrize(
    "witness",
    [
        {"GLON__GLAT": t.written(t.galactic(SKY), 2)},
        {"name": t.names(SKY, "PKS ", (2, 0, 1, 1))},
        {"RA2000__DE2000": t.written(t.j2000(SKY), (3, 1, 3, 0))},
    ],
    ids=lambda witness: next(iter(witness)),
)
def test_each_cause_is_named_with_an_option_that_mends_it(witness, run):
    for words, place, rows in spoiled(SKY):
        data = t.table(**witness, **{"RA1950 [deg]__DE1950 [deg]": t.written(place, 6)})
        data.filter(np.isin(np.arange(30), np.arange(30)[rows])).write_csv("in.csv")
        result = run("convert in.csv")
        assert words in result.notices
        if result.status == 0:  # the same numbers twice: either label may be the wrong one
            assert "J2000" in words and "its equinox is B1950" in result.notices
            continue
        remedy = result.err.partition("Pass ")[2].partition(";")[0]
        mended = run("convert in.csv", shlex.split(remedy))
        assert same_places(mended.stars(), convert(Stars(*SKY[:, rows])), 1500), words


def test_the_users_own_choice_gets_a_notice_and_no_check_gets_nothing():
    data = t.table(ra__dec=SKY, GLON__GLAT=t.galactic(SKY))
    report = convert_frame(data, source="B1900")
    assert "agree if the equinox is B1950" in doubts(report)[0] and not report.checks[0].agrees
    report = convert_frame(data, source="B1900", check=False)
    assert not doubts(report) and not report.checks
    with pytest.raises(InputError, match="does not say in which frame"):
        convert_frame(data, check=False)


def test_an_equinox_that_is_not_a_customary_one():
    other = convert(Stars(*SKY), "fk4:B1842")
    data = t.table(ra__dec=(other.ra_deg / 15, other.dec_deg), l__b=t.written(t.galactic(SKY), 3))
    report = convert_frame(data)
    assert report.source == "fk4:B1842"
    assert report.checks[0].settled == "the frame, and that RA is in hours" and not doubts(report)


@pytest.mark.parametrize("frame", PREFIXES)
def test_each_prefix_settles_its_frame(frame):
    for prefix in PREFIXES[frame]:
        if frame == "galactic":
            names = [
                f"PN {prefix}{x:06.2f}{y:+06.2f}" for x, y in zip(*t.galactic(SKY), strict=True)
            ]
        else:
            names = t.names(SKY, f"{prefix} ", (2, 1, 1, 1))
        report = convert_frame(t.table(name=names, ra__dec=SKY)[:4])
        assert report.source == frame.replace("galactic", "fk4"), prefix


def test_a_faulty_witness_does_not_stop_a_right_reading():
    good = {"RA1950__DE1950": SKY, "GLON__GLAT": t.galactic(SKY)}
    report = convert_frame(t.table(**good, RA2000__DE2000=t.j2000(t.b1900(SKY))))
    assert [check.agrees for check in report.checks] == [False, True]
    new = t.j2000(SKY)
    report = convert_frame(t.table(RA1950__DE1950=SKY, RA2000__DE2000=(new[0] / 15, new[1])))
    assert report.checks[0].read_as == "hours" and not doubts(report)
    south = t.places(10, 1, (-1, 0))
    report = convert_frame(t.table(RA1950__DE1950=south, RA2000__DE2000=abs(t.j2000(south))))
    assert "it has lost its signs" in "".join(report.notices)


def test_what_is_not_of_the_same_object_is_no_alarm():
    centres = np.round(t.j2000(SKY) / 6) * 6 + 0.123
    letters = {"L__B": t.places(30, 5), "id": [f"{1000 + k}-{k + 10}" for k in range(30)]}
    report = convert_frame(
        t.table(RA1950__DE1950=SKY, RA2000_plate__DE2000_plate=centres, **letters)
    )
    assert not report.checks and ["another position" in notice for notice in doubts(report)] == [
        True
    ]


def test_a_few_rows_are_named_and_left_as_they_are():
    typed = SKY.copy()
    typed[1, [3, 7]] *= -1
    data = t.table(name=[f"Obj {k}" for k in range(30)], RA1950__DE1950=typed, l__b=t.galactic(SKY))
    report = convert_frame(data)
    [notice] = doubts(report)
    assert 'line 5 ("Obj 3")' in notice and "All of them would agree with the sign" in notice
    assert set(report.checks[0].outliers) == {5, 9}
    with pytest.warns(NewcombWarning, match=r'row 4 \("Obj 3"\)'):
        new = convert_table(data)
    assert same_places(Stars(new["ra_icrs"], new["dec_icrs"], "icrs"), convert(Stars(*typed)))


def test_of_two_old_positions_that_agree_the_finer_is_taken():
    coarse, fine = t.written(t.b1900(SKY), (2, 1, 2, 0)), t.written(SKY, (3, 2, 3, 1))
    report = convert_frame(
        t.table(RA1900__DE1900=coarse, RA1950__DE1950=fine), strict=True, epoch=1950
    )
    assert report.source == "fk4" and "the finest is converted" in report.notices[0]
    with pytest.raises(InputError, match=r"(?s)several positions.*disagree"):
        convert_frame(t.table(RA1900__DE1900=t.places(30, 9), RA1950__DE1950=fine))


def test_the_first_rows_are_gathered_from_several_batches(monkeypatch, run):
    monkeypatch.setattr("newcomb.formats.text.lines.BATCH_BYTES", 200_000)
    sky = t.places(21_000)
    t.table(RA1950__DE1950=sky, GLON__GLAT=t.galactic(sky)).write_csv("in.csv")
    assert "20,000 rows)" in run("convert in.csv -o out.csv").err


def test_inspect_says_what_it_could_check(run):
    assert "no witness" in run("inspect", write("in.csv", "RA1950,DE1950\n1,2\n")).out
    t.table(RA1900__DE1900=SKY, GLON__GLAT=t.galactic(SKY)).write_csv("in.csv")
    result = run("inspect in.csv")
    assert "checked: differs from GLON, GLAT" in result.out and "--from B1950" in result.err
    assert "checked" not in run("inspect in.csv --no-check").out


def test_a_dask_frame_is_checked_when_it_is_computed():
    data = t.table(RA1900__DE1900=SKY, GLON__GLAT=t.galactic(SKY)).to_pandas()
    lazy = convert_table(dask.dataframe.from_pandas(data, 2))
    with pytest.warns(NewcombWarning, match="the equinox is B1950"):
        lazy.compute(scheduler="sync")


CATALOGUES = {
    "cns3/cns3_vizier.txt": "",
    "vla/calibrators.csv": "1354-106",
    "bsc5/catalog.gz": "",
    "cape/cape_zone_b1900.xml": "",
    "lbn/catalog.dat": "line 601",
    "sharpless/catalog.dat": "positions agree",
}


@needs_data
@pytest.mark.parametrize("name", CATALOGUES)
def test_real_catalogues_are_confirmed_and_caught_when_spoiled(name):
    report = convert_file(DATA / name, "out.ecsv")
    assert report.checks and all(check.agrees for check in report.checks)
    assert CATALOGUES[name] in "".join(report.notices)
    assert "another position" not in "".join(report.notices)

    convert_file(DATA / name, "same.parquet", report.source, to_epoch=report.source.equinox)
    whole = Table.read("same.parquet")
    whole = whole[~np.isnan(np.asarray(whole["ra_fk4"], float))][:: len(whole) // 60 + 1]
    place = np.array([whole["ra_fk4"], whole["dec_fk4"]], float)
    position = [c for c in report.columns_read if c[:2] in ("RA", "DE", "De")]
    rest = whole[[c for c in whole.colnames if c not in position and not c.endswith("_fk4")]]
    rest.meta.clear()
    year = f"{report.source.equinox}"
    for words, values, rows in spoiled(place):
        if "equinox" in words:
            values = convert(
                Stars(*place, report.source), "fk4:B1875" if "B" in words else "fk5:J1975"
            )
            words, values = "the equinox is", (values.ra_deg, values.dec_deg)
        table = rest.copy()
        table.add_columns(values, [0, 0], [f"RA {year} [deg]", f"Dec {year} [deg]"])
        table = table[rows]
        if len(table) < 3 or (words == "is reversed" and (place[1] < 0).all()):
            continue
        with warnings.catch_warnings(record=True, action="always") as said:
            try:
                convert_table(table)
            except InputError as error:
                said.append(warnings.WarningMessage(error, InputError, "", 0))
        assert words in "".join(str(warning.message) for warning in said), words


def test_a_slip_in_many_rows_is_named_though_each_is_near_its_name():
    sky, names = t.places(90), t.names(t.places(90), "PKS ", (2, 0, 1, 1))
    mixed = np.where(np.arange(90) % 3, sky, t.j2000(sky))
    [notice] = doubts(convert_frame(t.table(name=names, RA1950__DE1950=mixed)))
    assert "would agree with the equinox J2000" in notice
    south = t.places(20, dec_range=(-0.017, -0.003))
    names = t.names(np.hstack([sky, south]), "PSR B", (2, 0, 1, 0))
    data = t.table(name=names, RA1950__DE1950=np.hstack([sky, abs(south)]))
    assert doubts(convert_frame(data))[0].startswith("20 rows disagree")


@pytest.mark.parametrize("label", ["IRAS", "B1950 name"])
def test_a_heading_gives_its_prefix_to_the_names(label):
    data = t.table(**{label: t.names(SKY, "", (2, 1, 2, 0))}, RA1950__DE1950=t.j2000(SKY))
    with pytest.raises(InputError, match='source="J2000"'):
        convert_frame(data)


def test_a_coarse_witness_settles_no_equinox_that_it_cannot_tell():
    sky = t.places(80)
    old = convert(Stars(*sky, epoch=1950), "B1960")
    for witness in ({"GLON__GLAT": t.written(t.galactic(sky), 1)}, {"name": ["G 177-31"] * 80}):
        with pytest.raises(InputError, match="does not say in which frame"):
            convert_frame(t.table(ra__dec=(old.ra_deg, old.dec_deg), **witness))


def test_two_positions_with_each_other_s_labels():
    with pytest.raises(InputError, match='source="fk5", ra="RA1950"'):
        convert_frame(t.table(RA1950__DE1950=t.j2000(SKY), RA2000__DE2000=SKY))


def test_a_plain_l_and_b_that_agree_in_some_rows_are_heard(convert_text):
    galactic, dec_deg = convert(Stars(*SKY), "galactic"), SKY[1].copy()
    dec_deg[8:] = np.roll(dec_deg[8:], 1)
    rows = zip(SKY[0], dec_deg, galactic.lon_deg, galactic.lat_deg, strict=True)
    text = "".join("{:.4f},{:.4f},{:.2f},{:.2f}\n".format(*row) for row in rows)
    assert "disagree in 22 of 30 rows" in convert_text(f"RA1950,DE1950,l,b\n{text}").notices


def test_rows_that_have_only_the_other_position_are_counted(convert_text):
    text = "RA1950,DE1950,RA2000,DE2000\n1,1,1.64081,1.27834\n,,30.0,40.0\n"
    assert 'For 1 row without a position, "RA2000"' in convert_text(text).notices


def test_a_second_position_in_few_rows_is_no_objection(convert_text):
    rows = "01 34 49.83,+32 54 20.3,01 37 41.30,+33 09 35.1\n05 38 43.51,+49 49 42.8,,\n"
    result = convert_text(f"RA1950,Dec1950,RA2000,Dec2000\n{rows},,11 48 16.64,+52 51 50.3\n")
    assert "checked: agrees" in result.err and "cannot be read" not in result.err


def test_names_that_settle_the_frame_of_some_rows_leave_a_doubt_of_the_rest(convert_text):
    named = "J0530+1331 05 30 56.42 +13 31 55.1\nJ0854+2006 08 54 48.87 +20 06 30.6\n"
    others = "0235+164 02 35 52.62 +16 24 04.0\n0420-014 04 20 43.54 -01 27 28.8\n"
    assert "shows the frame of only 2 of 4 rows" in convert_text(named + others).notices
    assert not convert_text(named, "--to fk5 --epoch 2000").notices.count("shows the frame")
