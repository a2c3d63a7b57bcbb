import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from .pages import ROOT


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("No Chromium on PATH: install it to run the browser tests.")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def html():
    """The built book. NLBS_HTML names a build other than the usual one."""
    folder = Path(os.environ.get("NLBS_HTML", ROOT / "_build" / "html")).resolve()
    if not (folder / "index.html").exists():
        pytest.skip("The book is not built: run `make book` first.")
    return folder
