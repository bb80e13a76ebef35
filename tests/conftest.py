import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

# The same examples on every run, and no deadline, since a first call may compile.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference(root):
    return root / "tests" / "reference"


@pytest.fixture
def open_in_browser(tmp_path):
    """A function that opens an address in Chromium, with no network, and returns the page's HTML
    as its scripts leave it. Further arguments are flags for Chromium."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser and not os.environ.get("CI"):
        pytest.skip("needs chromium")
    command = [
        *(browser, "--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={tmp_path}"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        *("--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]

    def open_address(address, *flags):
        arguments = [*command, *flags, "--dump-dom", address]
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=120, check=True)
        return done.stdout

    return open_address
