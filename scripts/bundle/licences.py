"""The licences of the Debian packages whose files or code a bundle carries."""

import shutil
import subprocess
import sys
from pathlib import Path

from libraries import output_of

# Their code is compiled into ours, from headers or static libraries.
COMPILED_IN = ["nlohmann-json3-dev", "libeigen3-dev", "libc6-dev"]
INTRODUCTION = """\
Besides NeuroTOPP, this bundle carries unchanged files and compiled code of these Debian packages. Each one's licence
is in the file of its name, and the texts that those refer to are in common-licenses/. On Debian,
`apt-get source <source package>=<version>` fetches its source. A library in lib/ may be replaced by your own build.
The other libraries in lib/ are NeuroTOPP's own, or stand-ins with no code of the libraries they are named for.

package\tsource package\tversion\tfiles
"""


def package_of(path: Path) -> str:
    # dpkg knows some of the files in /usr/lib by their older place in /lib.
    for spelling in (str(path), str(path).removeprefix("/usr")):
        result = subprocess.run(["dpkg-query", "--search", spelling], capture_output=True, text=True, check=False)
        if result.returncode == 0:
            return result.stdout.split(":")[0]
    sys.exit(f"{path} is from no Debian package, so its licence is unknown. Build the bundle with Debian's libraries.")


def write_licences(files: dict[str, Path], folder: Path) -> None:
    """`files` gives the origin of each name in the bundle."""
    packages: dict[str, list[str]] = {name: [] for name in COMPILED_IN}
    packages[package_of(Path("/usr/include/boost/version.hpp"))] = []
    for name, source in sorted(files.items()):
        packages.setdefault(package_of(source), []).append(name)

    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    rows = []
    for package, names in sorted(packages.items()):
        documents = Path("/usr/share/doc") / package
        shutil.copy(documents / "copyright", folder / package)
        for notice in documents.glob("NOTICE*"):
            shutil.copy(notice, folder / f"{package}.{notice.name}")
        source_package = output_of("dpkg-query", "--show", "-f", "${source:Package}\t${source:Version}\n", package)
        rows.append(f"{package}\t{source_package.splitlines()[0]}\t{' '.join(names)}\n")
    (folder / "README").write_text(INTRODUCTION + "".join(rows))
