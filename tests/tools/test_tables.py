import sys

import pytest

from tools.evaluate import tables

PAGE = """Before.

<!-- evaluate depth sensor -->
| old |
<!-- end -->

Between.

<!-- evaluate faint --count 2 -->
| old |

More that is old.
<!-- end -->
"""


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.md").write_text(PAGE)
    return tmp_path / "page.md"


def run(monkeypatch, page, *arguments):
    monkeypatch.setattr(sys, "argv", ["tables", "--docs", str(page.parent), *arguments])
    tables.main()


def test_only_the_named_table_is_rewritten_with_what_its_topic_prints(monkeypatch, page):
    page.write_text(PAGE.replace("--count 2", "--help"))  # quick, and needs no recordings
    run(monkeypatch, page, "faint")
    before, after = page.read_text().split("<!-- evaluate faint --help -->\n")
    assert before == PAGE.split("<!-- evaluate faint")[0]
    assert after.startswith("Faint breathing, against the limit")
    assert after.endswith("\n<!-- end -->\n") and "| old |" not in after


def test_jobs_go_only_to_a_topic_that_takes_them(monkeypatch, page):
    real = tables.printed
    monkeypatch.setattr(tables, "printed", lambda a: real(a) if "--help" in a else " ".join(a))
    run(monkeypatch, page, "--jobs", "2")
    assert "\ndepth sensor\n" in page.read_text()
    assert "\nfaint --count 2 --jobs 2\n" in page.read_text()


def test_a_topic_that_fails_keeps_its_table_and_those_before_it_are_saved(monkeypatch, page):
    page.write_text(PAGE.replace("sensor", "--help").replace("faint", "no_such_topic"))
    with pytest.raises(SystemExit, match="no_such_topic --count 2' failed"):
        run(monkeypatch, page)
    first, second = page.read_text().split("Between.")
    assert "usage:" in first and "| old |" not in first
    assert "More that is old." in second


def test_a_table_with_no_end_is_refused_before_anything_runs(monkeypatch, page):
    page.write_text(PAGE.replace("<!-- end -->\n", "", 1))
    with pytest.raises(SystemExit, match="'depth sensor' has no <!-- end -->"):
        run(monkeypatch, page)


def test_a_topic_with_no_table_is_refused(monkeypatch, page, capsys):
    with pytest.raises(SystemExit):
        run(monkeypatch, page, "fain")
    assert "no page has a table of fain; there are depth, faint" in capsys.readouterr().err
