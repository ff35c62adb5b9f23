"""Times one peer's predictions, and prints {"seconds": ..., "cpu_seconds": ...} as its last line.

speed.py runs this with the peer's own Python. The table has bare sequences and charges; cysteine is
carbamidomethylated. Only the prediction is timed: not the imports, the loading, or a warm-up.
"""

import argparse
import csv
import json
import os
import time
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

Precursors = list[tuple[str, int]]
Job = Callable[[Precursors], object]


def peptdeep(options: argparse.Namespace) -> Job:
    """AlphaPeptDeep's default MS2 network. Its weights are untrained, which takes the same time."""
    import pandas
    import torch
    from peptdeep.model.ms2 import pDeepModel

    torch.set_num_threads(options.threads)
    model = pDeepModel(device="cpu", mask_modloss=True)

    def predict(precursors: Precursors) -> object:
        rows = []
        for sequence, charge in precursors:
            sites = [str(i + 1) for i, residue in enumerate(sequence) if residue == "C"]
            rows.append((sequence, ";".join(["Carbamidomethyl@C"] * len(sites)), ";".join(sites), charge, 30, "QE"))
        columns = ["sequence", "mods", "mod_sites", "charge", "nce", "instrument"]
        return model.predict(pandas.DataFrame(rows, columns=columns))

    return predict


def ms2pip(options: argparse.Namespace) -> Job:
    """MS2PIP's HCD2019 model, which is compiled into the package."""
    from ms2pip import predict_batch
    from psm_utils import PSM, PSMList

    def predict(precursors: Precursors) -> object:
        spelled = [f"{sequence.replace('C', 'C[+57.021464]')}/{charge}" for sequence, charge in precursors]
        psms = PSMList(psm_list=[PSM(peptidoform=text, spectrum_id=i) for i, text in enumerate(spelled)])
        return predict_batch(psms, model="HCD2019", processes=options.threads)

    return predict


def alphafrag(options: argparse.Namespace) -> Job:
    """Alpha-Frag's network with its published weights, in batches of one length so that nothing is padded."""
    import torch
    from safetensors.torch import load_file
    from torch.nn.functional import linear

    torch.set_num_threads(options.threads)
    weights = load_file(options.weights)
    gru = torch.nn.GRU(32, 32, num_layers=2, bidirectional=True, batch_first=True).eval()
    gru.load_state_dict({name.removeprefix("gru."): value for name, value in weights.items() if "gru." in name})
    tokens = {residue: i + 1 for i, residue in enumerate("ACDEFGHIKLMmNPQRSTVWY")}

    def forward(batch: Precursors) -> object:
        residues = torch.tensor([[tokens[residue] for residue in sequence] for sequence, _ in batch])
        states, _ = gru(weights["aa_embed.weight"][residues])
        keys = linear(states, weights["attention.weight"], weights["attention.bias"]).tanh()
        pooled = (linear(keys, weights["context.weight"]).softmax(1) * states).sum(1)
        charges = weights["charge_embed.weight"][torch.tensor([charge - 1 for _, charge in batch])]
        return linear(torch.cat([pooled, charges], 1), weights["fc.weight"], weights["fc.bias"]).sigmoid()

    def predict(precursors: Precursors) -> object:
        by_length = groupby(sorted(precursors, key=lambda row: len(row[0])), key=lambda row: len(row[0]))
        groups = [list(group) for _, group in by_length]
        with torch.inference_mode():
            return [forward(group[i : i + 1024]) for group in groups for i in range(0, len(group), 1024)]

    return predict


def main() -> None:
    peers = {"peptdeep": peptdeep, "ms2pip": ms2pip, "alphafrag": alphafrag}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("table", type=Path)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--weights", help="Alpha-Frag's weights as safetensors")
    options = parser.parse_args()
    with options.table.open(newline="") as lines:
        precursors = [(row["peptide"], int(row["charge"])) for row in csv.DictReader(lines, delimiter="\t")]

    predict = peers[options.peer](options)
    predict(precursors[:100])
    start, cpu_start = time.perf_counter(), sum(os.times()[:4])
    predict(precursors)
    print(json.dumps({"seconds": time.perf_counter() - start, "cpu_seconds": sum(os.times()[:4]) - cpu_start}))


if __name__ == "__main__":
    main()
