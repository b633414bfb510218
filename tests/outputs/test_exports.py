import csv
import io
import re
from html.parser import HTMLParser

import edfio
import numpy as np
import pytest
from pytest import approx

from apnea_edge.events import (
    Alarm,
    Breath,
    Movement,
    Oximetry,
    Pause,
    RespiratoryEvent,
    Severity,
    State,
    Summary,
)
from apnea_edge.outputs.edf import as_edf
from apnea_edge.outputs.night import Night
from apnea_edge.outputs.report import as_html
from apnea_edge.outputs.spreadsheet import as_csv
from apnea_edge.outputs.traces import Trace
from apnea_edge.settings.profiles import ADULT, INFANT

WAVE = np.sin(np.arange(400) / 2.4).tolist()
EVENTS = [
    State(0, "breathing", 40),
    *(Breath(1.5 * n, 1500) for n in range(1, 11)),
    Pause(15, 24.2),
    RespiratoryEvent(15, 24.2, "apnea", "central", 4),
    Alarm(35, "apnea", True, "high", "No breathing seen."),
    Alarm(43, "apnea", False, "high"),
    Oximetry(20, 97, 120),
    Oximetry(21, None, None),
    Oximetry(45, 88, 101),
    Movement(50, 3, "body"),
    State(150, "blind", None),
    Severity(200, 200, 1, 150),
]
NAMES = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "=HYPERLINK(A1)",
    "+1",
    "-2+3",
    "@SUM(1)",
    " \t=1",
    "a;=1+1",
    'a,"b"\r\n=1',
    "Zoë & 赤ちゃん {0} %s",
    "not \udcff text\x1b[2J\x14",
]


def night(events=EVENTS, name="crib", profile=INFANT, began=1_800_000_000.25):
    return Night(name, profile, 200, events, [Trace(10, WAVE)], began)


class Page(HTMLParser):
    def __init__(self, night):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(as_html(night).decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += "" if self.lasttag == "style" else f"{data}|"


def rows(night, delimiter=","):
    text = io.StringIO(as_csv(night).decode("utf-8-sig"), newline="")
    return list(csv.reader(text, delimiter=delimiter))


def test_the_page_gives_the_figures_of_the_night():
    text = Page(night()).text
    for words in [
        "Observed|75%|",
        "Usual rate|40|",
        "Longest pause|24 s|of 1 in all",
        "Alarms|1|1 urgent",
        "Lowest SpO2|88%",
        "8 s|No breathing seen.",
        "No usable picture|50 s",
    ]:
        assert words in text


def test_the_page_fetches_nothing_and_runs_nothing():
    page = Page(night())
    assert not {"src", "href"} & page.attributes
    assert not re.search(rb"<script|url\(|@import|//", as_html(night()))


@pytest.mark.parametrize("duration_s", [0, 0.1, 3 * 86400])
def test_a_night_with_nothing_seen_does_not_look_like_a_calm_one(duration_s):
    empty = Night("crib", INFANT, duration_s, [State(0, "searching", None)], [])
    assert "Observed|0%|" in Page(empty).text
    assert "Longest pause|–|" in Page(empty).text


def test_an_apnea_is_listed_however_many_alarms_came_before():
    flutter = [Alarm(n, "system", n % 2 == 0, "low", "heat") for n in range(190)]
    text = Page(night([*flutter, Alarm(195, "apnea", True, "high", "Check now.")])).text
    assert "5 s or more|Check now." in text
    assert "And 56 more" in text


def test_a_cause_never_stands_without_its_caveat():
    caveat = "seen only simulation"
    assert Page(night()).text.count(caveat) == 2  # on the pause, and over the table
    texts = [each.text for each in edfio.read_edf(as_edf(night())).annotations]
    for line in (*texts, *map(" ".join, rows(night()))):
        assert ("central" in line) == (caveat in line)


def test_only_an_adult_is_given_a_band():
    def text(profile, seconds):
        summary = Summary(seconds, seconds, seconds, 10, 40, 1, ahi=18, ahi_band="moderate")
        return Page(Night("bed", profile, seconds, [EVENTS[0], summary], [])).text

    assert "moderate" in text(ADULT, 7200)
    assert "AHI 18.0" in text(INFANT, 7200)
    assert "moderate" not in text(INFANT, 7200)
    assert "AHI" not in text(ADULT, 120)


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_names_stay_text(name):
    def with_text(text):
        return night([*EVENTS, Alarm(60, "system", True, "low", text)], text)

    page = Page(with_text(name))
    assert page.tags == Page(with_text("plain")).tags
    assert not name.isprintable() or page.text.count(name) == 3
    for delimiter in ",;":
        for row in rows(with_text(name), delimiter):
            assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)
    assert len(rows(with_text(name))) == len(EVENTS) + 2


def test_csv_has_a_row_for_each_event():
    head, *body = rows(night(name="Zoë, 2"))
    [pause] = (
        row for cells in body if (row := dict(zip(head, cells, strict=True)))["type"] == "pause"
    )
    assert (pause["source"], pause["t"], pause["duration_s"]) == ("Zoë, 2", "15", "24.2")
    assert pause["time"] == night().local_time(15).isoformat(timespec="milliseconds")


def test_edf_holds_the_waveform_and_says_where_there_is_none():
    edf = edfio.read_edf(as_edf(night()))
    assert edf.reserved == "EDF+C"
    assert edf.startdatetime == night().local_time(0).replace(tzinfo=None)
    assert edf.get_signal("Resp chest").data[100:500] == approx(WAVE, abs=0.001)
    assert np.flatnonzero(edf.get_signal("Measured").data).tolist() == list(range(100, 500))
    assert edf.get_signal("SpO2").data[[19, 20, 21, 45, 70]] == approx([0, 97, 0, 88, 0])
    assert {
        (15, 24.2, "Pause"),
        (35, 8, "Alarm: apnea"),
        (150, 50, "Not observed: no usable picture"),
    } <= set(edf.annotations)


@pytest.mark.parametrize("began", [None, 0], ids=["a video", "a clock never set"])
def test_edf_without_a_usable_date(began):
    assert edfio.read_edf(as_edf(night(began=began))).duration == 200
