"""The three single-purpose tools, chained on DIA runs, against NeuroRescore and into PyProphet."""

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
def apply(tool, tmp_path_factory):
    """apply(osw, spectra, *tools) runs them one after another, and returns the last output."""

    def run_tools(source, spectra, *names):
        out = tmp_path_factory.mktemp("chain") / "run.osw"
        for name in names:
            tool(name, "-in", source, "-spectra", spectra, "-out", out)
            source = out
        return out

    return run_tools


@pytest.fixture(scope="module")
def hela(data):
    return data / "dia/hela/hela_44s.osw", data / "dia/hela/hela_44s.demux.mzML"


@pytest.fixture(scope="module")
def chained(apply, hela):
    return apply(*hela, *TOOLS)


def test_the_chain_gives_the_complete_columns_of_neurorescore(apply, hela, chained):
    names, rows = our_columns(chained)
    assert len(rows) == 14952 and all(isinstance(value, float) for row in rows for value in row)
    assert our_columns(apply(*hela, "NeuroRescore")) == (names, rows)


def test_neither_another_order_nor_a_second_call_changes_a_column(apply, small_run):
    run = small_run / "run.osw", small_run / "run.mzML"
    assert our_columns(apply(*run, *reversed(TOOLS), TOOLS[0])) == our_columns(apply(*run, "NeuroRescore"))


def test_pyprophet_uses_every_row_and_column(chained, pyprophet, tmp_path):
    osw = shutil.copy(chained, tmp_path / "run.osw")
    assert pyprophet(osw)[1] > 260
    with closing(sqlite3.connect(osw)) as database:
        assert database.execute("SELECT COUNT(*) FROM SCORE_MS2").fetchone() == (14952,)
        weighted = {name.upper() for (name,) in database.execute("SELECT score FROM PYPROPHET_WEIGHTS")}
    assert set(our_columns(chained)[0]) <= weighted
