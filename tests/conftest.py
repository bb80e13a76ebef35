import operator
import os
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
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


@pytest.fixture(scope="session")
def planner():
    """The plan of the shipped config with some YAML laid over it, as `--configfile` does.

    The studies are declared by the lines that open their .smk files.
    """
    from knndiv.experiments.config.studies import Catalogue
    from knndiv.experiments.planning import STUDY_FILES, Planner
    from workflow.evidence.contenders import CONTENDERS

    def planner(changes="{}"):
        plan = Planner(yaml.safe_load(changes))

        def evidence_study(key, problems, problems_key="problems", **defaults):
            plan.listing_study(key, Catalogue(problems, CONTENDERS, defaults, problems_key))

        for path in STUDY_FILES:
            names = {"PLAN": plan, "or_stop": operator.call, "evidence_study": evidence_study}
            exec(path.read_text("utf-8").partition("\nrule ")[0], names)
        return plan

    return planner


@pytest.fixture(scope="session")
def configure(planner):
    """The paper's run, with some YAML laid over its config."""
    return lambda changes="{}": planner(changes).run("")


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
