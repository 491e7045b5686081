"""Observers' lists: a frame for each row, fields, preambles, and starlists out."""

import erfa
import numpy as np
import polars as pl
import pytest
from astropy.table import Table
from sky import apart_mas
from support import raises, same_places, write

from newcomb import InputError, Stars, convert_file, convert_table

RA, DEC = "04 10 20.00", "+15 30 40.0"
AS_WRITTEN = (62.58333333333333, 15.511111111111111)
PLACES = {
    "B": tuple(np.degrees(erfa.fk45z(*np.radians(AS_WRITTEN), 1950.0))),
    "J": AS_WRITTEN,
    "G": tuple(np.degrees(erfa.g2icrs(*np.radians([120.0, 1.0])))),
}


def gives(result, letters):
    """Galactic axes differ by 0.03 arcsec between ERFA's ICRS and FK5."""
    expected = Stars(*np.transpose([PLACES[letter] for letter in letters]), "fk5")
    return same_places(result.stars("fk5"), expected, 50 if "G" in letters else 2)


def rows(*cells, line=f"a {RA} {DEC} {{}}\n"):
    return "".join(line.format(cell) for cell in cells)


def csv(name, *cells):
    return f"name,RA,Dec,{name}\n" + rows(*cells, line=f"a,{RA},{DEC},{{}}\n")


COLONS = "04:10:20.00 15:30:40.0"


@pytest.mark.parametrize(
    ("text", "letters"),
    [
        (rows("1950", "2000.0", "B1950", "J2000.0", "fk4", "FK5 2000", "RB", "rj"), "BJBJBJBJ"),
        (f"HD 19904 {RA} 15 30 40 1950\nring neb 7 {RA} 15 30 40 2000 # note 1950\n", "BJ"),
        (f"* JCMT\na {RA} + 15 30 40 RB n/a\ng 120 00 00 + 01 00 00 GA n/a\n", "BG"),
        ("a|b EQ 1950 4.172222222 15.511111111 LSR 1\ng GA 120.0 1.0 LSR 2\n", "BG"),
        (rows("0.0 9.1 B1950.0", "0.0 8.0 J2000.0"), "BJ"),
        (f"a J2000 {COLONS}\nb B1950 {COLONS}\n", "JB"),
        (f"# name ra dec equinox\n{rows('1950', '2000 v=1 # x y')}", "BJ"),
        (f"a,{RA},{DEC},2000\nb,{RA},{DEC},1950\n", "JB"),
        (csv("x", "RJ", "RB"), "JB"),
        (f"# --- B1950 coordinates ---\n3C48    {RA}  {DEC}\n", "B"),
        (f"# name ra dec\n# equinox 2000\na {COLONS}\n", "J"),
        (f"# Coordinates are B1950\nGl 15 B {RA} {DEC} (1950) a=1 b=2 c=3 d=4 e=5\n", "B"),
        (f"a {COLONS} CSys=FK4; Date=1950; x=1\nb {COLONS} CSys=FK5; Date=2000; x=2\n", "BJ"),
        (f"a;Equatorial;B1950;{RA};{DEC}\ng;Galactic;J2000;120:00:00;+01:00:00\n", "BG"),
        (csv("radesys,equinox", "FK5,2000", "FK4,1950", "FK4,"), "JBB"),
        (f"coordmode=J2000\nhead = name ra dec\na {COLONS}\nCOORDMODE = B1950\nb {COLONS}\n", "JB"),
        (
            "coordmode=B1950\nhead=name ra dec\na 4.172222222 15.511111111\n"
            "coordmode=Galactic\nhead=name glon glat\ng 120.0 1.0\n",
            "BG",
        ),
        (f"n,RA2000,Dec2000\na,{RA},{DEC}\nn,RA1950,Dec1950\nb,{RA},{DEC}\n", "JB"),
        (f"Equinox,2000,\nn,RA,Dec\na,{RA},{DEC}\nEquinox,1950,\nb,{RA},{DEC}\n", "JB"),
        (
            f"EQUINOX: B1950.0\nra_col: 2\ndec_col: 1\nid\ty\tx\n--\t-\t-\na\t{DEC}\t{RA}\n[EOD]\n",
            "B",
        ),
    ],
)
def test_each_row_is_read_in_its_own_frame(convert_text, text, letters):
    result = convert_text(text, "--to fk5")
    assert gives(result, letters) and not result.codes


