"""Runs the topics whose tables stand in the docs, and writes what they print into the pages.

A table stands between a line `<!-- evaluate TOPIC ARGUMENTS -->` and a line `<!-- end -->`. Each
page is saved after each table, so a run that is stopped keeps what it has finished.
"""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
OPENING = re.compile(r"^<!-- evaluate (.+) -->$", re.MULTILINE)
# What lies between the markers holds no other marker, so a lost `end` cannot swallow a section.
BLOCK = re.compile(OPENING.pattern + r"\n(?:(?!<!--).*\n)*<!-- end -->$", re.MULTILINE)


def marked(docs: Path) -> list[tuple[Path, str]]:
    """Each table's page, and its topic with the arguments."""
    found = []
    for page in sorted(docs.rglob("*.md")):
        text = page.read_text("utf-8")
        if unclosed := set(OPENING.findall(text)) - set(BLOCK.findall(text)):
            sys.exit(f"{page}: the table of '{min(unclosed)}' has no <!-- end -->")
        found += [(page, command) for command in BLOCK.findall(text)]
    return found


def printed(arguments: list[str]) -> str:
    command = [sys.executable, "-m", "tools.evaluate", *arguments]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode:
        sys.exit(f"'{shlex.join(arguments)}' failed, so its table is as it was")
    return done.stdout.strip()


def renew(page: Path, command: str, jobs: int) -> None:
    arguments = shlex.split(command)
    if jobs > 1 and "--jobs" in printed([arguments[0], "--help"]):
        arguments += ["--jobs", str(jobs)]
    block = f"<!-- evaluate {command} -->\n{printed(arguments)}\n<!-- end -->"
    text = page.read_text("utf-8")  # only now, as it may have been edited during a long run
    page.write_text(BLOCK.sub(lambda old: block if old[1] == command else old[0], text), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help="all of them, if none is named")
    parser.add_argument("--jobs", type=int, default=1, help="for each topic that takes it")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="the folder of pages")
    given = parser.parse_args()
    tables = [(page, command, command.split()[0]) for page, command in marked(given.docs)]
    known = sorted({topic for *_, topic in tables})
    if unknown := set(given.topics) - set(known):
        parser.error(f"no page has a table of {min(unknown)}; there are {', '.join(known)}")
    for page, command, topic in tables:
        if topic in (given.topics or known):
            print(f"{page.name}: {command}", flush=True)
            renew(page, command, given.jobs)
