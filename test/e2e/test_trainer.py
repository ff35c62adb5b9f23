"""PeptideModelTrainer, and its models in the other tools."""

import csv
import random

import pytest

SMALL = {
    "mixer": "width=16 channels=16 layers=2 rt_width=16 rt_channels=16 rt_layers=1 im_width=16 im_layers=1",
    "alphafrag": "embedding=8 hidden=8",
    "prosit": "embedding=8 hidden=8 latent=8",
    "dmss": "width=8 heads=2 layers=1 pair_width=4 outer_width=2 predictor_layers=1",
    "deepphospho": "width=8 hidden=4 heads=2 layers=1 rt_layers=1 rt_members=2",
}


def rows_of(path):
    with open(path, newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def figure(path, measure, table="spectra"):
    wanted = (table, "all", measure)
    return next(float(row["value"]) for row in rows_of(path) if (row["table"], row["group"], row["measure"]) == wanted)


def write_table(path, spoil_valid=False):
    """A made-up instrument that gives equal b ions and nothing else, and whose times and mobilities follow length."""
    rng = random.Random(1)
    lines = ["source\tsplit\tpeptide\tcharge\tions\trt\tion_mobility"]
    for i in range(150):
        peptide = "".join(rng.choices("ADEFGLSTV", k=rng.randint(7, 9))) + "K"
        valid = i % 5 == 0
        series = "y" if valid and spoil_valid else "b"
        ions = ";".join(f"{series}{n}^1:100" for n in range(2, len(peptide))) + ";y3-H2O^1:5"
        rt = 0 if valid and spoil_valid else len(peptide)
        mobility = 0.7 if valid and spoil_valid else 0.54 + 0.04 * len(peptide)
        lines.append(f"lab\t{'valid' if valid else 'train'}\t{peptide}\t2\t{ions}\t{rt}\t{mobility:.2f}")
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "lab.tsv")


def test_fine_tuning_learns_a_new_instrument(tool, table, tmp_path):
    before, after, model, report = (tmp_path / name for name in ("a.tsv", "b.tsv", "m.safetensors", "r.html"))
    tool("PeptideModelTrainer", "-in", table, "-out_table", before)
    outputs = ["-out", model, "-out_table", after, "-out_report", report]
    log = tool("PeptideModelTrainer", "-in", table, "-fine_tune", "-epochs", 20, *outputs)
    assert figure(after, "count") == 30
    assert figure(before, "sa_all") < 0.4 < 0.7 < figure(after, "sa_all")
    assert "Spectra, epoch 5: loss" in log
    assert "Loss on retention times" in report.read_text()
    assert figure(after, "median_error", "mobility") < 0.02

    peptides = tmp_path / "peptides.tsv"
    peptides.write_text("peptide\tcharge\nAVLDEFGSK\t2\n")
    tool("SpectrumPredictor", "-in", peptides, "-model", model, "-profile", "lab", "-out_table", after)
    assert float(rows_of(after)[0]["irt"]) == pytest.approx(9, abs=1.5)
    assert float(rows_of(after)[0]["ion_mobility"]) == pytest.approx(0.9, abs=0.03)


def test_valid_rows_are_never_trained_on(tool, table, tmp_path):
    models = [tmp_path / "a.safetensors", tmp_path / "b.safetensors"]
    for source, model in zip([table, write_table(tmp_path / "spoiled.tsv", spoil_valid=True)], models, strict=True):
        tool("PeptideModelTrainer", "-in", source, "-out", model, "-epochs", 1, "-sizes", *SMALL["mixer"].split())
    assert models[0].read_bytes() == models[1].read_bytes()


@pytest.mark.parametrize("architecture", ["alphafrag", "prosit", "dmss", "deepphospho"])
def test_a_papers_network_predicts_in_the_tools(tool, table, tmp_path, architecture):
    model, out = tmp_path / "m.safetensors", tmp_path / "out.tsv"
    network = ["-architecture", architecture, "-sizes", *SMALL[architecture].split()]
    tool("PeptideModelTrainer", "-in", table, "-out", model, "-epochs", 12, "-learning_rate", 0.01, *network)
    predictor = "FragPresencePredictor" if architecture == "alphafrag" else "SpectrumPredictor"
    assert architecture in tool(predictor, "-in", table, "-model", model, "-out_table", out)
    assert len(rows_of(out)) == 150
    assert all("b3^1:" in row["ions"] for row in rows_of(out))