@pytest.mark.parametrize(
    ("text", "letters", "said"),
    [
        (f"# B1950 sources\n{rows('')}# J2000 sources\n{rows('')}", "BJ", ["heading-gives-frame"]),
        (csv("x", "1950", "2000"), "BJ", ["frame-column-assumed"]),
        (rows("b 1", "j 2"), "BJ", ["frame-column-assumed", "--ignore frame"]),
        (rows("1950 0.0343 -0.19"), "B", ["motion-not-used"]),
        (
            csv("frame,epoch", "FK5,J1990"),
            "J",
            ["epoch-may-be-equinox", "--frame-column frame,epoch"],
        ),
        (
            csv("note", "", "B1950 position!").replace("RA,Dec", "RA2000,DE2000"),
            "JJ",
            ["frame-in-cell"],
        ),
        (csv("equinox", "1950", "1950", '""""'), None, ["bad-rows", "line 4", "not a frame"]),
        (csv("equinox", "1950", ""), "BB", ["row-frame-assumed"]),
        (
            f"a {RA} {DEC} 2000\nb {RA} {DEC} 2000\nc 4.172222222h 1 2 3 APP\n",
            None,
            ["bad-rows", "line 3", "layout"],
        ),
        (rows("1950", "1950", "195O"), None, ["bad-rows", '"195O"', "not a frame"]),
        (rows("1950", "2000", ""), None, ["bad-rows", "line 3", "--from"]),
        (f"coordmode=GAPPT\nhead=name ra dec\na {COLONS}\n", None, ["frame-not-stated"]),
        ("a 62.5 15.5 0.1 9.1 2000\n", None, ["no-position"]),
        (csv("Epoch", "1950", "2000"), None, ["frame-not-stated", "--frame-column Epoch"]),
        (csv("exposure", "2000", "2000"), None, ["frame-not-stated"]),
        (
            rows("LS 5", "LS 5", "LS 5") + f"b EQ 2000.0 {COLONS} LS 5\n",
            None,
            ["bad-rows", "line 1", "--from"],
        ),
        (f"* list\n{rows('RB')}*{rows('RB')}", "BB", ["row-like-a-comment"]),
        (csv("t_int", "2000", "1900"), None, ["frame-not-stated"]),
        (rows("2000 R", "1800 B", "2000 V"), None, ["frame-not-stated"]),
        (
            "# equinox = 1950\n" + csv("velocity", "2000", "1950"),
            "BB",
            ["frame-column-not-used", "--frame-column velocity"],
        ),
        (
            f"# equinox 2000\n{rows('')}# these are in 1950 coords\n{rows('')}",
            "JJ",
            ["remark-states-frame"],
        ),
        (csv("type", "GA", "EC"), None, ["frame-not-stated"]),
    ],
)
def test_what_is_less_than_certain_is_said(convert_text, text, letters, said):
    result = convert_text(text, "--to fk5")
    assert result.says(*said), result.err
    assert gives(result, letters) if letters else result.status == 2


def test_a_blank_frame_may_be_a_ditto(convert_text):
    result = convert_text(csv("Equinox", "1950", "", "2000", ""), "--from B1950 --to fk5")
    assert gives(result, "BBJB") and result.says("blank-may-be-ditto", "Line 5")


def test_from_outranks_a_line_below_the_header_with_a_notice(convert_text):
    text = f"# name ra dec\n# equinox 2000\na {COLONS}\n# not B1950\n"
    result = convert_text(text, "--from B1950 --to fk5")
    assert gives(result, "B") and "frame-overruled" in result.codes


