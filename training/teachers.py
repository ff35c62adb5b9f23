"""Runs the published Cartographer and Chronologer weights (Searle laboratory, Apache-2.0) on many peptides.

All three are one kind of residual network. It is computed here from their tensors, with the batch normalisations
folded into the convolutions and in bfloat16 where the processor has it, which is several times faster than their
TorchScript. Peptides are in the short form of peptides.py.
"""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from peptides import bare
from torch.nn import functional

CARTOGRAPHER_2022 = "Cartographer_20220319002135_beam.spt"
CARTOGRAPHER_2026 = "Cartographer_multistart_best_run01.torchscript.pt"
CHRONOLOGER = "Chronologer_20220601193755.torchscript.pt"
MAX_SITES = 29
BATCH = 128
BLOCKS = 3
NORM_EPSILON = 1e-5
# Cartographer 2026 learned its ion trap spectra under this collision energy, and HCD under all others.
ION_TRAP_ENERGY = 35.0

Array = np.ndarray


def read_tensors(path: Path) -> dict[str, torch.Tensor]:
    """The weights of a TorchScript file, by a route that PyTorch still has after dropping torch.jit.load."""
    module = torch._C.import_ir_module(torch._C.CompilationUnit(), str(path), torch.device("cpu"), {}, False)
    return dict(torch.jit._recursive.wrap_cpp_module(module).state_dict())


def in_batches(compute: Callable[..., torch.Tensor], *inputs: torch.Tensor) -> Array:
    with torch.no_grad():
        return torch.cat([compute(*part) for part in zip(*(x.split(BATCH) for x in inputs), strict=True)]).numpy()


