"""Installing and removing, on Windows."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from premium_addin.excel import settings
from tests.hosts.excel import Excel
from tests.hosts.wine.computer import BASE_PYTHON, ROOT, Computer
from tests.hosts.wine.toolkit import toolkit


def assert_formulas_work(computer):
    with contextlib.closing(computer.start_process()) as process:
        assert Excel(process).app.evaluate("RISK_PREMIUM(3, 4)") == 12


@pytest.fixture(params=["latin", "persian"])
def computer(request):
    computer = request.getfixturevalue(request.param)
    yield computer
    shutil.rmtree(computer.linux(computer.settings).parent, ignore_errors=True)
    computer.premium("install", "--excel")


def test_install_check_use_and_uninstall(computer):
    addin, conf = computer.linux(computer.addin), computer.linux(computer.settings)
    conf.parent.mkdir(exist_ok=True)
    conf.write_bytes(b'"Interpreter_Win","C:\\old.exe"\n\n"MINE","1"\n')
    assert computer.premium("install").returncode == 0
    named = f'"INTERPRETER_WIN","{computer.python}"\r\n' if "Tést" in str(computer.python) else ""
    assert conf.read_bytes() == f'{named}"MINE","1"\r\n'.encode("cp1252")
    checked = computer.premium("doctor")
    assert (checked.returncode, "  note" in checked.stdout) == (0, False), checked.stdout
    assert_formulas_work(computer)

    (personal := addin.with_name("PERSONAL.XLSB")).touch()
    assert "Excel: removed." in computer.premium("uninstall").stdout
    assert list(addin.parent.iterdir()) == [personal]
    assert conf.read_bytes() == b'"MINE","1"\r\n'
    assert "Excel: was not installed." in computer.premium("uninstall").stdout


def test_while_excel_holds_the_addin(latin):
    program = r"C:\Office\EXCEL.EXE"
    latin.linux(program).parent.mkdir()
    for name in ("python311.dll", "ucrtbase.dll", "Lib", "DLLs"):
        latin.linux(program).with_name(name).symlink_to(latin.toolkit / "Python311" / name)
    shutil.copy(latin.linux(BASE_PYTHON), latin.linux(program))
    addin = latin.linux(latin.addin)
    with contextlib.closing(latin.start_process(program=program)) as excel:
        numbers = [["number", n] for n in (0x80000000, 1, 0, 3, 0, 0)]  # open it, to read
        assert "Close every Excel window" in latin.premium("install").stdout
        assert "Excel is running" in latin.premium("doctor").stdout
        current = addin.read_bytes()
        addin.write_bytes(b"an older add-in")
        excel.ask("call", "kernel32", "CreateFileW", [["unicode", str(latin.addin)], *numbers])
        assert "Excel has the add-in open" in latin.premium("install").stdout
    assert addin.read_bytes() == b"an older add-in"
    addin.write_bytes(current)


def test_a_double_click_upgrades_and_the_download_can_go(tmp_path):
    with Computer(tmp_path, "کاربر (۲) & دو") as computer:
        download = computer.download(computer.profile / "Downloads/premium (1)")

        def double_click():
            return computer.run("cmd", "/c", "install.cmd", cwd=download / "addin")

        refused = double_click()
        assert (refused.returncode, "3.13 or 3.14" in refused.stdout) == (1, True), refused.stdout

        folder = computer.linux(computer.profile / "AppData/Local/Programs/Python")
        folder.mkdir(parents=True)
        (folder / "Python311").symlink_to(computer.toolkit / "Python311")
        computer.linux(computer.addin).parents[1].mkdir(parents=True)  # Excel has run here
        computer.create_environment(computer.home)  # an earlier release
        version = computer.linux(download / "premium_core/__init__.py")
        version.write_text(
            re.sub(r'__version__ = ".*"', '__version__ = "9.0"', version.read_text())
        )
        done = double_click()
        assert done.returncode == 0, done.stdout
        for text in ("Premium 9.0 on", "All is well", str(computer.home), "any key"):
            assert text in done.stdout

        shutil.rmtree(computer.linux(download))
        assert_formulas_work(computer)
        computer.run("cmd", "/c", "uninstall.cmd", cwd=computer.home)
        assert not computer.linux(computer.addin).exists()


def test_bootstrap_prices_from_a_persian_folder_and_keeps_persian_labels(persian):
    download = persian.download(persian.profile / "Downloads/premium")
    persian.create_environment(download / ".venv", with_premium=False)
    claims = "Group,2020,2021\nکرمان,1,2\nیزد,5,4\nقم,7,9\n"
    persian.linux(download / "claims.csv").write_text(claims, encoding="utf-8")
    done = persian.run(BASE_PYTHON, "bootstrap.py", "price", "claims.csv", cwd=download)
    assert (done.returncode, "یزد" in done.stdout) == (0, True), done.stdout
    assert len(list(persian.linux(download).glob("*.xlsx"))) == 1


def test_no_test_can_reach_the_developers_own_folders(tmp_path_factory):
    for path in (settings.addin_path(), settings.path()):
        assert path.is_relative_to(tmp_path_factory.getbasetemp())


def test_python_from_the_store_is_refused(latin):
    as_store = r"import sys; sys.base_prefix = r'C:\WindowsApps\Py'; from premium_addin.__main__ import main; main()"
    assert "python.org" in latin.run(latin.python, "-c", as_store, "install").stdout


@pytest.mark.parametrize(("minor", "is_suitable"), [(10, False), (14, True), (15, False)])
def test_the_installer_takes_only_a_python_that_has_every_wheel(latin, minor, is_suitable):
    download = latin.download(latin.profile / f"Downloads/{minor}")

    def run_as_that_python(script, *arguments):
        code = (
            f"import runpy, sys; sys.version_info = (3, {minor}, 0); sys.argv[1:] = {arguments}; "
            f"runpy.run_path({script!r}, run_name='__main__')"
        )
        return latin.run(BASE_PYTHON, "-c", code, cwd=download)

    asked = run_as_that_python("addin/install_for_user.py", "--is-suitable")
    assert (asked.returncode == 0) == is_suitable
    if not is_suitable:
        assert "Premium needs Python 3.11" in run_as_that_python("bootstrap.py", "price").stdout


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    """Made from the wheels that the tests already keep, so it needs no index either."""
    folder = tmp_path_factory.mktemp("bundle")
    code = "import sys, pathlib, bundle; bundle.write('3.11', pathlib.Path(sys.argv[1]))"
    local = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(toolkit() / "wheels")}
    subprocess.run(
        [sys.executable, "-c", code, folder], cwd=ROOT / "addin", env=os.environ | local, check=True
    )
    (path,) = folder.iterdir()
    return path


def test_a_bundle_has_what_only_windows_needs(bundle):
    names = {Path(name).name.partition("-")[0] for name in zipfile.ZipFile(bundle).namelist()}
    assert {"premium_addin", "numpy", "ironcalc", "pywin32", "tzdata", "install.cmd"} <= names
    assert "pytest" not in names


def test_a_bundle_installs_without_an_index_and_only_for_its_own_python(bundle, tmp_path):
    with Computer(tmp_path, "Offline") as computer:
        download = computer.profile / "Downloads/premium"
        zipfile.ZipFile(bundle).extractall(computer.linux(download))
        folder = computer.linux(computer.profile / "AppData/Local/Programs/Python")
        folder.mkdir(parents=True)
        (folder / "Python311").symlink_to(computer.toolkit / "Python311")
        computer.linux(computer.addin).parents[1].mkdir(parents=True)
        computer.create_environment(computer.home, with_premium=False)

        def double_click(wheels_for):
            computer.linux(download / "wheels/python.txt").write_text(wheels_for)
            return computer.run(
                "cmd", "/c", "install.cmd", cwd=download / "addin", PIP_FIND_LINKS=""
            )

        refused = double_click("3.13")
        assert refused.returncode == 1
        assert "for Python 3.13, and this computer has Python 3.11" in refused.stdout
        done = double_click("3.11")
        assert (done.returncode, "All is well" in done.stdout) == (0, True), done.stdout
        assert_formulas_work(computer)


def test_the_launcher_is_only_ever_asked_for_a_version_by_name(latin):
    download = latin.download(latin.profile / "Downloads/launcher")
    tools = latin.linux(download / "tools")
    tools.mkdir()
    (tools / "py.cmd").write_text('@>>"%~dp0asked.txt" echo %1\n@exit /b 1\n')
    latin.run("cmd", "/c", "install.cmd", cwd=download / "addin", WINEPATH=str(download / "tools"))
    assert (tools / "asked.txt").read_text().split() == ["-3.14", "-3.13", "-3.12", "-3.11"]