def test_from_is_for_the_rows_that_state_nothing(convert_text):
    assert gives(convert_text(rows("2000", "", "2000"), "--to fk5 --from B1950"), "JBJ")
    assert gives(convert_text(rows("2000", "1950"), "--to fk5 --from B1900"), "JB")
    result = convert_text(rows("2000", "2000"), "--to fk5 --from B1950")
    assert gives(result, "BB") and result.says("frame-overruled", "fk5")
    assert gives(convert_text(csv("Epoch", "1950", "2000"), "--to fk5 --frame-column Epoch"), "BJ")
    assert convert_text(f"coordmode=GAPPT\n{rows('')}", "--from J2000").fails_with(
        "bad-rows", "mean place"
    )


@pytest.mark.parametrize("source", [None, "B1950", "B1900"])
@pytest.mark.parametrize("by_line", [False, True])
def test_a_change_far_down_the_file(monkeypatch, source, by_line):
    monkeypatch.setattr("newcomb.formats.text.lines.BATCH_BYTES", 1 << 18)
    text = csv("equinox", *["2000"] * 30_000, "1950")
    if by_line:
        text = (
            "# equinox = 2000\n" + csv("x", *[""] * 30_000) + f"# equinox = 1950\nb,{RA},{DEC},\n"
        )
    report = convert_file(write("in.csv", text), "out.ecsv", "fk5", source)
    assert report.rows_by_frame == (("fk5", 30_000), ("fk4", 1))
    assert "FK5, equinox J2000 (30,000 rows); FK4, equinox B1950 (1 row)" in report.frames
    out = Table.read("out.ecsv")
    np.testing.assert_allclose(out["ra_fk5"][[0, -1]], [PLACES["J"][0], PLACES["B"][0]], atol=1e-6)
    assert "frame" not in out["RA"].meta


def test_a_mixed_table_in_memory_with_dates_and_motions():
    rng = np.random.default_rng(1)
    data = pl.DataFrame(
        {name: rng.uniform(1, 80, 60) for name in ("ra", "dec", "pmra", "pmdec")}
        | {"equinox": rng.choice([1900, 1950, 2000], 60)}
    )
    epoch = rng.uniform(1900, 2000, 60)
    mixed = convert_table(data, epoch=epoch)
    for year in (1900, 1950, 2000):
        own = (data["equinox"] == year).to_numpy()
        alone = convert_table(data.filter(own).drop("equinox"), source=year, epoch=epoch[own])
        assert mixed.filter(own).drop("equinox").equals(alone)


def test_a_step_for_one_frame_refuses_the_others(run):
    write("in.txt", rows("1950", "2000"))
    assert run("correction in.txt --date 1980").fails_with("bad-rows", "line 2", "one frame")
    assert "fk5" in run("inspect in.txt").out


def test_ecliptic_rows_with_their_own_equinoxes(convert_text):
    mixed = convert_text("elon,elat,equinox\n10,5,1950\n10,5,2000\n")
    for k, source in enumerate(("ecliptic:B1950", "ecliptic")):
        assert mixed["ra_icrs"][k] == convert_text("elon,elat\n10,5\n", "--from", source)["ra_icrs"]


def test_longitudes_in_three_parts_with_no_header(convert_text):
    assert gives(convert_text("g 120 00 00 +01 00 00\n", "--from galactic --to fk5"), "G")


STARLIST = """\
# night one
SAO 1          17 34 24.13 11 52 28.29 1950.0 pmra=+0.0001 pmdec=-0.007 vmag=9.0
fast 2         03 10 40.5123 +84 35 12.123 1950 b-v=1.5 pmdec=3.107 pmra=0.1139 # a=1 and b
# standards
HD 19904        00 00 00.1 -00 14 24 1950 note lgs=1
polar           23 59 59.99 -89 59 10.5 1950.0 pmdec=0.250
"""


