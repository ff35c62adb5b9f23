"""Our DIA columns gain identifications, and must not tell an absent target from a decoy.

bench/identifications.py reports the same tests as figures, on more data.
"""

import sys
from pathlib import Path

import pytest
from scipy.stats import poisson

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))

import dia_honesty as honesty
from osws import PREFIX, accepted, our_columns, q_values, query, rescored
from pins import FDRS

ENTRAPMENT_MZS = (600, 660)


@pytest.fixture(scope="module")
def hela(data):
    return data / "dia/hela/hela_44s.osw"


@pytest.fixture(scope="module")
def spectra(data):
    return data / "dia/hela/hela_44s.demux.mzML"


@pytest.fixture(scope="module")
def entrapment(bin_dir, data, tmp_path_factory):
    """A part of the slice, searched with foreign peptides and OpenSWATH's own decoys, and its chromatograms."""
    work = tmp_path_factory.mktemp("entrapment")
    traces = work / "run.sqMass"
    return honesty.entrapment_run(bin_dir, data, work, "copied", ENTRAPMENT_MZS, "-out_chrom", traces), traces


def column(osw, name):
    return [value for (value,) in query(osw, f"SELECT {PREFIX}{name} FROM FEATURE_MS2")]


def test_staggered_spectra_gain_identifications(bin_dir, data, hela, tmp_path):
    scored = rescored(bin_dir, hela, data / "dia/hela/hela_44s.staggered.mzML", tmp_path / "out.osw")
    assert accepted(scored, 1)[1] >= 1.15 * 247


def test_relabelled_decoys_cannot_be_told_apart(bin_dir, hela, spectra, tmp_path):
    source = honesty.relabelled(hela, tmp_path / "relabelled.osw")
    scored = rescored(bin_dir, source, spectra, tmp_path / "out.osw", *honesty.EVERYTHING)
    rows, aucs = honesty.label_aucs(scored)
    assert rows > 7000
    assert len(set(column(scored, "xic_alpha"))) > 1000
    assert aucs == pytest.approx(dict.fromkeys(aucs, 0.5), abs=0.025)
    assert accepted(scored, 1)[1] <= 0.01 * rows


def test_foreign_peptides_pass_as_often_as_the_fdr_says(bin_dir, entrapment, spectra, tmp_path):
    scored = rescored(bin_dir, entrapment[0], spectra, tmp_path / "out.osw", *honesty.EVERYTHING)
    foreign = honesty.foreign_precursors(scored)
    rows, aucs = honesty.label_aucs(scored, foreign)
    assert rows > 2000
    assert aucs == pytest.approx(dict.fromkeys(aucs, 0.5), abs=0.05)
    passing = q_values(scored)
    for fdr in FDRS:
        count, false = honesty.entrapped(passing, foreign, fdr)
        assert false <= poisson.ppf(0.999, fdr * count / 2) + 1
    assert count > 40


def test_chromatograms_agree_with_the_spectra(tool, entrapment, spectra, tmp_path):
    osw, traces = entrapment
    best = []
    for source in (("-chrom", traces), ("-spectra", spectra)):
        tool("XICCoelutionScorer", "-in", osw, *source, "-out", tmp_path / "out.osw")
        sql = f"SELECT FEATURE_ID FROM FEATURE_MS2 ORDER BY {PREFIX}COEL_NET DESC LIMIT 50"
        best.append(set(query(tmp_path / "out.osw", sql)))
    assert len(best[0] & best[1]) >= 30


def test_shifted_decoys_are_refused_or_scored_from_the_library_alone(tool, entrapment, spectra, tmp_path):
    shifted = honesty.with_shifted_decoys(entrapment[0], tmp_path / "shifted.osw")
    out = tmp_path / "out.osw"
    files = ("-in", shifted, "-spectra", spectra, "-out", out)
    assert "'shift' method" in tool("FragPresencePredictor", *files, expect=11)
    assert not out.exists()
    assert "Only the library's traces are scored" in tool("NeuroRescore", *files, "-columns", "all")
    constant = {name for name in our_columns(out) if len(set(column(out, name))) == 1}
    assert {"frag_score", "spec_angle", "rt_distance", "coel_unlisted"} <= constant
    assert not {"coel_net", "xic_alpha", "xic_pss"} & constant
