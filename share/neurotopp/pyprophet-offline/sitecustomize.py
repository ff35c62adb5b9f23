"""Keeps PyProphet off the network while this folder is on PYTHONPATH. Other Python programs are left as they are.

PyProphet 3 asks for its newest version at every call, and has no setting against that. It also has DuckDB download
the SQLite extension, although one of its own dependencies holds that file.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import NoReturn


def run_the_hidden_sitecustomize() -> None:
    """Python runs only the first on its path, and the module systems of clusters find their packages through one."""
    here = Path(__file__).resolve().parent
    spec = PathFinder.find_spec("sitecustomize", [folder for folder in sys.path if Path(folder).resolve() != here])
    if spec and spec.loader:
        spec.loader.exec_module(module_from_spec(spec))


def stay_offline() -> None:
    import urllib.error
    import urllib.request

    def refuse(*_arguments: object, **_options: object) -> NoReturn:
        raise urllib.error.URLError(f"switched off by {__file__}")

    urllib.request.urlopen = refuse
    if find_spec("duckdb_extensions"):
        from duckdb_extensions import import_extension

        import_extension("sqlite_scanner")  # Copies it to ~/.duckdb, unless it is there.


run_the_hidden_sitecustomize()
if Path(sys.argv[0]).name == "pyprophet":
    stay_offline()
