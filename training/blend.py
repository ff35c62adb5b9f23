"""Moves two profiles of a mixer model towards measured ones: blend.py MODEL OUT

A profile is a vector that is added to each residue's embedding. Teachers' rows hold `default` and `cid` close to the
teachers, while the few measured sources keep what real instruments do in vectors of their own. The mean of the vectors
predicts almost the mean of the spectra, at the cost of one prediction.
"""

import argparse
import json
from pathlib import Path

import model_file
import numpy as np

BLENDS = {"default": ["default", "velos_hcd", "nist_cho_hcd"], "cid": ["cid", "nist_bsa_cid"]}
# How far a source's stated energy lies above the one at which `hcd` fits its training rows best.
ENERGY_EXCESS = {"velos_hcd": 6}
ENERGY_UNIT = 10  # The last feature is the collision energy divided by this.


def blend(model: Path, out: Path) -> None:
    metadata, tensors = model_file.read(model)
    names = [profile["name"] for profile in json.loads(metadata["profiles"])]
    profiles, per_energy = tensors["ions.trunk.profile"], tensors["ions.trunk.context"][:, -1] / ENERGY_UNIT
    aligned = {name: row + ENERGY_EXCESS.get(name, 0) * per_energy for name, row in zip(names, profiles, strict=True)}
    for name, members in BLENDS.items():
        profiles[names.index(name)] = np.mean([aligned[member] for member in members], axis=0)
    model_file.write(metadata, tensors, out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("out", type=Path)
    blend(**vars(parser.parse_args()))
