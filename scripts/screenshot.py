"""Retakes docs/page.png, the picture of the server's page: `python -m scripts.screenshot`. It needs Chromium."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

TEXT = "She saw the man on the hill with the telescope."
REQUEST = "pattern { V -[obj]-> O }"


def photograph(url: str, path: Path, width: int) -> None:
    """Parse the text, and give the focus to the word with the most other likely heads."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("google-chrome"))
        page = browser.new_page(viewport={"width": width, "height": 300}, device_scale_factor=1.5)
        page.goto(url)
        page.get_by_label("Text", exact=True).fill(TEXT)
        page.get_by_label("Find").fill(REQUEST)
        page.get_by_role("button").click()
        expect(page.locator("figcaption bdi").first).to_have_text(TEXT, timeout=30_000)
        max(page.locator(".lexparse-word").all(), key=lambda word: word.locator("g > path").count()).focus()
        page.screenshot(path=path, full_page=True)


def main(path: str = "docs/page.png", width: str = "860") -> None:
    command = [sys.executable, "-m", "lexparse", "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            if not (url := re.search(r"http://127\.0\.0\.1:\d+/", line := server.stderr.readline())):
                raise SystemExit(line)
            photograph(url[0], Path(path), int(width))
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
