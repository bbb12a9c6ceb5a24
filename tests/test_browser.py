"""The built site and JupyterLab in a real browser, on localhost. Run `python3 run.py book` first."""

import functools
import json
import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from urllib.parse import unquote, urljoin, urlsplit

import pytest
import yaml
from nbconvert import HTMLExporter
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml

import pnft_core
import run
from pnft_core import link, plot, surface
from tools import BUILD, ROOT, contents, kits, labels, notebooks
from tools.browser import PHONE, SLACK, chromium, equations, serve, visit
from tools.number import Book

pytestmark = pytest.mark.browser

SITE = BUILD / "html"
PAGES = list(parse_toc_yaml(ROOT / "_toc.yml"))
PATIENCE = 180_000  # milliseconds

MATHS_ERRORS = """() => [...window.MathJax?.startup.document.math ?? []]
    .filter(m => m.typesetRoot.querySelector('mjx-merror, mjx-mtext[style*="red"]')).map(m => m.math)"""
PROSE = """() => {
    const article = document.querySelector("article.bd-article").cloneNode(true);
    const notProse = "pre, code, script, style, mjx-container, .sig, .field-list strong";
    article.querySelectorAll(notProse).forEach(e => e.remove());
    return article.textContent;
}"""
PLAIN_PROSE = r"""() => [...document.querySelectorAll(".jp-RenderedMarkdown")].map(cell => {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll("pre, code, style").forEach(e => e.remove());
    return copy.textContent.replace(/\$\$[^]*?\$\$|\$[^]*?\$/g, "");
}).join("\n")"""
BROKEN_LOCAL_LINKS = """() => [...document.querySelectorAll("a[href^='#']:not(.anchor-link)")]
    .map(a => a.getAttribute("href")).filter(hash => !document.getElementById(hash.slice(1)))"""
SWEEP = """async row => {
    const slider = row.querySelector("input"), image = row.closest(".explore").querySelector("img");
    const start = slider.value, pictures = new Set(), labels = [];
    const move = value => {
        slider.value = value;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
    };
    for (let position = 0; position <= slider.max; position++) {
        move(position);
        await image.decode();
        pictures.add(image.src);
        labels.push(row.querySelector("output").textContent);
    }
    move(start);
    return [pictures.size, labels];
}"""
# The command's result is left behind, since Playwright would copy the whole application with it.
OPEN_IN_LAB = "async path => { await jupyterapp.commands.execute('docmanager:open', {path}); }"
RAW_MARKUP = r"\$|:::|`|(?<![\w)])\*\*\w|\\[a-zA-Z]{2}|\{(?:ref|eq|doc|cite\S*)\}|\([\w-]+\)=|\|-{3}"
RAW_MARKUP += r"|\]\([\w./]*#|</?(?:a|details|summary|style|br)\b"


@pytest.fixture(scope="session")
def site():
    assert (SITE / "index.html").exists(), "build the site first: python3 run.py book"
    with serve(SITE) as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def book():
    return Book()


@pytest.fixture
def problems():
    return []


@pytest.fixture
def page(browser, problems):
    """A tab that notes whatever goes wrong in it, and stops outside requests before they leave."""

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    page = browser.new_page(viewport={"width": 1400, "height": 900})
    page.set_default_timeout(PATIENCE)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
    page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
    page.on("console", lambda note: note.type == "error" and problems.append(f"{note.text} {note.location}"))
    yield page
    page.close()


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def file_of(url):
    return SITE / unquote(urlsplit(url).path).lstrip("/")


def leads_somewhere(url):
    fragment = unquote(urlsplit(url).fragment)
    return file_of(url).is_file() and (not fragment or fragment in anchors(file_of(url)))


