"""Drops layers from a mixer model: prune.py MODEL OUT

Each layer adds to the activations, so the others still fit together. Further training makes up for most of the loss.
"""

import argparse
import json
import re
from pathlib import Path

import model_file

# Presence is read after the first two layers of the ion network, so those stay.
KEPT = {"ions": [0, 1, 4, 6], "rt": [0, 2, 4]}
HEAD_LAYERS = 2


def prune(model: Path, out: Path) -> None:
    metadata, tensors = model_file.read(model)
    pruned = {}
    for name, tensor in tensors.items():
        match = re.fullmatch(r"(ions|rt)\.(?:trunk|head)\.(\d+)\.(.+)", name)
        if match is None:
            pruned[name] = tensor
        elif int(match[2]) in (kept := KEPT[match[1]]):
            layer = kept.index(int(match[2]))
            part = "head" if layer >= len(kept) - HEAD_LAYERS else "trunk"
            pruned[f"{match[1]}.{part}.{layer}.{match[3]}"] = tensor
    sizes = json.loads(metadata["sizes"]) | {"layers": len(KEPT["ions"]), "rt_layers": len(KEPT["rt"])}
    model_file.write(metadata | {"sizes": json.dumps(sizes)}, pruned, out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("out", type=Path)
    prune(**vars(parser.parse_args()))