class ResidualNetwork:
    def __init__(self, path: Path, width: int, alphabet: dict[str, int] | None = None) -> None:
        self.tensors = read_tensors(path)
        self.width = width
        self.type = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
        if alphabet is None:
            settings = path.with_name(path.name.replace(".torchscript.pt", ".preprocessing.json"))
            alphabet = json.loads(settings.read_text())["aa_to_int"]
        self.codes = np.full(128, -1)
        self.codes[0] = 0
        for letter, code in alphabet.items():
            self.codes[ord(letter)] = code
        self.blocks = [
            [self.folded(f"resnet_blocks.{block}.process_blocks.{unit}.0.") for unit in range(2)]
            for block in range(BLOCKS)
        ]

    def folded(self, name: str) -> tuple[torch.Tensor, torch.Tensor]:
        t = self.tensors
        scale = t[name + "1.weight"] / (t[name + "1.running_var"] + NORM_EPSILON).sqrt()
        weight = (t[name + "0.weight"] * scale[:, None, None]).unsqueeze(2)
        bias = (t[name + "0.bias"] - t[name + "1.running_mean"]) * scale + t[name + "1.bias"]
        return weight.to(self.type).contiguous(memory_format=torch.channels_last), bias.to(self.type)

    def tokens(self, peptides: list[str]) -> torch.Tensor:
        text = "".join((peptide + "_").ljust(self.width, "\0") for peptide in peptides).encode()
        codes = self.codes[np.frombuffer(text, np.uint8)].reshape(len(peptides), self.width)
        if (codes < 0).any():
            raise ValueError("A peptide has a residue that this teacher does not know.")
        return torch.from_numpy(codes)

    def linear(self, name: str, x: torch.Tensor) -> torch.Tensor:
        return functional.linear(x, self.tensors[name + ".weight"], self.tensors[name + ".bias"])

    def trunk(self, embedded: torch.Tensor) -> torch.Tensor:
        """From [peptide, position, channel] to [peptide, channel, 1, position]."""
        x = embedded.to(self.type).unsqueeze(1).permute(0, 3, 1, 2)
        for dilation, (pointwise, wide) in enumerate(self.blocks, 1):
            y = functional.conv2d(x, *pointwise).relu_()
            padding = (0, dilation * (wide[0].size(3) // 2))
            x = functional.conv2d(y, *wide, padding=padding, dilation=(1, dilation)).relu_().add_(x).relu_()
        return x.float()


class Chronologer(ResidualNetwork):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder / CHRONOLOGER, 52)

    def __call__(self, peptides: list[str]) -> Array:
        """Per cent acetonitrile at elution."""
        embedding = self.tensors["seq_embed.weight"]
        return in_batches(lambda t: self.linear("output", self.trunk(embedding[t]).flatten(1)), self.tokens(peptides))[
            :, 0
        ]


class Cartographer(ResidualNetwork):
    """Spectra are [peptide, ordinal - 1, b or y, charge - 1], with 0 for ions that cannot exist."""

    def outputs(self, head: str, peptides: list[str], charges: Array, energies: Array) -> Array:
        def compute(tokens: torch.Tensor, charge: torch.Tensor, energy: torch.Tensor) -> torch.Tensor:
            by_charge = self.linear("charge_embed.embed_dim1", functional.one_hot(charge - 1, 6).float())
            by_energy = self.linear("nce_embed.embed_dim1.2", self.linear("nce_embed.embed_dim1.0", energy).relu())
            x = self.tensors["seq_embed.weight"][tokens]
            x *= self.linear("charge_embed.embed_dim2", by_charge.unsqueeze(2))
            x *= self.linear("nce_embed.embed_dim2", by_energy.unsqueeze(2))
            weight, bias = self.tensors[head + ".weight"], self.tensors[head + ".bias"]
            return functional.conv2d(self.trunk(x), weight.unsqueeze(2), bias).squeeze(2).relu()

        return in_batches(
            compute, self.tokens(peptides), torch.tensor(charges), torch.tensor(energies).float()[:, None]
        )

    @staticmethod
    def possible(spectra: Array, peptides: list[str], charges: Array) -> Array:
        sites = np.array([len(peptide) - 2 for peptide in peptides])
        within = np.arange(MAX_SITES)[None, :, None, None] < sites[:, None, None, None]
        return spectra * within * (np.arange(3) < charges[:, None, None, None])


class Cartographer2026(Cartographer):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder / CARTOGRAPHER_2026, 33)

    def spectra(self, peptides: list[str], charges: Array, energies: Array) -> Array:
        flat = self.outputs("hcd_conv", peptides, charges, energies / 100).reshape(len(peptides), -1)
        return self.possible(flat[:, : MAX_SITES * 6].reshape(-1, MAX_SITES, 2, 3)[:, :, ::-1], peptides, charges)

    def hcd(self, peptides: list[str], charges: Array, energies: Array) -> Array:
        offset = energies - ION_TRAP_ENERGY
        return self.spectra(
            peptides, charges, np.where(abs(offset) < 0.5, ION_TRAP_ENERGY + np.copysign(0.5, offset), energies)
        )

    def cid(self, peptides: list[str], charges: Array) -> Array:
        return self.spectra(peptides, charges, np.full(len(peptides), ION_TRAP_ENERGY))


class Cartographer2022(Cartographer):
    """Learned no modifications and no fragments of charge 3. One file holds its heads for HCD and CID."""

    def __init__(self, folder: Path) -> None:
        alphabet = {letter: code for code, letter in enumerate("ACDEFGHIKLMNPQRSTVWY", 1)} | {"-": 38, "_": 44}
        super().__init__(folder / CARTOGRAPHER_2022, 37, alphabet)

    def spectra(self, head: str, peptides: list[str], charges: Array, energies: Array) -> Array:
        by_site = self.outputs(head, ["-" + bare(peptide) for peptide in peptides], charges, energies)
        by_site = by_site.reshape(len(peptides), 2, 2, -1).transpose(0, 3, 2, 1)
        sites_of_y = np.array([len(peptide) - 3 for peptide in peptides])[:, None] - np.arange(MAX_SITES)
        spectra = np.zeros((len(peptides), MAX_SITES, 2, 3), np.float32)
        spectra[:, :, 0, :2] = by_site[:, :MAX_SITES, 0]
        spectra[:, :, 1, :2] = by_site[np.arange(len(peptides))[:, None], sites_of_y.clip(0), 1]
        return self.possible(spectra, peptides, charges)

    def hcd(self, peptides: list[str], charges: Array, energies: Array) -> Array:
        return self.spectra("hcd_conv", peptides, charges, energies)

    def cid(self, peptides: list[str], charges: Array) -> Array:
        return self.spectra("cid_conv", peptides, charges, np.zeros(len(peptides)))
