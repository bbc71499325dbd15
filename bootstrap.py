"""Sets Premium up in .venv beside this file, then runs it. It needs only Python 3.11+ and pip.

python bootstrap.py price        any premium command: price, install, doctor, ...
python bootstrap.py bundle       a zip that installs on Windows without the internet
python bootstrap.py test         every check and test; further arguments go to pytest
python bootstrap.py quick        the checks, and a minute of tests that need no Calc or Wine
python bootstrap.py benchmark    the speed targets, beside actuar, glum and other peers
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
UNO_PYTHON = os.environ.get("PREMIUM_UNO_PYTHON", "/usr/bin/python3")

# Each Debian package, with a command that succeeds once it is there.
FOR_TESTS = {
    "libreoffice-calc": ["localc", "--version"],
    "python3-uno": [UNO_PYTHON, "-c", "import uno"],
    "xvfb": ["sh", "-c", "command -v Xvfb"],
    "xdotool": ["sh", "-c", "command -v xdotool"],
    # It has the widths of Calibri, on which the layout of a first screen rests.
    "fonts-crosextra-carlito": ["sh", "-c", "fc-list | grep -qi -e carlito -e calibri"],
    "git": ["git", "--version"],
    "wine": ["wineserver", "--version"],
    "wine64": ["wineserver", "--version"],
    # Debian packs it apart. Without it, a program may find Windows' fixed addresses taken.
    "wine64-preloader": ["sh", "-c", "! command -v dpkg || ls /usr/lib/wine/*preloader"],
    "gcc-mingw-w64-x86-64-win32": ["x86_64-w64-mingw32-gcc", "--version"],
}
FOR_BENCHMARKS = FOR_TESTS | {
    "r-cran-mass": ["Rscript", "-e", "library(MASS)"],
    "r-cran-actuar": ["Rscript", "-e", "library(actuar)"],
    "r-cran-mgcv": ["Rscript", "-e", "library(mgcv)"],
    "time": ["/usr/bin/time", "true"],
}
# These start neither Calc nor Wine.
QUICK_TESTS = (
    "tests/core",
    "tests/cells",
    "tests/timeline",
    "tests/commands",
    "tests/reading",
    "tests/project/test_surface.py",
)


def run(*command: object) -> None:
    """Stop at the first step that fails, with its exit status."""
    if status := subprocess.run([str(part) for part in command], cwd=ROOT).returncode:
        sys.exit(status)


def install(extra: str = "") -> None:
    stamp = VENV / f"installed-{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing Premium into .venv. This takes a minute, once.", file=sys.stderr)
    if not any(VENV.glob("installed-*")) or not PYTHON.exists():
        run(sys.executable, "-m", "venv", VENV)
    run(PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else ".")
    make_source_paths_relative()
    stamp.write_text(wanted)


def make_source_paths_relative() -> None:
    """Before 3.13, Python on Windows reads them in the code page, which may not spell ROOT."""
    for paths in VENV.glob("Lib/site-packages/*premium_addin.pth"):
        folders = paths.read_text(encoding="utf-8").splitlines()
        paths.write_text(
            "\n".join(os.path.relpath(paths.parent / f, paths.parent) for f in folders)
        )


def succeeds(command: list[str]) -> bool:
    found = shutil.which(command[0]) is not None
    return found and subprocess.run(command, capture_output=True).returncode == 0


def install_system_packages(packages: dict[str, list[str]]) -> None:
    missing = [name for name, probe in packages.items() if not succeeds(probe)]
    if not missing:
        return
    is_root = sys.platform == "linux" and os.geteuid() == 0
    if not shutil.which("apt-get") or not (is_root or succeeds(["sudo", "-n", "true"])):
        sys.exit(
            "The tests drive LibreOffice Calc and Wine on Linux (on Windows, use WSL). Install "
            f"these Debian packages, or their like, and try again:\n"
            f"  sudo apt-get install {' '.join(missing)}\n"
            f"If the Python that has UNO is not {UNO_PYTHON}, name it in PREMIUM_UNO_PYTHON."
        )
    apt = [
        *([] if is_root else ["sudo"]),
        "env",
        "DEBIAN_FRONTEND=noninteractive",
        "apt-get",
        "-qq",
    ]
    run(*apt, "update")
    run(*apt, "install", "--yes", "--no-install-recommends", *missing)


def check_and_test(*pytest_arguments: str) -> None:
    install("test")
    run(PYTHON, "-m", "ruff", "check")
    run(PYTHON, "-m", "ruff", "format", "--check")
    run(PYTHON, "-m", "mypy")
    run(SCRIPTS / "lint-imports")
    run(PYTHON, "-m", "pytest", "-q", "--numprocesses=auto", "--maxprocesses=4", *pytest_arguments)


def main(arguments: list[str]) -> None:
    if arguments[:1] == ["test"]:
        install_system_packages(FOR_TESTS)
        check_and_test(*arguments[1:])
    elif arguments[:1] == ["quick"]:
        check_and_test("-m", "not slow", *QUICK_TESTS, *arguments[1:])
    elif arguments[:1] == ["bundle"]:
        install("bundle")
        run(PYTHON, ROOT / "addin" / "bundle.py", *arguments[1:])
    elif arguments[:1] == ["benchmark"]:
        install_system_packages(FOR_BENCHMARKS)
        install("benchmark")
        run(PYTHON, "-m", "benchmarks", *arguments[1:])
    else:
        install()
        # For the commands that Premium suggests.
        typed = [sys.orig_argv[0], sys.argv[0]]
        quoted = subprocess.list2cmdline(typed) if os.name == "nt" else shlex.join(typed)
        command = [str(PYTHON), "-P", "-m", "premium_addin", *arguments]
        sys.exit(subprocess.run(command, env=os.environ | {"PREMIUM_COMMAND": quoted}).returncode)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Premium needs Python 3.11 or later.")
    if os.name == "nt" and sys.version_info >= (3, 15):  # IronCalc has no wheel for it
        sys.exit("On Windows, Premium needs Python 3.11, 3.12, 3.13 or 3.14.")
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
