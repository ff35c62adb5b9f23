"""The three single-purpose tools, chained on a real DIA run, against NeuroRescore and into PyProphet."""

import shutil
import sqlite3
from contextlib import closing

import pytest

TOOLS = ["FragPresencePredictor", "XICCoelutionScorer", "SpectrumPredictor"]


def our_columns(osw):
    with closing(sqlite3.connect(osw)) as database:
        names = [row[1] for row in database.execute("PRAGMA table_info(FEATURE_MS2)") if row[1].startswith("VAR_NT_")]
        return names, database.execute(f"SELECT {', '.join(names)} FROM FEATURE_MS2 ORDER BY FEATURE_ID").fetchall()


@pytest.fixture(scope="module")
def apply(tool, data, tmp_path_factory):
    """apply(*tools) runs them one after another on the HeLa slice, and returns the last output."""

    def run_tools(*names):
        folder = tmp_path_factory.mktemp("chain")
        source = data / "dia/hela/hela_44s.osw"
        for name in names:
            tool(name, "-in", source, "-spectra", data / "dia/hela/hela_44s.demux.mzML", "-out", folder / "run.osw")
            source = folder / "run.osw"
        return source

    return run_tools


@pytest.fixture(scope="module")
def chained(apply):
    return apply(*TOOLS)


def test_either_order_gives_the_complete_columns_of_neurorescore(apply, chained):
    names, rows = our_columns(chained)
    assert len(rows) == 14952 and all(isinstance(value, float) for row in rows for value in row)
    assert our_columns(apply(*reversed(TOOLS))) == (names, rows)
    assert our_columns(apply("NeuroRescore")) == (names, rows)


def test_pyprophet_uses_every_row_and_column(chained, pyprophet, tmp_path):
    osw = shutil.copy(chained, tmp_path / "run.osw")
    assert pyprophet(osw)[1] > 260
    with closing(sqlite3.connect(osw)) as database:
        assert database.execute("SELECT COUNT(*) FROM SCORE_MS2").fetchone() == (14952,)
        weighted = {name.upper() for (name,) in database.execute("SELECT score FROM PYPROPHET_WEIGHTS")}
    assert set(our_columns(chained)[0]) <= weighted