def check_sliders(page, name):
    source = ROOT / f"{name}.ipynb"
    cells = notebooks.read(source).cells if source.exists() else []
    stored = [
        out for cell in cells for out in cell.get("outputs", []) if "explore" in out.get("metadata", {})
    ]
    boxes = page.locator(".explore").all()
    assert len(boxes) == len(stored)
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    for box in boxes:
        for row in box.locator("label").all():
            pictures, labels = row.evaluate(SWEEP)
            assert pictures > 1, f"the slider {row.text_content()!r} moves nothing"
            assert len(set(labels)) == len(labels), f"two positions of a slider have one label: {labels}"
    if boxes:  # and once from the keyboard
        slider, label = boxes[0].locator("input").first, boxes[0].locator("output").first
        slider.press("Home")
        first = label.text_content()
        slider.press("End")
        assert label.text_content() != first


def stored_page(book, name):
    return next(stored for path, stored in book.pages.items() if path.with_suffix("") == ROOT / name)


def check_numbers(page, stored):
    """The site shows the numbers that are written in the stored page, and has an anchor for each label."""

    def shown(selector):
        return [text.strip(" #") for text in page.locator(f"article {selector}").all_text_contents()]

    prose = "\n".join(cell["source"] for cell in stored.prose)
    if stored.chapter:
        assert shown(":is(h1, h2) .section-number") == re.findall(r"^##? ([\d.]+) ", prose, re.MULTILINE)
        assert shown("h1")[0].startswith(f"{stored.chapter}. ")
    assert shown(".eqno") == [f"({number})" for number in re.findall(r"\\tag\{(.*?)\}", prose)]
    assert shown("figure:has(img) .caption-number") == re.findall(r"\*\*(Figure \w+\.\d+\.)\*\*", prose)
    assert page.locator("article .cell_output img:not(figure img)").count() == 0, "a picture has no caption"
    ids = {f"equation-{t.label}" if t.kind == "Equation" else t.label for t in labels.targets(stored)}
    assert {name.lower() for name in ids} - anchors(file_of(page.url)) == set()


def check_phone(page):
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.getAnimations().every(a => a.playState != 'running')")
    too_wide = [equation for equation in equations(page) if equation["excess"] > SLACK]
    expect(page.locator("article div.math.scrolls")).to_have_count(len(too_wide), timeout=PATIENCE)
    width = page.evaluate("document.documentElement.scrollWidth")
    assert width <= PHONE["width"], "the page scrolls sideways on a phone"


@pytest.mark.parametrize("name", PAGES)
def test_page(page, problems, site, book, name):
    visit(page, f"{site}{name}.html")

    assert page.evaluate(MATHS_ERRORS) == []
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert re.findall(f".{{0,30}}(?:{RAW_MARKUP}).{{0,30}}", page.evaluate(PROSE)) == []
    check_numbers(page, stored_page(book, name))

    links = page.evaluate("[...document.querySelectorAll('a[href]')].map(a => a.href)")
    assert [url for url in links if url.startswith(site) and not leads_somewhere(url)] == []

    images = page.locator("article img").evaluate_all(
        "images => images.map(i => ({src: i.src.slice(0, 200), alt: i.alt, width: i.naturalWidth}))"
    )
    assert [image for image in images if not image["width"]] == []
    # Without alternative text Sphinx puts the file's name there, which has no spaces.
    assert [image for image in images if " " not in image["alt"]] == []
    files = {page.url} | {image["src"] for image in images if image["src"].startswith(site)}
    assert sum(file_of(url).stat().st_size for url in files) < 3 * 2**20

    check_sliders(page, name)

    check_phone(page)
    assert problems == []


def test_the_site_opens_on_the_front_page(page, site):
    page.goto(site + "index.html")
    expect(page).to_have_url(urljoin(site, "book/index.html"), timeout=PATIENCE)


def test_search_finds_a_chapter(page, problems, site):
    page.goto(site + "search.html?q=spectrum")
    expect(page.locator("#search-results a[href*='01_first_tour']").first).to_be_visible(timeout=PATIENCE)
    assert problems == []


