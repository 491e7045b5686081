"""A frame, a date or a unit is found wherever a typed format lets a file state it."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from support import same_places, write

from newcomb import Stars, convert

VALUES = {"ra": [30.0, 150.0], "dec": [60.0, -42.0], "pmra": [500.0, -300.0], "pmdec": [9.0, 45.0]}


def expected(frame="fk4", epoch="B1975", scale=1):
    ra, dec, pmra, pmdec = map(np.array, VALUES.values())
    motions = {"pm_ra_cosdec_mas_yr": pmra * scale, "pm_dec_mas_yr": pmdec * scale}
    return convert(Stars(ra, dec, frame, epoch, **motions))


def in_fits(own, primary=(), **more):
    table = fits.table_to_hdu(Table(VALUES | more))
    table.header.update(own)
    fits.HDUList([fits.PrimaryHDU(header=fits.Header(dict(primary))), table]).writeto("in.fits")
    return "in.fits"


def in_votable(inside):
    fields = "".join(f'<FIELD name="{name}" ID="{name}" datatype="double"/>' for name in VALUES)
    rows = "".join(
        f"<TR>{''.join(f'<TD>{x}</TD>' for x in row)}</TR>"
        for row in zip(*VALUES.values(), strict=True)
    )
    table = f"<TABLE>{inside}{fields}<DATA><TABLEDATA>{rows}</TABLEDATA></DATA></TABLE>"
    return write("in.vot", f"<VOTABLE><RESOURCE>{table}</RESOURCE></VOTABLE>")


def param(name, value, more=""):
    return f'<PARAM name="{name}" value="{value}" datatype="char" arraysize="*" {more}/>'


@pytest.mark.parametrize(
    "make",
    [
        lambda: in_fits({"RADESYS": "FK5"}, {"EQUINOX": 1975.0}),
        lambda: in_fits({"EQUINOX": 1975.0}, {"RADESYS": "FK5"}),
        lambda: in_fits({"RADE1": "FK5", "RADE2": "FK5", "EQUINOX": 1975.0}),
        lambda: in_fits({"COORDSYS": "FK5", "EQUINOX": 1975.0}),
        lambda: in_votable(param("RADESYS", "FK5") + param("equinox", "1975")),
    ],
)
def test_the_system_and_the_equinox_may_stand_apart(make, run):
    assert same_places(run("convert", make()).stars(), expected("fk5:J1975", None))


STC = (
    "<GROUP>"
    + param("a", "FK4", 'utype="stc:AstroCoordSystem.SpaceFrame.CoordRefFrame"')
    + param("b", "1975.0", 'utype="stc:AstroCoords.Position2D.Epoch"')
    + '<FIELDref ref="ra"/><FIELDref ref="dec"/></GROUP>'
)
MJD = Time("B1975").mjd


def with_meta(name, **meta):
    Table(VALUES, meta=meta).write(name)
    return name


def with_attrs():
    table = pd.DataFrame(VALUES)
    table.attrs["epoch"] = "B1975"
    table.to_parquet("in.parquet")
    return "in.parquet"


@pytest.mark.parametrize(
    "make",
    [
        lambda: in_fits({"BEPOCH": 1975.0}),
        lambda: in_fits({"REFEPOCH": 1975.0}),
        lambda: in_fits({"MJD-BEG": MJD}),
        lambda: in_fits({f"DOBS{n}": Time("B1975").isot for n in (1, 2)}),
        lambda: in_votable(param("t", MJD, 'ucd="time.epoch" unit="d"')),
        lambda: in_votable(param("epoch", MJD + 2_400_000.5)),
        lambda: in_votable('<INFO name="Epoch" value="B1975"/>'),
        lambda: in_votable(STC),
        lambda: with_meta("in.ecsv", epoch=Time("B1975")),
        lambda: with_meta("in.parquet", obstime="B1975"),
        with_attrs,
    ],
)
def test_an_epoch_in_any_keyword(make, run):
    assert same_places(run("convert", make(), "--from fk4").stars(), expected(), 2)


def test_a_column_called_time_counts_from_the_reference_date(run):
    name = in_fits({"MJDREFI": 40000, "MJDREFF": 0.0}, TIME=[(MJD - 40000) * 86400] * 2)
    assert run("convert", name, "--from fk4").says("date-not-used", "--epoch TIME")
    assert same_places(run("convert", name, "--from fk4 --epoch TIME").stars(), expected(), 0.01)


def test_a_unit_in_the_description_outranks_the_names_of_gaia(run):
    name = in_fits({f"TCOMM{n}": "Proper motion (arcsec/cy)" for n in (3, 4)})
    assert same_places(run("convert", name, "--from fk4").stars(), expected(epoch=None, scale=10))


def test_a_mask_in_a_column_of_its_own(run):
    table = Table(VALUES | {k: MaskedColumn(VALUES[k], mask=[0, 1]) for k in ("pmra", "pmdec")})
    table.write("in.fits", serialize_method="data_mask")
    assert run("convert in.fits --from fk4").table["pm_dec_icrs"].is_null().to_list() == [0, 1]


def test_a_motion_of_astropy_without_cos_dec(run):
    ra, dec, pmra, pmdec = map(np.array, VALUES.values())
    motion = {"pm_ra": pmra / np.cos(np.radians(dec)), "pm_dec": pmdec}
    motion = {key: value * u.mas / u.yr for key, value in motion.items()}
    coord = SkyCoord(ra, dec, unit="deg", frame="fk4", differential_type="spherical", **motion)
    QTable({"c": coord}).write("in.ecsv")
    assert same_places(run("convert in.ecsv").stars(), expected(epoch=None))


def test_what_a_format_cannot_hold_is_named_and_repeats_are_kept(run):
    name = in_fits([("EQUINOX", 1950.0), ("TLMAX3", 99.5)])
    with fits.open(name, "update") as file:
        file[1].header.extend([("QUERY", "first"), ("QUERY", "second")])
    assert run("convert", name, "-o out.ecsv").says("metadata-dropped", "TLMAX", '"pmra"')
    meta = Table.read("out.ecsv").meta
    assert meta["QUERY"] == "second" and "QUERY = first" in meta["comments"]


def test_an_object_that_astropy_could_not_rebuild_becomes_plain(run):
    QTable(VALUES | {"ha": u.Quantity([1, 2], "hourangle")}).write("in.ecsv")
    assert run("convert in.ecsv --from fk4 -o out.fits").says("objects-become-columns", '"ha"')
    assert Table.read("out.fits")["ha"].tolist() == [1, 2]


def described_param(words):
    return param("Epoch", 2442413.5, 'ucd="time.epoch"').replace(
        "/>", f"><DESCRIPTION>{words}</DESCRIPTION></PARAM>"
    )


@pytest.mark.parametrize(
    ("make", "year"),
    [
        (lambda: in_votable(described_param("Epoch of the orbital elements")), ""),
        (lambda: in_votable(described_param("transit epoch")), ""),
        (lambda: in_votable(param("t0", MJD, 'ucd="time.epoch"')), "1975.0"),
        (lambda: in_fits({"EPOCH": (2445123.4, "Epoch of minimum light")}), ""),
        (lambda: in_fits({}, {"DATE-OBS": "1996-01-01"}), "1996.0"),
    ],
)
def test_a_date_of_something_else_moves_no_star(make, year, run):
    result = run("convert", make(), "--from fk4")
    assert same_places(result.stars(), expected(epoch=None))
    assert not year or result.says("date-not-used", year)


def test_a_parameter_that_is_described_unclearly_gets_a_notice(run):
    result = run("convert", in_votable(described_param("T zero")), "--from fk4")
    assert "epoch-from-keyword" in result.codes


def test_a_modified_julian_date_is_no_date_of_modification(run):
    name = in_fits({"TCOMM5": "Modified Julian date of the observation"}, mjd=[MJD] * 2)
    assert same_places(run("convert", name, "--from fk4").stars(), expected(), 0.01)


def test_a_table_s_old_epoch_goes_before_the_primary_header_s_equinox(run):
    result = run("convert", in_fits({"EPOCH": 1950.0}, {"EQUINOX": 2000.0}))
    assert same_places(result.stars(), expected(epoch=None))
    assert result.says("epoch-keyword-as-equinox", "primary")
