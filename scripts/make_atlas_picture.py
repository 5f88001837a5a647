"""Remake docs/atlas.png, the picture of the atlas in the README. It needs chromium on the PATH.

python scripts/make_atlas_picture.py
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import heliogrid as hg

OUT = Path(__file__).parent.parent / "docs" / "atlas.png"


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        hg.atlas(None, path := Path(folder) / "atlas.html")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 720})
        page.goto(path.as_uri())
        page.wait_for_selector("#bands path", state="attached")
        page.fill("#search", "Maroua")
        page.press("#search", "Enter")
        page.locator("#search").blur()
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.save(OUT, optimize=True)


if __name__ == "__main__":
    main()