@pytest.mark.parametrize(
    ("query", "chapter"),
    [("theta function", "07_theta"), ("Abel map", "08_abel_map"), ("main spectrum", "03_main_spectrum")],
)
def test_search_puts_the_chapter_on_a_subject_first(page, site, query, chapter):
    page.goto(f"{site}search.html?q={query}")
    first = page.locator("#search-results li > a").first
    assert f"{chapter}.html" in first.get_attribute("href")
    assert ".pdf" not in page.locator("#search-results li:first-child .context").text_content()  # a menu's


def test_an_equation_that_is_too_wide_says_that_it_scrolls(page, site):
    page.set_viewport_size({"width": 200, "height": 700})  # so narrow that there is certainly one
    visit(page, f"{site}book/geometry/07_theta.html")
    box = page.locator("div.math.scrolls").first
    cue = "box => getComputedStyle(box, '::after').content"
    assert "scroll for the rest" in box.evaluate(cue)
    box.locator("mjx-container").evaluate("maths => maths.scrollTo(maths.scrollWidth, 0)")
    expect(box).to_have_class(re.compile("scrolled-to-end"), timeout=PATIENCE)
    assert "scroll back" in box.evaluate(cue)


def test_a_link_into_a_solution_opens_its_fold(page, site):
    visit(page, f"{site}{PAGES[1]}.html")
    target = page.locator("article .tag_solution details .cell_input").last
    target.evaluate("code => code.id = 'target'")
    expect(target).to_be_hidden()
    page.evaluate("location.hash = 'target'")
    expect(target).to_be_in_viewport(timeout=PATIENCE)


def test_the_site_offers_both_kits(page, site):
    visit(page, f"{site}{PAGES[1]}.html")
    for kit in kits.KITS:
        with page.expect_download() as download:
            page.locator(".book-kits").get_by_text(kit.title).click()
        with zipfile.ZipFile(download.value.path()) as archive:
            chapter = archive.read(f"{kit.name}/{PAGES[1]}.ipynb").decode()
        assert ("<summary>Solution" in chapter) == kit.solutions