def test_fields_become_columns(convert_text):
    result = convert_text(STARLIST, "--to fk4")
    assert result.table["comment"].to_list() == [None, "a=1 and b", None, None]
    assert result.table["b-v"][1] == "1.5" and "a" not in result.table.columns
    expected = 0.1139 * 15_000 * np.cos(np.radians(result["dec_fk4"][1]))
    assert result["pm_ra_cosdec_fk4"][1] == pytest.approx(expected)
    np.testing.assert_allclose(result["pm_dec_fk4"], [-7, 3107, np.nan, 250], rtol=1e-6)
    assert not result.codes


def test_a_starlist_goes_to_fk5_and_back_to_its_last_digit(run):
    write("old.txt", STARLIST)
    assert not run("convert old.txt --to fk5 --format starlist -o new.txt").codes
    assert not run("convert new.txt --to fk4 --format starlist -o back.txt").codes
    old, back = (run("convert", name, "--to fk4").table for name in ("old.txt", "back.txt"))
    for name in ("name", "vmag", "b-v", "lgs", "comment"):
        assert back[name].equals(old[name])
    for name in ("ra", "dec", "pmra", "pmdec"):
        for was, now in zip(old[name].drop_nulls(), back[name].drop_nulls(), strict=True):
            a, b = (np.polyval([abs(float(x)) for x in c.split()], 60) for c in (was, now))
            decimals = len(was.partition(".")[2]) if was != "0" else 4
            assert abs(a - b) < 0.5 * 10.0**-decimals, (was, now)
    with open("new.txt") as file:
        lines = file.read().splitlines()
    assert [lines[0], lines[3]] == ["# night one", "# standards"] and " note lgs=1" in lines[4]
    assert all(line[15] == " " and line[16].isdecimal() for line in lines if line[0] != "#")


def test_lick_s_motions_are_in_other_units(run):
    write("in.txt", rows("1950 pmra=150 pmdec=-800 pmepoch=1970", "1950"))
    result = run("convert in.txt --to fk4")
    assert result["pm_dec_fk4"][0] == pytest.approx(-800, abs=0.01)
    assert result.says("starlist-units", "Lick", "--pm-ra-unit")
    line = run("convert in.txt --to fk5 --format starlist").out.splitlines()[0]
    assert "pmdec=-80" in line and line.endswith("pmepoch=2000.0")
    write("in.txt", rows("1950 pmra=0.01 pmdec=0.2 pri=1"))
    assert run("convert in.txt").says("starlist-units", "--pm-unit mas/yr")


def test_a_motion_far_down_a_starlist(convert_text):
    result = convert_text(rows(*["1950"] * 13_000, "1950 pmra=0 pmdec=1"), "--to fk4")
    assert result["pm_dec_fk4"][-1] == pytest.approx(1000)


def test_a_starlist_from_any_table(run):
    write("in.csv", "id,RA1950,DE1950,Vmag,dra\na very long name indeed,10,-0.5,9.1,3\n,20,,8,\n")
    result = run("convert in.csv --to fk4 --format starlist")
    assert result.out.splitlines() == [
        "a very long name indeed 00 40 00.00000 -00 30 00.0000 1950.0 vmag=9.1 # dra=3",
        "# row2            20 8",
    ]
    assert {"starlist-unnamed", "starlist-left"} <= result.codes
    assert result.says("starlist-long", "15 characters")
    assert run("convert in.csv --to galactic --format starlist").fails_with(
        "format-cannot-hold", "galactic"
    )
    with raises("format-cannot-hold", InputError, "to_epoch="):
        convert_file(write("in.txt", STARLIST), "out.starlist", "fk5", to_epoch=2026)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("alpha,f|S|A0,4:10:20|12,15:30:40|-3,9.1,1950\n", "XEphem"),
        ("SOURCE='A'\n  RA=04:10:20.0 DEC=15:30:40 EQUINOX='B1950' /\n", "SCHED"),
        ("PSRJ J0410+1530\nRAJ 04:10:20.0 1\nDECJ +15:30:40 1\nF0 1.337 1\n", "pulsar"),
    ],
)
def test_other_files_of_positions_are_named_and_refused(convert_text, text, kind):
    assert convert_text(text).fails_with("foreign-format", kind)
    assert convert_text(text, "--from B1950").fails_with("foreign-format", kind)


