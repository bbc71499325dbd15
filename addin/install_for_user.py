"""What install.cmd runs: copies Premium into the user's own folder, registers it and checks it."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

DOWNLOAD = Path(__file__).resolve().parents[1]
WHEELS = DOWNLOAD / "wheels"  # in a bundle, with python.txt to say which Python they are for
# IronCalc has no Windows wheel for a newer one. install.cmd and bootstrap.py name these too.
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)


def is_suitable() -> bool:
    """numpy and scipy need 64 bits, and Excel cannot see what the Store's Python writes."""
    is_from_store = "windowsapps" in sys.base_prefix.lower()
    is_supported = OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON
    return is_supported and sysconfig.get_platform() == "win-amd64" and not is_from_store


def install(home: Path) -> int:
    python = home / "Scripts" / "python.exe"
    own = "{}.{}".format(*sys.version_info)
    wanted = (WHEELS / "python.txt").read_text().strip() if WHEELS.is_dir() else None
    if wanted and wanted != own:
        return _fail(
            f"This bundle's wheels are for Python {wanted}, and this computer has Python {own}. "
            f"Install Python {wanted}, or have a bundle made with: bootstrap.py bundle --python "
            f"{own}"
        )
    print(f"Installing Premium into {home}. This takes a few minutes.", flush=True)
    # An environment stops working when the Python that made it is removed.
    probe = f"import pip, sys; sys.exit({wanted!r} not in (None, '%d.%d' % sys.version_info[:2]))"
    is_usable = python.exists() and _run(python, "-c", probe, quiet=True) == 0
    if not is_usable and _run(sys.executable, "-m", "venv", "--clear", home):
        return _fail(f"Could not set up {home}. Close Excel and LibreOffice, and try again.")
    if not _copy_premium(python, is_bundle=bool(wanted)):
        check = (
            "unpack the whole bundle again"
            if wanted
            else "check that this computer can reach the internet"
        )
        return _fail(
            f"Could not install Premium. Close Excel and LibreOffice, {check}, and try again."
        )
    for command in ("doctor", "uninstall"):
        line = f'@"%~dp0Scripts\\python.exe" -I -m premium_addin {command}\n@pause\n'
        (home / f"{command}.cmd").write_text(line, encoding="ascii")

    not_registered = _run(python, "-m", "premium_addin", "install")
    unhealthy = _run(python, "-m", "premium_addin", "doctor")
    if not_registered or unhealthy:
        return _fail("Premium is copied, but not ready. Mend what is named above, and try again.")
    print(f"\nYou may delete the download. {home} has doctor.cmd and uninstall.cmd.")
    return 0


def _copy_premium(python: Path, *, is_bundle: bool) -> bool:
    pip = "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"
    usual = *pip, "--no-user", "--no-warn-script-location"
    if not is_bundle:
        return _run(python, *usual, DOWNLOAD) == 0
    own = [*WHEELS.glob("premium_addin-*.whl")]
    offline = *usual, "--isolated", "--no-index", "--find-links", WHEELS, *own
    # pip would keep an installed Premium that has the same version.
    return bool(own) and not (
        _run(python, *offline, "--force-reinstall", "--no-deps") or _run(python, *offline)
    )


def _run(python: object, *arguments: object, quiet: bool = False) -> int:
    command = [str(python), "-I", *map(str, arguments)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=quiet).returncode


def _fail(message: str) -> int:
    print(f"\n{message}")
    return 1


if __name__ == "__main__":
    if sys.argv[1:] == ["--is-suitable"]:
        sys.exit(0 if is_suitable() else 1)
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    sys.exit(install(Path(os.environ["LOCALAPPDATA"], "Premium")))