def test_the_address_of_the_repository_gives_source_and_binder_buttons(tmp_path):
    ignore = shutil.ignore_patterns(".*", "_build", "__pycache__")
    project = shutil.copytree(ROOT, tmp_path / "project", ignore=ignore)
    settings = yaml.safe_load((project / "_config.yml").read_text(encoding="utf-8"))
    settings["repository"].update(url="https://github.com/owner/book", branch="main")
    (project / "_config.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    source = f"{PAGES[1]}.ipynb"
    subprocess.run([sys.executable, "-m", "tools.build", "preview", source], cwd=project, check=True)
    text = next(project.glob(f"_build/preview/*/html/{PAGES[1]}.html")).read_text(encoding="utf-8")
    assert f"https://github.com/owner/book/blob/main/{source}" in text
    assert f"https://mybinder.org/v2/gh/owner/book/main?urlpath=lab/tree/{source}" in text


@pytest.fixture(scope="session")
def exporter():
    return HTMLExporter()


@pytest.mark.parametrize("path", notebooks.find(), ids=lambda path: path.stem)
def test_a_notebook_in_a_plain_viewer(browser, exporter, path):
    """nbconvert's HTML. Its scripts come from other hosts, so they are refused and the maths stays TeX."""
    page = browser.new_page()
    page.route("**", lambda route: route.abort())
    page.set_content(exporter.from_filename(str(path))[0])
    prose = page.evaluate(PLAIN_PROSE)
    assert re.findall(f".{{0,30}}(?:{RAW_MARKUP}).{{0,30}}", prose) == []
    assert page.evaluate(BROKEN_LOCAL_LINKS) == []

    rest = page.locator(".jp-CodeCell.celltag_solution")
    assert page.locator(".jp-CodeCell.celltag_solution:visible, details[open]").count() == 0
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.locator(".jp-CodeCell.celltag_solution:visible").count() == rest.count()
    page.close()


def test_figures_keep_their_colours_in_the_dark_theme(page, site):
    page.emulate_media(color_scheme="dark")
    visit(page, f"{site}{PAGES[1]}.html")
    assert page.locator("html").get_attribute("data-theme") == "dark"
    filters = page.locator(".cell_output img").evaluate_all("all => all.map(i => getComputedStyle(i).filter)")
    assert set(filters) == {"none"}


@pytest.mark.parametrize("module", [pnft_core, surface, link, plot], ids=lambda module: module.__name__)
def test_the_api_page_has_every_public_name(site, module):
    names = {f"{module.__name__}.{name}" for name in module.__all__}
    assert names - anchors(SITE / "book/reference/api.html") == set()


@pytest.fixture
def lab(tmp_path):
    """The address and token of JupyterLab with the options of `run.py lab`, serving a copy of the book."""
    shutil.copytree(ROOT / "book", tmp_path / "book")
    shutil.copy(contents.PATH, tmp_path)
    folders = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    del environment["PNFT_EXPLORE"]
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        f"--ServerApp.root_dir={tmp_path}",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen([sys.executable, "-m", *run.COMMANDS["lab"][1], *options], env=environment)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not list(tmp_path.glob("*/jpserver-*-open.html")):  # written after the file that is read below
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        info = json.loads(next(tmp_path.glob("*/jpserver-*.json")).read_text())
        yield info["url"], info["token"]
    finally:
        server.terminate()
        server.wait(60)


def test_jupyterlab_opens_at_the_contents_and_links_lead_on(lab, page):
    url, token = lab
    page.goto(f"{url}?token={token}")
    shown = page.locator(".jp-MainAreaWidget:visible")
    expect(shown.locator("strong", has_text="Run All Cells")).to_be_visible(timeout=PATIENCE)

    shown.get_by_role("link", name="front page").click()  # a Markdown page opens rendered, not as source
    shown.locator(".jp-MarkdownViewer").get_by_role("link", name="Chapter 1", exact=True).first.click()
    expect(shown.locator(".jp-Notebook h1", has_text="1. ")).to_be_in_viewport(timeout=PATIENCE)

    def follow_link_to_section():
        page.evaluate(OPEN_IN_LAB, "book/reference/paper_map.md")
        link = shown.locator(".jp-MarkdownViewer a[title^='Section 3.']").first
        number = link.get_attribute("title").removeprefix("Section ")
        link.click()
        return shown.locator(".jp-Notebook h2", has_text=f"{number}. ")

    # JupyterLab looks for an anchor before it has drawn a new notebook, so the first click only opens it.
    expect(follow_link_to_section()).to_be_attached(timeout=PATIENCE)
    expect(follow_link_to_section()).to_be_in_viewport(timeout=PATIENCE)


def test_a_chapter_runs_in_jupyterlab_and_its_slider_redraws(lab, page):
    url, token = lab
    page.goto(f"{url}lab/tree/{PAGES[1]}.ipynb?token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    outputs = page.evaluate(
        """async () => {
            await jupyterapp.commands.execute("notebook:run-all-cells");
            const cells = jupyterapp.shell.currentWidget.model.toJSON().cells;
            return cells.flatMap(cell => cell.outputs ?? []);
        }"""
    )
    assert [output["evalue"] for output in outputs if output["output_type"] == "error"] == []

    page.evaluate(
        """async () => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const index = notebook.widgets.findIndex(cell => JSON.stringify(cell.model.toJSON().outputs ?? [])
                .includes("widget-view"));
            await notebook.scrollToItem(index, "center");
        }"""
    )
    box = page.locator(".widget-vbox").first
    image, handle = box.locator("img"), box.locator(".noUi-handle").first
    before = image.screenshot()
    source = image.get_attribute("src")
    handle.press("ArrowRight" if float(handle.get_attribute("aria-valuenow")) == 0 else "ArrowLeft")
    expect(image).not_to_have_attribute("src", source, timeout=PATIENCE)
    assert image.screenshot() != before
