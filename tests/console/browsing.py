"""Chromium on the console's pages: the fixtures, and the steps that the tests share."""

import csv
import re
import shutil

import pytest
import pytest_asyncio
from playwright.async_api import async_playwright, expect

from tests.support.live import PATIENCE_S

expect.set_options(timeout=PATIENCE_S * 1000)

LAPTOP = {"width": 1280, "height": 768}
PHONE = {"width": 390, "height": 844}


def find_chromium():
    """The headless shell is the same engine without the browser around it, and costs much less."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    return next(filter(None, map(shutil.which, names)), None)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    if not (chromium := find_chromium()):
        pytest.skip("Chromium is not installed: apt-get install chromium-headless-shell")
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(executable_path=chromium)


@pytest_asyncio.fixture(loop_scope="module")
async def sign_in(venue, browser):
    """No page may throw, break its policy, or ask anything of another host."""
    address, faults = f"http://127.0.0.1:{venue.port('web')}/", []

    async def open_page(account, password=None, beside=None, at="", **options):
        """With `beside`, it is another tab of that page's browser."""
        options = {"timezone_id": "Asia/Tokyo", "viewport": LAPTOP} | options
        context = beside.context if beside else await browser.new_context(**options)
        page = await context.new_page()
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
        page.on("request", lambda asked: asked.url.startswith(address) or faults.append(asked.url))
        await page.goto(address + at)
        await page.get_by_label("Account").fill(account)
        await page.get_by_label("Password").fill(password or venue.password(account))
        await page.keyboard.press("Enter")
        if password is None:
            await expect(page.locator(".link")).to_have_text("Live")
        return page

    yield open_page
    for context in browser.contexts:
        await context.close()
    assert not faults


def row(page, table, *texts):
    """A symbol or a short word must fill a cell, or it would also be found in a random id."""
    found = page.get_by_role("grid", name=table).locator(".rows .row")
    for text in texts:
        if re.fullmatch(r"S\d+|[a-z]{1,3}", text):
            found = found.filter(has=page.get_by_text(text, exact=True))
        else:
            found = found.filter(has_text=text)
    return found


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).click()


async def confirm(page, name):
    await press(page.locator("dialog"), name)
    await dialog_closed(page)


async def dialog_closed(page):
    """It closes on the HTTP answer, which may come after the event stream has shown the effect.

    Until then it takes every key, and the page behind it takes none.
    """
    await expect(page.locator("dialog")).to_have_count(0)


async def agree(page, name, *said):
    """The topmost dialog says all this. Press its button, and wait until it has gone."""
    button = page.locator("dialog").get_by_role("button", name=name, exact=True)
    for text in said:
        await expect(page.locator("dialog").last).to_contain_text(text)
    await button.click()
    await expect(button).to_have_count(0)


async def fill(within, **texts):
    for label, text in texts.items():
        await within.get_by_label(label.replace("_", " ")).fill(text)


async def downloaded(page):
    async with page.expect_download() as download:
        await page.get_by_text("Download CSV").click()
    return list(csv.DictReader((await (await download.value).path()).read_text().splitlines()))


async def layout_faults(page):
    """Whatever makes the page scroll sideways, cuts a number off, or lies on top of a field."""
    return await page.evaluate("""() => {
        const shown = (css) => [...document.querySelectorAll(css)].filter((e) => e.offsetWidth);
        const isCut = (e) => e.scrollWidth > e.clientWidth;
        const boxes = shown("main input:not(.table *), main select, main button")
            .filter((e) => e.checkVisibility()).map((e) => [e, e.getBoundingClientRect()]);
        const meet = (a, b) =>
            a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
        return [
            ...shown("html, .rows .number, main section").filter(isCut),
            ...shown("main section").filter((e) => e.offsetWidth < 260),
            ...boxes.flatMap(([e, a]) => (boxes.some(([f, b]) => e !== f && meet(a, b)) ? e : [])),
        ].map((e) => e.outerHTML.slice(0, 80));
    }""")


async def contrasts(cells):
    """WCAG's ratio for each cell's text, against its row as that lies on the panel."""
    return await cells.evaluate_all("""(cells) => cells.map((cell) => {
        const pen = new OffscreenCanvas(1, 1).getContext("2d");
        const paint = (element, part) => {
            pen.fillStyle = getComputedStyle(element)[part];
            pen.fillRect(0, 0, 1, 1);
            const linear = (v) => (v < 11 ? v / 3294 : ((v / 255 + 0.055) / 1.055) ** 2.4);
            const [red, green, blue] = [...pen.getImageData(0, 0, 1, 1).data].map(linear);
            return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
        };
        paint(cell.closest("section"), "backgroundColor");
        const ratio = paint(cell.parentNode, "backgroundColor") / paint(cell, "color");
        return Math.max(ratio, 1 / ratio);
    })""")
