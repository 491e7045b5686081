"""The check of a reading against what the file says twice."""

import re
import shlex
import warnings

import dask.dataframe
import numpy as np
import pytest
import twice as t
from astropy.table import Table
from support import DATA, codes, needs_data, noticed, raises, same_places, warns, write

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
    return [notice for notice in report.notices if notice.code != "epoch-assumed"]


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
    """The option that must be offered, the spoiled position, and the rows to keep."""
    ra, dec = place
    north = dec > 0
    yield "--from B1900", t.b1900(place), slice(None)
    yield "--from J2000", t.j2000(place), slice(None)
    yield "--ra-unit hours", (ra / 15, dec), slice(None)
    yield "--ra-unit rad", np.radians(place), slice(None)
    yield "--dec-as southward", (ra, -dec), slice(None)
    yield "--dec-as south", (ra, -dec), ~north
    yield "--dec-as npd", (ra, 90 - dec), slice(None)
    yield "--dec-as npd", (ra, 90 - dec), north
    yield "--dec-as spd", (ra, 90 + dec), slice(None)
    yield "--ra", (dec, ra), slice(None)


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
    for option, place, rows in spoiled(SKY):
        data = t.table(**witness, **{"RA1950 [deg]__DE1950 [deg]": t.written(place, 6)})
        data.filter(np.isin(np.arange(30), np.arange(30)[rows])).write_csv("in.csv")
        result = run("convert in.csv")
        if result.status == 0:  # the same numbers twice: either label may be the wrong one
            assert "J2000" in option and result.says("witness-differs", option, "B1950")
            continue
        assert result.fails_with("witness-stops")
        remedy = re.search("--[^;]+", result.err)[0]
        assert f"{remedy} ".startswith(f"{option} ")
        mended = run("convert in.csv", shlex.split(remedy))
        assert same_places(mended.stars(), convert(Stars(*SKY[:, rows])), 1500), option


def test_the_users_own_choice_gets_a_notice_and_no_check_gets_nothing():
    data = t.table(ra__dec=SKY, GLON__GLAT=t.galactic(SKY))
    report = convert_frame(data, source="B1900")
    assert doubts(report)[0].code == "witness-differs" and not report.checks[0].agrees
    assert {"from": "B1950"} in doubts(report)[0].fixes
    report = convert_frame(data, source="B1900", check=False)
    assert not doubts(report) and not report.checks
    with raises("frame-not-stated", InputError):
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
    assert noticed(report.notices, "witness-differs", "signs")


def test_what_is_not_of_the_same_object_is_no_alarm():
    centres = np.round(t.j2000(SKY) / 6) * 6 + 0.123
    letters = {"L__B": t.places(30, 5), "id": [f"{1000 + k}-{k + 10}" for k in range(30)]}
    report = convert_frame(
        t.table(RA1950__DE1950=SKY, RA2000_plate__DE2000_plate=centres, **letters)
    )
    assert not report.checks and [notice.code for notice in doubts(report)] == ["other-position"]


def test_a_few_rows_are_named_and_left_as_they_are():
    typed = SKY.copy()
    typed[1, [3, 7]] *= -1
    data = t.table(name=[f"Obj {k}" for k in range(30)], RA1950__DE1950=typed, l__b=t.galactic(SKY))
    report = convert_frame(data)
    [notice] = doubts(report)
    assert noticed([notice], "rows-disagree", 'line 5 ("Obj 3")', "All", "sign")
    assert notice.lines == (5, 9)
    assert set(report.checks[0].outliers) == {5, 9}
    with warns("rows-disagree") as caught:
        new = convert_table(data)
    assert noticed(caught, "rows-disagree", 'row 4 ("Obj 3")').lines == (4, 8)
    assert same_places(Stars(new["ra_icrs"], new["dec_icrs"], "icrs"), convert(Stars(*typed)))


def test_of_two_old_positions_that_agree_the_finer_is_taken():
    coarse, fine = t.written(t.b1900(SKY), (2, 1, 2, 0)), t.written(SKY, (3, 2, 3, 1))
    report = convert_frame(
        t.table(RA1900__DE1900=coarse, RA1950__DE1950=fine), strict=True, epoch=1950
    )
    assert report.source == "fk4" and noticed(report.notices[:1], "finest-position", "finest")
    with raises("several-positions", InputError, "30 of 30 rows"):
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
    assert "checked: differs from GLON, GLAT" in result.out
    assert result.says("witness-stops", "--from B1950")
    assert "checked" not in run("inspect in.csv --no-check").out


def test_a_dask_frame_is_checked_when_it_is_computed():
    data = t.table(RA1900__DE1900=SKY, GLON__GLAT=t.galactic(SKY)).to_pandas()
    lazy = convert_table(dask.dataframe.from_pandas(data, 2))
    with warns("witness-stops") as caught:
        lazy.compute(scheduler="sync")
    assert {"from": "B1950"} in noticed(caught, "witness-stops").fixes


CATALOGUES = {
    "cns3/cns3_vizier.txt": (),
    "vla/calibrators.csv": ("rows-disagree", "1354-106"),
    "bsc5/catalog.gz": (),
    "cape/cape_zone_b1900.xml": (),
    "lbn/catalog.dat": ("rows-disagree", "line 601"),
    "sharpless/catalog.dat": ("finest-position",),
}


