"""Writes one zip that installs Premium on Windows without the internet."""

import argparse
import email
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name, parse_wheel_filename

from install_for_user import DOWNLOAD, NEWEST_PYTHON, OLDEST_PYTHON

PYTHONS = [f"3.{minor}" for minor in range(OLDEST_PYTHON[1], NEWEST_PYTHON[1] + 1)]
_CONTENTS = (
    "addin",
    "premium_core",
    "docs",
    "workbooks",
    "bootstrap.py",
    "pyproject.toml",
    "README.md",
    "LICENSE",
)


def write(python: str, folder: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        wheels = Path(scratch)
        _pip("wheel", "--no-deps", "--wheel-dir", wheels, DOWNLOAD)
        (own,) = wheels.iterdir()
        _download_needs(own, python, wheels)
        (wheels / "python.txt").write_text(python)
        name = f"premium-{parse_wheel_filename(own.name)[1]}-windows-python{python}"
        with zipfile.ZipFile(target := folder / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as bundle:
            for path in sorted(wheels.iterdir()):
                bundle.write(path, f"wheels/{path.name}", zipfile.ZIP_STORED)
            for entry in _CONTENTS:
                for path in [DOWNLOAD / entry, *sorted((DOWNLOAD / entry).rglob("*"))]:
                    if path.is_file() and "__pycache__" not in path.parts:
                        bundle.write(path, path.relative_to(DOWNLOAD).as_posix())
    return target


def needs_on_windows(wheel: Path, python: str, extras: set[str]) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(
            n for n in archive.namelist() if n.endswith(".dist-info/METADATA") and n.count("/") == 1
        )
        lines = email.message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "platform_python_implementation": "CPython",
        "implementation_name": "cpython",
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    return [
        need
        for need in map(Requirement, lines)
        if not need.marker
        or any(need.marker.evaluate(windows | {"extra": x}) for x in {"", *extras})
    ]


def _download_needs(own: Path, python: str, folder: Path) -> None:
    """Follow the requirements ourselves: pip would judge their conditions by this computer."""
    allowed: dict[str, SpecifierSet] = defaultdict(SpecifierSet)
    extras: dict[str, set[str]] = defaultdict(set)
    while True:
        found = {str(parse_wheel_filename(path.name)[0]): path for path in folder.glob("*.whl")}
        for name, path in found.items():
            for need in needs_on_windows(path, python, extras[name]):
                allowed[canonicalize_name(need.name)] &= need.specifier
                extras[canonicalize_name(need.name)] |= need.extras
        for name, path in list(found.items()):
            if path != own and parse_wheel_filename(path.name)[1] not in allowed[name]:
                found.pop(name).unlink()
        if not (missing := [f"{name}{allowed[name]}" for name in allowed if name not in found]):
            return
        target = "--platform", "win_amd64", "--python-version", python, "--only-binary=:all:"
        _pip("download", "--no-deps", *target, "--dest", folder, *missing)


def _pip(*arguments: object) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*command, *map(str, arguments)]).returncode:
        sys.exit(
            "No bundle was written. Making one needs a package index; see pip's message above."
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bootstrap.py bundle", description=__doc__)
    ours = "{}.{}".format(*sys.version_info)
    default = ours if ours in PYTHONS else PYTHONS[-1]
    parser.add_argument(
        "--python",
        choices=PYTHONS,
        default=default,
        help=f"the Windows computer's Python (default {default})",
    )
    chosen = parser.parse_args().python
    print(f"Fetching the Windows wheels for Python {chosen}.", file=sys.stderr)
    print(f"Wrote {write(chosen, DOWNLOAD).name}. Unpack it there, and run addin\\install.cmd.")
