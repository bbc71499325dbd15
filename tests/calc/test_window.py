"""An ordinary user's first minutes in Calc's real window. A headless Calc would hide any dialog."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from premium_addin.commands.menu import MENU
from premium_addin.office.archive import pack, unpack
from tests.hosts.calc import Calc, eventually
from tests.hosts.screen import Screen

ROOT = Path(__file__).parents[2]
# Root becomes an ordinary user inside a user namespace, and can still read its own Python.
ORDINARY = ["unshare", "--map-user=1000", "--map-group=1000"] if os.geteuid() == 0 else []
LIBREOFFICES_OWN = "Tip of the Day"


class User:
    def __init__(self, home, screen, premium):
        self._home, self.screen, self._premium = home, screen, premium
        self._environment = {"HOME": str(home), "XDG_CONFIG_HOME": str(home / ".config")}

    def runs(self, *arguments):
        return self._premium(*arguments, prefix=ORDINARY, **self._environment).stdout

    def installs_release_1_1(self):
        parts = unpack((ROOT / "tests/data/release_1_1/premium.oxt").read_bytes())
        config = json.loads(parts["pythonpath/premium_calc/config.json"])
        config["worker"][0] = sys.executable
        parts["pythonpath/premium_calc/config.json"] = json.dumps(config).encode()
        (extension := self._home / "premium.oxt").write_bytes(pack(parts))
        command = [*ORDINARY, "unopkg", "add", extension]
        subprocess.run(command, env=os.environ | self._environment, check=True)

    @contextlib.contextmanager
    def starts_calc(self, *, with_errors=False):
        """Fails on any other dialog, at the start or left at the end."""
        profile = self._home / ".config/libreoffice/4"
        how = {"profile": profile, "environment": self._environment, "prefix": ORDINARY}
        with Calc(self._home, extension=False, screen=self.screen, **how) as calc:
            while with_errors and not self._window("Untitled 1"):
                self.closes_dialog("Error")
                assert eventually(self.screen.windows)
            self.sees("Untitled 1")
            assert eventually(calc.turn_to_open_document)
            yield calc
            assert self.dialogs() == []

    def dialogs(self):
        for window, title in self.screen.windows().items():
            if title.startswith(LIBREOFFICES_OWN):
                self.screen.press(window, "Return")
        titles = self.screen.windows().values()
        return [t for t in titles if "LibreOffice Calc" not in t and LIBREOFFICES_OWN not in t]

    def sees(self, document):
        """Wait for that document's window, and return it."""
        assert eventually(lambda: self.dialogs() or self._window(document)), document
        assert self.dialogs() == []
        return self._window(document)

    def closes_dialog(self, title):
        assert eventually(self.dialogs)
        assert self.dialogs() == [title]
        self.screen.press(window := self._window(title), "Return")
        assert eventually(lambda: window not in self.screen.windows())

    def chooses(self, document, action):
        """From the Premium menu, which is the third from the right, with the keyboard."""
        actions = [command.action for group in MENU.values() for command in group]
        up = ["Up"] * (len(actions) - actions.index(action))
        self.screen.press(self.sees(document), "F10", *["Left"] * 3, "Down", *up, "Return")

    def _window(self, title):
        return next((w for w, t in self.screen.windows().items() if t.startswith(title)), None)


@pytest.fixture
def user(tmp_path, premium):
    with Screen() as screen:
        yield User(tmp_path, screen, premium)


def test_installing_pricing_and_uninstalling(user, tmp_path):
    assert "installed for this user" in user.runs("install", "--calc")
    with user.starts_calc():
        pass
    user.runs("template", "car_groups", "-o", "cars.xlsx")
    with user.starts_calc() as calc:
        calc.open(tmp_path / "cars.xlsx")
        user.sees("cars.xlsx")
        assert eventually(lambda: calc.get("addin_check")[0][0].startswith("Agrees with"))

        user.chooses("cars.xlsx", "SelfTest")
        user.sees("Untitled 2")
        calc.turn_to("Untitled 2")
        assert eventually(lambda: calc.get("verdict") == [["PASS"]])

        user.chooses("Untitled 2", "ExplainError")
        user.closes_dialog("Premium")
        assert calc.messages() == ["The selected cell shows no error."]

    assert "LibreOffice Calc: removed." in user.runs("uninstall")
    with user.starts_calc() as calc:
        calc.open(tmp_path / "cars.xlsx")
        user.sees("cars.xlsx")
        assert "not loaded" in calc.get("addin_check")[0][0]


def test_each_templates_first_screen_holds_its_answer_and_a_chart(user, tmp_path):
    answers = dict.fromkeys(("car_groups", "robust_pricing", "accident_claims"), "premiums")
    answers |= dict.fromkeys(("third_party", "motor_tariff"), "relativities")
    with user.starts_calc() as calc:
        for name, answer in answers.items():
            calc.open(shutil.copy(ROOT / f"workbooks/{name}.xlsx", tmp_path))
            user.screen.fill(user.sees(name))
            is_table = name == "motor_tariff"  # whose charts have a sheet of their own
            assert is_table or eventually(lambda: calc.on_screen()["shows a chart"]), name
            assert calc.column_of(answer) <= calc.on_screen()["last column"]


def test_upgrading_ends_the_error_that_release_1_1_shows_at_each_start(user):
    user.installs_release_1_1()
    with user.starts_calc(with_errors=True):
        pass
    assert "installed for this user" in user.runs("install", "--calc")
    for _ in range(2):
        with user.starts_calc() as calc:
            calc.enter("A1", "=RISK_PREMIUM(3,4)", False)
            assert calc.get("A1") == [[12]]
