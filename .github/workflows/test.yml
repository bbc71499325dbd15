# It has not yet run on GitHub.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    name: Every check and test, with Calc and Wine
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      # The tests are known to pass with this release's Calc 7.4, Wine 8 and Python 3.11.
      image: debian:12
      options: --init
    steps:
      - name: Install Python and git
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends ca-certificates git python3 python3-venv
      - uses: actions/checkout@v6
      - run: python3 bootstrap.py test

  windows:
    name: Windows, Python ${{ matrix.python }}
    runs-on: windows-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"] # the oldest and the newest that Premium installs on
    defaults:
      run:
        shell: cmd
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Price the example
        run: python bootstrap.py price
      - name: Run the tests that need no spreadsheet
        run: python bootstrap.py quick
      # The runner has no Excel. Premium takes this folder as the sign that Excel is installed.
      - name: Make Excel's folder
        run: mkdir "%APPDATA%\Microsoft\Excel"
      - name: Install as a user does, which ends with the doctor
        run: call addin\install.cmd < nul
      - name: Uninstall
        run: |
          "%LOCALAPPDATA%\Premium\Scripts\premium.exe" uninstall || exit /b 1
          if exist "%APPDATA%\Microsoft\Excel\XLSTART\premium.xlam" exit /b 1
