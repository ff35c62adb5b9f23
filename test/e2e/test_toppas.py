"""The shipped TOPPAS workflows, run by OpenMS's ExecutePipeline."""

import shutil
from pathlib import Path

from lxml import etree

EXAMPLES = Path("/usr/share/doc/openms/examples")


def execute(tool, workflow, folder, fasta, spectra):
    """Fills the workflow's two input nodes, runs it, and returns the folder of its results."""
    document = etree.parse(workflow)
    for node, files in zip(document.xpath("//ITEMLIST[@name='file_names']"), ([fasta], spectra), strict=True):
        for file in files:
            etree.SubElement(node, "LISTITEM", value=str(file))
    document.write(folder / "filled.toppas", xml_declaration=True, encoding="UTF-8")
    tool("neurotopp-toppas", "--execute", "-in", folder / "filled.toppas", "-out_dir", folder, cwd=folder)
    return folder / "TOPPAS_out"


def test_dia_workflow_rescores_each_run(tool, root, small_run, tmp_path):
    runs = [shutil.copy(small_run / "run.mzML", tmp_path / f"{name}.mzML") for name in ("first", "second")]
    results = execute(tool, root / "share/neurotopp/toppas/dia.toppas", tmp_path, small_run / "proteins.fasta", runs)
    # TOPPAS 2.6 gives the extension .unknown to every osw and HTML file.
    rescored = sorted((results / "rescored").iterdir())
    assert len(rescored) == 2
    assert all(b"VAR_NT_" in osw.read_bytes() for osw in rescored)
    assert [report.read_text()[:15] for report in (results / "reports").iterdir()] == ["<!DOCTYPE html>"] * 2


def test_dda_workflow_adds_our_features_to_the_engines(tool, root, first_proteins, tmp_path):
    fasta, spectra = tmp_path / "proteins.fasta", EXAMPLES / "FRACTIONS/BSA3_F1.mzML"
    fasta.write_text(
        first_proteins(EXAMPLES / "TOPPAS/data/BSA_Identification/18Protein_SoCe_Tr_detergents_trace.fasta", 20)
    )
    results = execute(tool, root / "share/neurotopp/toppas/dda.toppas", tmp_path, fasta, [spectra])
    (rescored,) = (results / "rescored").glob("*.idXML")
    (features,) = etree.parse(rescored).xpath("//UserParam[@name='extra_features']/@value")
    assert "nt_" in features
    assert "COMET:" in features
