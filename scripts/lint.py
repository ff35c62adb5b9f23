#!/usr/bin/env python3
"""Lints the given folders, or the whole project: clang-format, clang-tidy, ruff, mypy and shellcheck.

clang-tidy spends nearly all its time in the headers of OpenMS, LibTorch and GoogleTest, so it reads each folder as one
joined file. Names in anonymous namespaces must therefore be unique within a folder.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Check = tuple[str, list[str]]


def project_files(folders: list[str]) -> list[Path]:
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "-z", "--", *folders]
    names = subprocess.run(listing, cwd=ROOT, check=True, capture_output=True, text=True).stdout.split("\0")
    return [Path(name) for name in sorted(set(names)) if (ROOT / name).is_file()]


def header_flags(build: Path) -> list[str]:
    """Every include folder and definition that the build uses, so that one set serves all folders."""
    flags = {f"-I{ROOT / folder}": None for folder in ("include", "src", "test/unit")}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags.update({word: None for word in words if word.startswith(("-I", "-isystem", "-D", "-m"))})
    flags.pop("-DNDEBUG", None)
    return ["-std=c++17", "-fopenmp", "-fPIC", *flags]


def tidy_checks(sources: list[Path], build: Path) -> list[Check]:
    checks = []
    flags = header_flags(build) if sources else []
    (build / "lint").mkdir(exist_ok=True, parents=True)
    for folder in sorted({source.parent for source in sources}):
        lines = []
        for number, source in enumerate(source for source in sources if source.parent == folder):
            # Programs and fuzz targets each define the same entry point.
            for entry in ("main", "LLVMFuzzerTestOneInput"):
                if f"int {entry}(" in (ROOT / source).read_text():
                    lines += [f"#undef {entry}", f"#define {entry} {entry}{number}"]
            lines.append(f'#include "{ROOT / source}"')
        joined = build / "lint" / ("-".join(folder.parts) + ".cpp")
        joined.write_text("\n".join(lines) + "\n")
        tidy = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(joined), "--", *flags]
        checks.append((f"clang-tidy {folder}", tidy))
    return checks


def all_checks(files: list[Path], build: Path, tidy: bool) -> list[Check]:
    def is_shell(file: Path) -> bool:
        return file.suffix in ("", ".sh") and (ROOT / file).read_bytes().startswith(b"#!/usr/bin/env bash")

    python = [file for file in files if file.suffix == ".py"]
    module = [sys.executable, "-m"]
    per_language = [
        ("clang-format", ["clang-format", "--dry-run", "--Werror"], [f for f in files if f.suffix in (".h", ".cpp")]),
        ("ruff check", [*module, "ruff", "check", "--quiet"], python),
        ("ruff format", [*module, "ruff", "format", "--check", "--quiet"], python),
        ("mypy", [*module, "mypy"], [file for file in python if file.parts[0] != "test"]),
        ("shellcheck", ["shellcheck", "--external-sources"], [file for file in files if is_shell(file)]),
    ]
    checks = [(name, [*command, *map(str, chosen)]) for name, command, chosen in per_language if chosen]
    return checks + tidy_checks([file for file in files if tidy and file.suffix == ".cpp"], build)


def passes(check: Check) -> bool:
    name, command = check
    start = time.monotonic()
    result = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    outcome = "ok" if result.returncode == 0 else "FAILED\n" + result.stdout
    print(f"{name} ({time.monotonic() - start:.0f} s): {outcome}", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", help="relative to the top of the checkout")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="a configured build folder")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--no-tidy", action="store_true", help="leave out clang-tidy, the only slow check")
    options = parser.parse_args()
    files = project_files(options.folders)
    if not files:
        parser.error("no files there")
    checks = all_checks(files, options.build.resolve(), not options.no_tidy)
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(passes, checks))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
