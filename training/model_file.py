"""Reads and writes a model file between two stages of training."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open
from safetensors.numpy import save_file

Tensors = dict[str, NDArray[np.float32]]


def read(model: Path) -> tuple[dict[str, str], Tensors]:
    """The metadata lacks the checksum: the trainer writes a new one in the next stage."""
    with safe_open(model, "numpy") as file:
        metadata = {key: value for key, value in file.metadata().items() if key != "crc32"}
        return metadata, {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118


def write(metadata: dict[str, str], tensors: Tensors, out: Path) -> None:
    partial = out.with_suffix(".partial")
    save_file(tensors, partial, metadata)
    partial.replace(out)