@pytest.mark.parametrize("library", ["library.msp", "library.pqp", "library.tsv"])
def test_learns_from_a_library(tool, table, tmp_path, library):
    tool("SpectrumPredictor", "-in", table, "-out", tmp_path / library, "-library:ion_mobility")
    outputs = ["-out", tmp_path / "m.safetensors", "-out_table", tmp_path / "figures.tsv"]
    options = ["-fine_tune", "-freeze_trunk", "-epochs", 1, "-held_out", 0]
    log = tool("PeptideModelTrainer", "-in", tmp_path / library, *options, *outputs)
    assert "on spectra: 150 rows" in log  # and no decoys
    assert "on retention: 150 rows" in log
    assert "on mobility: 150 rows" in log


def test_a_library_has_predicted_mobility_on_request(tool, tmp_path):
    peptides, library, out = (tmp_path / name for name in ("peptides.tsv", "library.tsv", "out.tsv"))
    peptides.write_text("peptide\tcharge\nAVLDEFGSK\t2\n")

    def mobilities(*options):
        tool("SpectrumPredictor", "-in", peptides, "-out", library, "-out_table", out, *options)
        return {row["Decoy"]: float(row["PrecursorIonMobility"]) for row in rows_of(library)}

    assert mobilities() == {"0": -1, "1": -1}
    predicted = mobilities("-library:ion_mobility")
    assert predicted["0"] == pytest.approx(float(rows_of(out)[0]["ion_mobility"]), abs=1e-4)
    assert predicted["1"] == pytest.approx(predicted["0"], abs=0.05)


def test_a_model_without_mobility_says_so(tool, table, tmp_path):
    model, library = tmp_path / "m.safetensors", tmp_path / "library.tsv"
    options = ["-epochs", 1, "-mobility_epochs", 0, "-sizes", *SMALL["mixer"].split()]
    tool("PeptideModelTrainer", "-in", table, "-out", model, *options)
    asked = ["-in", table, "-model", model, "-out", library, "-library:ion_mobility"]
    assert "this model predicts none" in tool("SpectrumPredictor", *asked, expect=11)
    assert not library.exists()


def test_learns_from_identifications(tool, data, tmp_path):
    run = data / "dda/shewanella/QC_Shew_18_02_Excerpt"
    inputs = ["-in", run.with_suffix(".pin"), "-spectra", run.with_suffix(".mzML")]
    outputs = ["-out", tmp_path / "m.safetensors", "-out_table", tmp_path / "figures.tsv"]
    tool("PeptideModelTrainer", *inputs, "-fine_tune", "-epochs", 2, "-held_out", 0.2, *outputs)
    assert 25 < figure(tmp_path / "figures.tsv", "count") < 100
    assert figure(tmp_path / "figures.tsv", "sa_listed") > 0.7


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["-device", "cuda:7"], 6, "GPU"),
        (["-weights", "lbb=2"], 6, "No training row has the source 'lbb'"),
        (["-sizes", "width"], 6, "name=number"),
        (["-aliases", "other"], 6, "name=profile"),
        (["-freeze_trunk"], 6, "needs a model"),
    ],
)
def test_bad_options_leave_no_model(tool, table, tmp_path, options, code, message):
    model = tmp_path / "m.safetensors"
    assert message in tool("PeptideModelTrainer", "-in", table, "-out", model, *options, expect=code)
    assert not model.exists()


def test_a_bad_row_is_named(tool, table):
    table.write_text(table.read_text() + "lab\ttrain\tPEPTIDEK\t2\ty3^1=5\t1\n")
    assert "line 152: the ion 'y3^1=5'" in tool("PeptideModelTrainer", "-in", table, expect=3)


def test_shipped_model_beats_the_published_figures(tool, data, tmp_path):
    tables = [data / "train/spectra.tsv.gz", data / "train/retention.tsv.gz"]
    tool("PeptideModelTrainer", "-in", *tables, "-out_table", tmp_path / "figures.tsv")
    rows = rows_of(tmp_path / "figures.tsv")
    value = {(row["source"], row["measure"]): float(row["value"]) for row in rows if row["group"] == "all"}
    assert value["rpe1_dia", "pcc_listed"] >= 0.915
    assert value["rpe1_dia", "sa_listed"] >= 0.82
    assert value["u2os_dia", "delta_t95"] < 10.99
    assert value["rpe1_dia", "delta_t95"] < 13.66
    assert value["rpe1_dda", "delta_t95"] < 15.28