def test_xephem_s_fixed_objects_still_pass_with_a_frame(convert_text):
    text = "a,f|S|A0,4:10:20,15:30:40,9.1,1950\nb,f,4:10:20,15:30:40,9.1,1950\n"
    assert convert_text(text).fails_with("foreign-format", "XEphem")
    result = convert_text(text, "--from B1950 --to fk5")
    assert gives(result, "BB") and "xephem-as-table" in result.codes


@pytest.mark.parametrize("field", ["{} = {}", "{}= {}", "{} ={}", "{}={},"])
def test_fields_are_read_however_they_are_spaced(run, field):
    def written(field):
        pairs = (("pmra", 0.3386), ("pmdec", -5.806), ("vmag", 6.5))
        tail = " ".join(field.format(*pair) for pair in pairs)
        write("in.txt", rows("1950.0 pmra=0.1 pmdec=0.1", f"1950.0 {tail}"))
        return run("convert in.txt --to fk5 --format starlist").out

    assert written(field) == written("{}={}") and written(field).count("pmdec=") == 2


@pytest.mark.parametrize(
    ("remark", "doubted"),
    [
        ("The position of a is J2000", True),
        ("All B1950, except a, which is J2000", True),
        ("J2000 position, from NED", True),
        ("2000 coords", True),
        ("precessed from J2000", False),
        ("names are J2000", False),
        ("see PSR J2000+15", False),
        ("observed in 2000", False),
    ],
)
@pytest.mark.parametrize(
    "layout", ["# {}\nname,RA1950,Dec1950\na,{},{}\n", 'note,RA1950,Dec1950\n"{}",{},{}\n']
)
def test_another_equinox_in_a_remark_or_a_note_is_doubted(convert_text, layout, remark, doubted):
    result = convert_text(layout.format(remark, RA, DEC), "--to fk5 --epoch 1950")
    code = "remark-states-frame" if layout.startswith("#") else "frame-in-cell"
    assert gives(result, "B")
    assert result.says(code, remark) if doubted else code not in result.codes


@pytest.mark.parametrize("gap", [" ", ","])
@pytest.mark.parametrize(
    ("tail", "doubted"),
    [
        ("6.5 0.3386 -5.806", True),
        ("1.703 0.107", True),
        ("-0.79 10.33", True),
        ("12.31 11.70", False),
        ("6.5 K0 +4004 -5813", True),
        ("6.5 0.75 K0 600", False),
    ],
)
def test_unnamed_motions_are_doubted_wherever_they_stand(convert_text, gap, tail, doubted):
    text = rows(f"1950.0 {tail}", f"1950.0 {tail}", line=f"a {COLONS} {{}}\n").replace(" ", gap)
    result = convert_text(text, "--from fk4 --to fk5")
    assert gives(result, "BB") and ("motion-not-used" in result.codes) == doubted


@pytest.mark.parametrize(("suffix", "name"), [("", "left"), ("_2", "right")])
def test_each_half_of_a_table_has_its_own_names(convert_text, suffix, name):
    text = f"Name,RA,Dec,Name,RA,Dec\nleft,{RA},{DEC},right,16 40 50,-25 10 20\n"
    options = f"--from fk4 --ra RA{suffix} --dec Dec{suffix} --format starlist"
    assert convert_text(text, options).out.split()[0] == name


def test_motions_in_few_rows_need_not_stand_under_their_names(convert_text):
    text = '# name ra          dec        equinox  pmra(s/yr)  pmdec("/yr)\n' + rows(
        "", "", "0.3386  -5.806", line=f"a      {COLONS} 1950.0   {{}}\n"
    )
    assert convert_text(text).table['pmdec("/yr)'].to_list() == [None, None, "-5.806"]


