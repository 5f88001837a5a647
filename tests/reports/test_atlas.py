"""The atlas in a real browser with the network off. Its numbers must be those of `site`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
from playwright.sync_api import expect, sync_playwright
from textbook import field_of, normals

import heliogrid as hg
from heliogrid.reports import atlas

PHONE = {"viewport": {"width": 360, "height": 700}, "is_mobile": True, "has_touch": True}


@pytest.fixture(scope="module")
def browser(tool):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium"))


@pytest.fixture(scope="module")
def sample_atlas(tmp_path_factory):
    path = tmp_path_factory.mktemp("atlas") / "atlas.html"
    hg.atlas(None, path)
    return path


@pytest.fixture
def visit(browser):
    """visit(path) opens a page, which must raise no error and ask for nothing but itself."""
    contexts, problems = [], []

    def open_page(path, fragment="", **device):
        address = Path(path).resolve().as_uri()
        contexts.append(browser.new_context(offline=True, **device))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on(
            "request", lambda asked: asked.url.startswith(address) or problems.append(asked.url)
        )
        page.goto(address + fragment)
        page.wait_for_selector("#bands path", state="attached")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


def shows(page, site, name="global_radiation", period="annual"):
    expect(page.locator("#value")).to_have_text(f"{site.table[name][period]:.2f}")


def test_a_search_a_month_and_a_download(visit, sample_atlas):
    assert sample_atlas.stat().st_size < 5e6
    page, site = visit(sample_atlas), hg.site("Ngaoundéré")
    page.fill("#search", "ngaoundere")
    page.press("#search", "Enter")
    expect(page.locator("#place-name")).to_have_text("Ngaoundéré")
    shows(page, site)
    expect(page.locator("#facts")).to_contain_text(f"{site.slope:.1f}°")
    expect(page.locator("#facts")).to_contain_text(f"{365 * site.table.pv_yield['annual']:,.0f}")
    before = page.inner_html("#bands")
    page.select_option("#month", label="August")
    shows(page, site, period=8)
    assert page.inner_html("#bands") != before
    low, high = site.table.loc[8, ["global_radiation_lower", "global_radiation_upper"]]
    expect(page.locator("#value-interval")).to_contain_text(f"{low:.2f} to {high:.2f}")
    expect(page.locator("#chart .interval")).to_have_count(12)
    page.select_option("#units", "kWh/m2")
    site = hg.site("Ngaoundéré", output_units="kWh/m2")
    for name in ("diffuse_radiation", "tilted_radiation", "pv_yield"):
        page.select_option("#variable", name)
        shows(page, site, name, 8)

    with page.expect_download() as download:
        page.click("#download")
    site.save("site.csv")
    found, expected = pd.read_csv(download.value.path()), pd.read_csv("site.csv")
    expected["slope"] = expected.slope.round(1)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=0.00501)


def test_a_click_lands_where_the_map_draws_that_place(visit, sample_atlas):
    page = visit(sample_atlas)
    x, y = page.evaluate(
        "() => { const at = new DOMPoint(11.25, 8.45)"
        ".matrixTransform(document.getElementById('world').getScreenCTM()); return [at.x, at.y] }"
    )
    page.mouse.click(x, y)
    lat, lon = map(float, page.evaluate("location.hash")[1:].split(","))
    assert (lat, lon) == pytest.approx((8.45, 11.25), abs=0.03)
    shows(page, hg.site((8.45, 11.25)))


def test_an_address_on_the_edges_of_cells_and_the_keyboard(visit, sample_atlas):
    page = visit(sample_atlas, "#12.1,8.6")
    shows(page, hg.site("12.1,8.6"))
    for _ in range(6):  # past the search, the language and the three choices
        page.keyboard.press("Tab")
    page.keyboard.press("Shift+ArrowDown")
    shows(page, hg.site("11.15,8.65"))
    page.focus("#search")
    page.keyboard.type("daura")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    shows(page, hg.site("Daura, Katsina"))
    page.evaluate("location.hash = '#2,4'")
    expect(page.locator("#place")).to_contain_text("no data")


def test_a_phone_in_french(visit, sample_atlas):
    page = visit(sample_atlas, **PHONE)
    page.select_option("#language", "fr")
    page.fill("#search", "garou")
    page.get_by_role("option").filter(has_text="Garoua Nord").tap()
    annual = f"{hg.site('Garoua').table.global_radiation['annual']:.2f}".replace(".", ",")
    expect(page.locator("#readout")).to_have_text(f"Garoua : {annual} MJ/m²/jour")
    page.tap("#details summary")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("#notes")).to_contain_text("Erreur connue")
    expect(page.locator("#ranking tbody tr")).to_have_count(47)


def test_bands_ranking_and_users_text(visit):
    hostile = '</script><img src=x onerror="document.title=1">$title'
    data = field_of(lambda month, lat, lon: 10 + lat).assign_attrs(input_files=f"={hostile}")
    hg.atlas(data, "a.html", region="cameroon", title=hostile)
    page = visit("a.html", "#7,13")
    assert page.title() == hostile and page.locator("img").count() == 0
    expect(page.locator("#notes")).to_contain_text(hostile)
    expect(page.locator("#notes")).to_contain_text("not known")
    expect(page.locator("#chart .interval")).to_have_count(0)
    with page.expect_download() as download:
        page.click("#download")
    assert set(pd.read_csv(download.value.path()).source) == {f"'={hostile}"}

    # Radiation is 10 + latitude, so each band begins on the parallel of its level.
    sides = page.evaluate(
        "bands.slice(2, -2).map(({level}, i) => [-0.005, 0.005].map((north) =>"
        "byId('bands').children[i + 2].isPointInFill(new DOMPoint(14.3, level - 10 + north))))"
    )
    assert len(sides) > 5 and sides == [[False, True]] * len(sides)
    hg.export(data, "z.csv", zones="states", region="cameroon")
    means = pd.read_csv("z.csv").sort_values("rank")["mean"]
    assert page.locator("#ranking td:last-child").all_inner_texts() == [f"{m:.2f}" for m in means]


def test_a_projected_grid_with_a_hole(visit):
    y, x = np.arange(5e5, 9e5, 4e4), np.arange(5e5, 9e5, 4e4)
    hours = normals(y, x).rename(lat="y", lon="x")
    hours[:, 4:6, 4:6] = np.nan
    result = hg.estimate(hours.assign_coords(crs=((), 0, pyproj.CRS(32632).to_cf())))
    hg.atlas(result, "a.html")
    for cell, has_data in ((result.isel(y=2, x=7), True), (result.isel(y=4, x=5), False)):
        place = f"{cell.lat:.4f},{cell.lon:.4f}"
        page = visit("a.html", f"#{place}")
        if has_data:
            shows(page, hg.site(place, result))
        else:
            expect(page.locator("#place")).to_contain_text("no data")


def test_a_place_with_no_air_shows_no_figure(visit):
    result = hg.estimate(normals(np.arange(12.0, 18), np.arange(8.0, 12)))
    hg.atlas(result, "a.html", system="roof")
    expect(visit("a.html", "#17,9").locator("#place")).to_contain_text("no data")
    page = visit("a.html", "#13,9")
    page.select_option("#variable", "pv_yield")
    shows(page, hg.site("13,9", result, system="roof"), "pv_yield")
    assert "close to a roof" in page.text_content("body")


def test_a_grid_too_fine_to_fit_is_averaged_and_says_so(monkeypatch):
    result = hg.estimate(normals(np.arange(4, 8, 0.05), np.arange(9, 13, 0.05)))
    monkeypatch.setattr(atlas, "MOST_BYTES", 600_000)
    with pytest.warns(hg.HeliogridWarning, match="averages 2 by 2"):
        hg.atlas(result, "a.html")
    assert Path("a.html").stat().st_size <= 600_000
    assert "mean of 2 by 2 cells" in Path("a.html").read_text("utf-8")


def test_refusals(refused):
    hg.write(hg.aggregate(hg.estimate(normals()), "season"), "seasons.nc")
    refused(".html", "atlas", "-o", "atlas.pdf")
    refused("en or fr", "atlas", "--language", "de", "-o", "a.html")
    refused("outside", "atlas", "--region", "kenya", "-o", "a.html")
    refused("seasons.nc", "atlas", "seasons.nc", "-o", "a.html")
