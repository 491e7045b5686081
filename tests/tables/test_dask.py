"""Partitioned tables and folders, also on a real cluster on loopback."""

import os
import signal
import time
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from sky import sky
from support import raises, write

import newcomb

dd = pytest.importorskip("dask.dataframe")
distributed = pytest.importorskip("distributed")


def parts():
    """Six frames, of which the first is empty and the third has no motions."""
    stars = sky(3000, motion_mas_yr=100)
    whole = pd.DataFrame(
        {
            "RA1950": stars.ra_deg,
            "DE1950": stars.dec_deg,
            "pmra": stars.pm_ra_cosdec_mas_yr,
            "pmdec": stars.pm_dec_mas_yr,
        }
    )
    whole.loc[1:500, "pmra"] = float("nan")
    return [
        whole[a:b]
        for a, b in zip([0, 0, 1, 500, 1500, 2000], [0, 1, 500, 1500, 2000, 3000], strict=True)
    ]


def folder():
    Path("in/rest").mkdir(parents=True)
    for k, part in enumerate(parts()):
        part.to_parquet(f"in/{'rest/' * (k == 5)}part.{k * 3}.parquet", index=False)
    return newcomb.convert_table(pl.from_pandas(pd.concat(parts())))


def read(name):
    return pl.concat(
        pl.read_parquet(f"{name}/{'rest/' * (k == 5)}part.{k * 3}.parquet") for k in range(6)
    )


@pytest.fixture(scope="module")
def cluster():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options, silence_logs=50) as cluster:
        yield cluster


class KillsItsWorkerOnce(distributed.WorkerPlugin):
    """The first worker to begin a task is killed as it does."""

    def __init__(self, mark):
        self.mark = mark

    def transition(self, key, start, finish, **_):
        if finish == "executing":
            try:
                os.close(os.open(self.mark, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                return
            time.sleep(0.05)
            os.kill(os.getpid(), signal.SIGKILL)


def test_a_dask_frame_stays_lazy():
    def load(part):
        loaded.append(len(part))
        return part

    loaded = []
    lazy = newcomb.convert_table(
        dd.from_map(load, parts(), meta=parts()[0]), "fk5", sexagesimal=True
    )
    assert isinstance(lazy, dd.DataFrame) and not loaded
    expected = newcomb.convert_table(pd.concat(parts()), "fk5", sexagesimal=True)
    pd.testing.assert_frame_equal(lazy.compute(scheduler="sync"), expected, check_exact=True)
    back = newcomb.convert_table(
        newcomb.convert_table(lazy[["RA1950", "DE1950"]], "fk5:J1975"), "fk4", "fk5"
    )
    assert abs(back["dec_fk4"] - back["DE1950"]).max().compute(scheduler="sync") < 1e-10


def test_a_column_of_epochs_leaves_it_lazy():
    def load(part):
        loaded.append(len(part))
        return part

    loaded, part = [], pd.DataFrame({"ra": [100.0], "dec": [5.0], "epoch": [1910.0]})
    lazy = newcomb.convert_table(dd.from_map(load, [part], meta=part), "fk4", "fk4")
    assert not loaded and lazy.compute(scheduler="sync")["epoch_fk4"].tolist() == [1910]


def test_a_bad_row_names_its_partition():
    table = dd.from_pandas(
        pd.DataFrame({"RA1950": [1.0, 2.0], "DE1950": [3.0, 95.0]}), npartitions=2
    )
    with raises("bad-rows", newcomb.InputError, "Partition 1, row 1"):
        newcomb.convert_table(table).compute(scheduler="sync")


def test_a_folder_on_this_machine(run):
    expected = folder()
    assert "3,000 rows read, 3,000 converted (500 without motion)" in run("convert in -o out").err
    assert read("out").equals(expected)
    assert pl.read_csv(run("convert in").out.encode()).equals(expected)
    assert run("convert in -o out").fails_with("output-exists", "--overwrite")
    assert run("convert in -o in/out").fails_with("output-is-input", "in/out")
    write("home/thesis.tex", "precious")
    assert run("convert in -o home --overwrite").fails_with(
        "output-not-replaced", "home", "Parquet"
    )
    parts()[1].assign(DE1950=95.0).to_parquet("in/part.99.parquet", index=False)
    for output in ("", "-o new"):
        assert run("convert in", output).fails_with("bad-rows", "in/part.99.parquet, row 1")
    pl.DataFrame({"RA2000": [1.0], "DE2000": [2.0]}).write_parquet("in/part.99.parquet")
    assert run("convert in -o out --overwrite").fails_with("files-differ", "part.99", "columns")
    assert read("out").equals(expected) and sorted(os.listdir()) == ["home", "in", "out"]


@pytest.mark.parametrize("kind", ["folder", "frame"])
def test_a_cluster_that_loses_a_worker(kind, cluster, run, tmp_path):
    expected = folder()
    with distributed.Client(cluster, set_as_default=False) as client:
        client.register_plugin(KillsItsWorkerOnce(tmp_path / "killed"), name="killer")
        if kind == "folder":
            assert run("convert in -o out --scheduler", cluster.scheduler_address).status == 0
            result = read("out")
            assert len(list(Path("out").rglob("*.*"))) == 6
        else:
            lazy = newcomb.convert_table(dd.from_map(lambda part: part, parts(), meta=parts()[0]))
            result = pl.from_pandas(client.compute(lazy).result())
    assert Path("killed").exists() and result.equals(expected)
