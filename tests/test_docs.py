"""The manual holds together: its links lead somewhere, and it names every command."""

import re
from pathlib import Path

import click

from apnea_edge.cli import commands
from tools.evaluate.tables import marked

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("board/*.md"), *ROOT.glob("docs/**/*.md")]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_link_leads_to_a_file_and_a_heading():
    pattern = r'(?:\]\(|src=")(?!https?:)([^)"]+)'
    links = [(page, link) for page in PAGES for link in re.findall(pattern, prose(page))]
    assert len(links) > 100
    assert [(page.name, link) for page, link in links if not leads_somewhere(page, link)] == []


def test_every_command_is_in_the_manual():
    manual = (ROOT / "docs/commands.md").read_text("utf-8")
    names = commands.list_commands(click.Context(commands))
    assert "analyze" in names
    assert [name for name in names if not re.search(f"`{name}[` ]", manual)] == []


def test_every_marked_table_names_a_topic():
    topics = {command.split()[0] for _, command in marked(ROOT / "docs")}
    assert "real_breathing" in topics
    assert topics <= {path.stem for path in ROOT.glob("tools/evaluate/*/*.py")}
