"""Exports of the Gaia archive. The names of the columns are Gaia's, and the values invented."""

import polars as pl
import pytest
from astropy.table import Table
from support import ROOT, codes

import newcomb


@pytest.fixture
def export():
    table = pl.read_csv(ROOT / "examples" / "gaia.csv")
    galactic = newcomb.convert(newcomb.Stars(table["ra"], table["dec"], "icrs"), "galactic")
    return table.with_columns(
        l=galactic.lon_deg,
        b=galactic.lat_deg,
        ra_pseudocolour_corr=0.1,
        dec_pseudocolour_corr=-0.2,
        has_epoch_rv=False,
    )


def test_its_frame_is_icrs_and_its_other_columns_raise_no_doubt(export):
    _, report = newcomb.convert_table(export, "fk5", report=True, strict=True)
    assert report.source == "icrs"


def test_a_line_width_is_no_rival_to_the_radial_velocity(export):
    table = Table(export.drop_nulls().to_dict(as_series=False))
    for name, words in (("radial_velocity", "Radial velocity"), ("vbroad", "Line broadening")):
        table[name] = table.ColumnClass([1.0] * 3, unit="km/s", description=words)
        table[name].meta["ucd"] = "spect.dopplerVeloc.opt;em.opt.I"
    assert not newcomb.convert_table(table, report=True)[1].notices


def test_stars_are_not_moved_from_an_unknown_epoch_in_silence(export):
    undated = export.drop("ref_epoch").drop_nulls()
    _, moved = newcomb.convert_table(undated, "icrs", "icrs", to_epoch=1950, report=True)
    _, turned = newcomb.convert_table(undated, "galactic", "icrs", report=True)
    assert codes(moved.notices) == {"epoch-assumed"} and not turned.notices