@needs_data
@pytest.mark.parametrize("name", CATALOGUES)
def test_real_catalogues_are_confirmed_and_caught_when_spoiled(name):
    report = convert_file(DATA / name, "out.ecsv")
    assert report.checks and all(check.agrees for check in report.checks)
    assert not CATALOGUES[name] or noticed(report.notices, *CATALOGUES[name])
    assert "other-position" not in codes(report.notices)

    convert_file(DATA / name, "same.parquet", report.source, to_epoch=report.source.equinox)
    whole = Table.read("same.parquet")
    whole = whole[~np.isnan(np.asarray(whole["ra_fk4"], float))][:: len(whole) // 60 + 1]
    place = np.array([whole["ra_fk4"], whole["dec_fk4"]], float)
    position = [c for c in report.columns_read if c[:2] in ("RA", "DE", "De")]
    rest = whole[[c for c in whole.colnames if c not in position and not c.endswith("_fk4")]]
    rest.meta.clear()
    year = f"{report.source.equinox}"
    for option, values, rows in spoiled(place):
        if option.startswith("--from"):
            values = convert(
                Stars(*place, report.source), "fk4:B1875" if "B" in option else "fk5:J1975"
            )
            option, values = r"--from [BJ]\d+", (values.ra_deg, values.dec_deg)
        elif option == "--ra":
            option = "--ra 'Dec"
        table = rest.copy()
        table.add_columns(values, [0, 0], [f"RA {year} [deg]", f"Dec {year} [deg]"])
        table = table[rows]
        if len(table) < 3 or (option == "--dec-as southward" and (place[1] < 0).all()):
            continue
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                convert_table(table)
                said = [w.message.notice for w in caught if w.category is NewcombWarning]
            except InputError as error:
                said = [error]
        disputes = ("witness-stops", "witness-differs", "several-positions")
        offers = "\n".join(message.for_command() for message in said if message.code in disputes)
        assert re.search(rf"{option}\b", offers), option


def test_a_slip_in_many_rows_is_named_though_each_is_near_its_name():
    sky, names = t.places(90), t.names(t.places(90), "PKS ", (2, 0, 1, 1))
    mixed = np.where(np.arange(90) % 3, sky, t.j2000(sky))
    [notice] = doubts(convert_frame(t.table(name=names, RA1950__DE1950=mixed)))
    assert noticed([notice], "rows-disagree", "equinox J2000")
    south = t.places(20, dec_range=(-0.017, -0.003))
    names = t.names(np.hstack([sky, south]), "PSR B", (2, 0, 1, 0))
    data = t.table(name=names, RA1950__DE1950=np.hstack([sky, abs(south)]))
    notice = doubts(convert_frame(data))[0]
    assert notice.code == "rows-disagree" and len(notice.lines) == 20


@pytest.mark.parametrize("label", ["IRAS", "B1950 name"])
def test_a_heading_gives_its_prefix_to_the_names(label):
    data = t.table(**{label: t.names(SKY, "", (2, 1, 2, 0))}, RA1950__DE1950=t.j2000(SKY))
    with raises("witness-stops", InputError, 'source="J2000"'):
        convert_frame(data)


def test_a_coarse_witness_settles_no_equinox_that_it_cannot_tell():
    sky = t.places(80)
    old = convert(Stars(*sky, epoch=1950), "B1960")
    for witness in ({"GLON__GLAT": t.written(t.galactic(sky), 1)}, {"name": ["G 177-31"] * 80}):
        with raises("frame-not-stated", InputError):
            convert_frame(t.table(ra__dec=(old.ra_deg, old.dec_deg), **witness))


def test_two_positions_with_each_other_s_labels():
    with raises("witness-stops", InputError) as caught:
        convert_frame(t.table(RA1950__DE1950=t.j2000(SKY), RA2000__DE2000=SKY))
    assert caught.value.fixes[0] == {"from": "fk5", "ra": "RA1950", "dec": "DE1950"}


def test_a_plain_l_and_b_that_agree_in_some_rows_are_heard(convert_text):
    galactic, dec_deg = convert(Stars(*SKY), "galactic"), SKY[1].copy()
    dec_deg[8:] = np.roll(dec_deg[8:], 1)
    rows = zip(SKY[0], dec_deg, galactic.lon_deg, galactic.lat_deg, strict=True)
    text = "".join("{:.4f},{:.4f},{:.2f},{:.2f}\n".format(*row) for row in rows)
    assert convert_text(f"RA1950,DE1950,l,b\n{text}").says("witness-differs", "22 of 30 rows")


def test_rows_that_have_only_the_other_position_are_counted(convert_text):
    text = "RA1950,DE1950,RA2000,DE2000\n1,1,1.64081,1.27834\n,,30.0,40.0\n"
    assert convert_text(text).says("other-position-fills-gaps", "1 row", '"RA2000"')


def test_a_second_position_in_few_rows_is_no_objection(convert_text):
    rows = "01 34 49.83,+32 54 20.3,01 37 41.30,+33 09 35.1\n05 38 43.51,+49 49 42.8,,\n"
    result = convert_text(f"RA1950,Dec1950,RA2000,Dec2000\n{rows},,11 48 16.64,+52 51 50.3\n")
    assert "checked: agrees" in result.err and result.codes == {"other-position-fills-gaps"}


def test_names_that_settle_the_frame_of_some_rows_leave_a_doubt_of_the_rest(convert_text):
    named = "J0530+1331 05 30 56.42 +13 31 55.1\nJ0854+2006 08 54 48.87 +20 06 30.6\n"
    others = "0235+164 02 35 52.62 +16 24 04.0\n0420-014 04 20 43.54 -01 27 28.8\n"
    assert convert_text(named + others).says("frame-of-some-rows", "2 of 4 rows")
    assert "frame-of-some-rows" not in convert_text(named, "--to fk5 --epoch 2000").codes