def test_a_gildas_list_gets_no_advice_that_does_not_apply(convert_text):
    text = f"a EQ 1950 {COLONS} LSR 0.0 FLUX 3.73 -0.9\nb EQ 1950 4.172222222 15.511111111\n"
    result = convert_text(text, "--to fk5")
    assert gives(result, "BB") and result.codes <= {"decimal-among-sexagesimal"}


def test_fields_under_a_line_of_defaults(convert_text):
    text = "CSys=FK4; Date=1950\n" + rows(
        "PM=38.4, -77.4", "CSys=FK5", "CSys=FK5; Date=2000; RotAng=65", line=f"a {COLONS} {{}}\n"
    )
    result = convert_text(text, "--from fk4 --to fk5")
    assert gives(result, "BJJ") and result.says("motion-not-used", '"PM"')


def test_the_error_quotes_each_frame_that_the_remarks_name(convert_text):
    text = f"# B1950 positions from Condon\na {COLONS}\n# J2000 positions from NED\nb {COLONS}\n"
    assert convert_text(text).fails_with(
        "frame-not-stated", "from Condon", "from NED", "# equinox = 1950"
    )


@pytest.mark.parametrize(
    "line", ['SNAM=a ; SLAM={} s; SBET={} "; VLSR=-44\n', "a RA={} DEC={}\n", "a RA:{} Dec:{}\n"]
)
def test_minutes_and_seconds_after_a_key_are_no_position(convert_text, line):
    result = convert_text(line.format(RA, DEC) * 3, "--from fk4 --to fk5")
    assert result.status == 2 and not result.out


def test_a_starlist_takes_the_name_and_not_the_running_number(convert_text):
    text = f"ID,Name,RA,Dec,Exp (s)\n1,Vega,{RA},{DEC},600\n2,Deneb,{RA},{DEC},300\n"
    first = convert_text(text, "--from fk4 --to fk5 --format starlist").out.splitlines()[0]
    assert first.startswith("Vega ") and first.endswith(" 2000.0 # ID=1 Exp_(s)=600")


def test_a_line_of_settings_is_no_header(convert_text):
    text = "CSys=FK5; Date=2000; RotAng=0\n" + rows(
        "", "CSys=FK4; Date=1950", "", line=f"a {COLONS} {{}}\n"
    )
    assert gives(convert_text(text, "--to fk5"), "JBJ")
    unframed = "RotType=Object; RotAng=0; Px=0\n" + rows("", "", line=f"a {COLONS}{{}}\n")
    assert gives(convert_text(unframed, "--from fk4 --to fk5"), "BB")


def test_a_line_of_several_settings_gives_the_frame_of_the_rows_below(convert_text):
    text = f"CSys=FK5; Date=2000; RotAng=0\na {COLONS}\nCSys=FK4; Date=1950\nb {COLONS}\n"
    result = convert_text(text, "--to fk5")
    assert gives(result, "JB") and not result.codes


def test_a_starlist_says_how_far_a_near_star_will_drift(run):
    write(
        "in.csv", "name,ra,dec,pmra,pmdec,parallax,rv\nBarnard,269.452,4.693,-799,10328,548,-110\n"
    )
    written = run("convert in.csv --from fk5 --to fk4 -o old.starlist")
    back = run("convert old.starlist --to fk5").stars("fk5")
    assert written.says("starlist-drift", "Barnard", "1.6 arcsec")
    assert apart_mas(back, Stars([269.452], [4.693], "fk5")) == pytest.approx(1600, abs=50)
    write("far.csv", "name,ra,dec,pmra,pmdec,parallax,rv\nVega,279.23,38.78,200,286,13,-20\n")
    assert "starlist-drift" not in run("convert far.csv --from fk5 -o far.starlist").codes
