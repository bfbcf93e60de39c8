"""The manual stays short, and every link to it or from it leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [*MANUAL, ROOT / "CHANGELOG.md", *sorted(ROOT.glob("assets/models/*.md"))]
CODE = (
    "analysis",
    "audio",
    "benchmarks",
    "cli",
    "common",
    "library",
    "player",
    "tests",
    "training",
)
MOST_WORDS = 16_000


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    """GitHub makes an anchor of a heading's letters, digits and hyphens."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_the_manual_keeps_to_its_limit_of_words():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in MANUAL) <= MOST_WORDS


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_links_and_source_paths_on_a_page_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    paths = re.findall(rf"`((?:{'|'.join(CODE)})/[\w./]*)`", prose(page))
    assert [link for link in links if not leads_somewhere(link, page)] == []
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_leads_to_every_page_of_the_manual():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", prose(MANUAL[0])))
    assert linked == {page.name for page in MANUAL[1:]}


def test_the_pages_that_code_and_messages_name_are_there():
    files = [path for folder in CODE for path in (ROOT / folder).rglob("*.py")]
    text = "\n".join(path.read_text("utf-8") for path in [*files, ROOT / "assets/settings.toml"])
    links = set(re.findall(r"\b(?:docs|assets/models)/[\w-]+\.md(?:#[\w-]+)?", text))
    assert "docs/accuracy.md" in links
    assert [link for link in links if not leads_somewhere(link, MANUAL[0])] == []
