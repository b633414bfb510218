"""Each screen, in a real Chromium at a phone's size, against a monitor on a simulated crib.

APNEA_EDGE_SCREENSHOTS names a folder in which to leave a picture of each.
"""

import os
import re
import shutil
import threading
import time
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from pytest import approx

from apnea_edge.events import Arming
from apnea_edge.outputs.clips import folder
from apnea_edge.sim import Crib
from tools.harness.rig import until
from tools.harness.served import PASSWORD, Served

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PHONE = {"viewport": {"width": 390, "height": 780}, "is_mobile": True, "has_touch": True}
MARKUP = "<img src=x onerror=\"document.title='run'\"><b>bold</b>"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def phone(browser, monitor, screen="now"):
    """It fails if the page throws, is wider than the phone, or asks anything of another host."""
    login, errors, asked = {"username": "mum", "password": PASSWORD}, [], []
    with browser.new_context(http_credentials=login, **PHONE) as context:
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: asked.append(request.url.removeprefix("blob:")))
        page.clock.install()
        page.goto(f"{monitor.address}#{screen}")
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert errors == [] and all(url.startswith(monitor.address) for url in asked)


def look(page, name):
    if place := os.environ.get("APNEA_EDGE_SCREENSHOTS"):
        page.screenshot(path=Path(place, f"{name}.png"))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).tap()


def swipe(page, start, end):
    """A real touch, between two places given as fractions of the picture."""
    box, touch = page.locator("#picture").bounding_box(), page.context.new_cdp_session(page)
    for kind, places in ("touchStart", [start]), ("touchMove", [end]), ("touchEnd", []):
        points = [
            {"x": box["x"] + x * box["width"], "y": box["y"] + y * box["height"]} for x, y in places
        ]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def test_now_shows_the_breathing_and_an_alarm_and_takes_commands(browser, tmp_path):
    night = Crib().breathes(45).pauses(90)
    with Served(tmp_path, night.frames(), device_id="nursery") as monitor:
        monitor.skip_to(32)
        with phone(browser, monitor) as page:
            expect(page.locator("#rate")).to_have_text(re.compile("^(3[89]|4[012])$"))
            expect(page.locator("#device")).to_have_text("nursery")
            assert page.locator("#wave path").get_attribute("d").count("L") > 200
            look(page, "now")

            monitor.skip_until(lambda: "apnea" in monitor.alarms.active)
            expect(page.locator("#alarm")).to_contain_text("No breathing seen. Check now.")
            expect(page.locator("#rate")).to_be_empty()
            look(page, "alarm")
            press(page, "Silence")
            expect(page.get_by_role("button", name="Silenced")).to_be_disabled()
            assert monitor.alarms.sounding(monitor.now) == []

            press(page, "Standby")
            press(page, "Cancel")
            assert monitor.events.of(Arming) == []
            press(page, "Standby")
            press(page, "Turn off")
            expect(page.locator("#state")).to_have_text("On standby")
            press(page, "Resume watching")
            expect(page.locator("#state")).to_have_text("Searching for breathing")
    changes = [(each.state, each.origin) for each in monitor.events.of(Arming)]
    assert changes == [("standby", "page"), ("watching", "page")]


def test_a_monitor_that_stops_answering_leaves_no_number_and_errors_stay_text(browser, tmp_path):
    with Served(tmp_path, Crib().breathes(90).frames()) as monitor:
        monitor.skip_to(14)
        monitor.service.loop.post(lambda: monitor.service.fault("camera", MARKUP))
        with phone(browser, monitor) as page:
            expect(page.locator("#rate")).not_to_be_empty()
            expect(page.locator("#fault")).to_contain_text(MARKUP)
            assert page.locator("#fault *").count() == 0

            # The page's own clock is moved by hand, so a busy machine cannot change the result.
            monitor.stuck = True
            page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 4.9)
            assert "NOT WATCHING" in page.locator("header").inner_text()
            assert not re.search(r"\d", page.inner_text("body").replace("30 seconds ago", ""))
            assert page.locator("#wave path").get_attribute("d") == ""
            look(page, "lost")

            monitor.stuck = False
            page.clock.resume()
            expect(page.locator("#rate")).not_to_be_empty()
            monitor.service.resources.close()
            expect(page.get_by_text("NOT WATCHING")).to_be_visible()


def test_an_outline_drawn_with_a_finger_works_at_once_and_the_servos_turn(browser, tmp_path, pins):
    with Served(tmp_path, Crib().breathes(120).frames(), pan_tilt={"enabled": True}) as monitor:
        monitor.skip_to(14)
        pipeline = monitor.service.pipeline
        with phone(browser, monitor, "setup") as page:
            for marked in ("#picture", "#infant-box", "#chest-box"):
                expect(page.locator(marked)).to_be_visible()
            expect(page.locator("#findings .ok")).to_have_text(["Light", "Focus", "Signal"])

            press(page, "Draw the crib’s outline")  # noqa: RUF001
            swipe(page, (0.5, 0.5), (0.52, 0.9))
            expect(page.locator("#toast")).to_contain_text("too small")
            swipe(page, (0.9, 0.85), (0.1, 0.15))
            press(page, "Save")
            expect(page.locator("#toast")).to_contain_text("Saved")
            assert pipeline.crib == approx((0.1, 0.15, 0.8, 0.7), abs=0.01)
            monitor.skip_to(monitor.now + 12)
            expect(page.locator("#crib-box")).to_be_visible()
            expect(page.locator("#summary")).to_contain_text("a minute")
            page.clock.run_for(6000)
            expect(page.locator("#findings .ok")).to_have_count(3)
            look(page, "setup")

            before = monitor.service.report("servos")["pan_deg"]
            press(page, "Turn left")
            until(lambda: monitor.service.report("servos")["moving"])
            monitor.skip_to(monitor.now + 1)
            assert monitor.service.report("servos")["pan_deg"] == approx(before + 5, abs=0.1)
            assert pipeline.crib[0] > 0.15  # the crib has moved right in the picture


def test_the_first_night_check_passes_only_for_a_doll_that_is_heard(browser, tmp_path, pins):
    def begin():
        press(page, "Start the check")
        press(page, "Yes")
        press(page, "The doll is in the crib")
        expect(page.get_by_text("Wait for the alarm")).to_be_visible()

    night, sounder = Crib(size=(240, 180)).breathes(100), pins.pin(17)
    with Served(tmp_path, night.frames(), pins={"sounder": 17}) as monitor:
        monitor.skip_to(1)
        with phone(browser, monitor, "setup") as page:
            begin()
            until(lambda: sum(bool(each.state) for each in sounder.states) >= 3)
            monitor.skip_to(monitor.now + 12)
            expect(page.locator("#why-failed")).to_contain_text("passes for breathing")

            press(page, "Start again")
            doll = Crib(size=(240, 180), light=0.8).pauses(200).frames()
            monitor.service.loop.post(lambda: monitor.service.command("standby", "button"))
            monitor.frames = (frame for frame in doll if frame.t > monitor.now)
            monitor.skip_to(monitor.now + 2)
            begin()
            monitor.skip_until(lambda: "no_signal" in monitor.alarms.active, 35)
            until(lambda: monitor.service.report("sounder")["playing"] == "cannot_see")
            expect(page.get_by_role("button", name="Yes, I hear it")).to_be_in_viewport()
            expect(page.locator("#findings")).to_contain_text("check on them first")
            assert "`" not in page.inner_text("#findings")
            look(page, "check")
            press(page, "Yes, I hear it")
            expect(page.get_by_text("The check passed")).to_be_visible()
            assert monitor.alarms.sounding(monitor.now) == []


def test_any_night_has_its_report_and_an_alarm_has_its_clip(browser, tmp_path):
    earlier = Served(tmp_path, page={})
    earlier.wall = time.mktime((2026, 3, 15, 3, 0, 0, 0, 0, -1))
    with earlier.service.resources:
        earlier.wait(6)
    night = Crib(size=(240, 180)).breathes(14).pauses(60)
    with Served(tmp_path, night.frames(), history={"alarm_clips": True}) as monitor:
        monitor.wall = datetime.now().replace(hour=3).timestamp()
        monitor.skip_to(40)
        until(lambda: len(folder.kept(tmp_path)) == 2)
        until(lambda: monitor.service.report("history")["saved_to_s"] > 34.5)
        with phone(browser, monitor, "nights") as page:
            report = page.frame_locator("#report").locator("body")
            page.locator("#night").select_option(label="Night of Sat 14 Mar 2026")
            expect(report).to_contain_text("Sun 15 Mar 2026, 03:00")
            page.locator("#night").select_option(index=0)
            expect(report).to_contain_text("No breathing seen")
            look(page, "nights")

            page.get_by_role("link", name="Alarms").tap()
            page.locator("#clips").get_by_text("No breathing").tap()
            moment, picture = page.locator("#clip-moment"), page.locator("#clip-picture")
            expect(moment).to_contain_text("before the alarm")
            expect(picture).not_to_have_attribute("src", picture.get_attribute("src"))
            page.locator("#clip-time").fill("25")
            expect(moment).to_contain_text("No breath seen")
            expect(picture).to_have_js_property("naturalWidth", 240)
            look(page, "clip")

            with page.expect_download() as download:
                page.get_by_role("link", name="Save", exact=True).tap()
            kept = tmp_path / folder.FOLDER / download.value.suggested_filename
            assert download.value.path().read_bytes() == kept.read_bytes()
            press(page, "Delete")
            page.locator("dialog .main").tap()
            expect(page.locator("#clips button")).to_have_count(1)
            assert [each.alarm for each in folder.kept(tmp_path)] == ["long_pause"]


def test_another_site_cannot_command_through_a_browser_that_is_logged_in(browser, tmp_path):
    attempts = """async (address) => {
        const order = {method: "POST", body: '{"command": "standby"}', credentials: "include"};
        const json = {"Content-Type": "application/json"};
        const tries = [{mode: "no-cors"}, {mode: "no-cors", headers: json}, {headers: json}];
        const send = (how) => fetch(address + "command", {...order, ...how});
        await Promise.allSettled(tries.map(send));
        const picture = Object.assign(new Image(), {src: address + "picture.jpg"});
        return picture.decode().then(() => "shown", () => "refused");
    }"""
    other = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    with other, Served(tmp_path, Crib(size=(160, 120)).breathes(60).frames()) as monitor:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        monitor.skip_to(1)
        with phone(browser, monitor) as page:
            expect(page.locator("#device")).to_have_text("crib")
            elsewhere = page.context.new_page()
            elsewhere.goto(f"http://127.0.0.1:{other.server_port}/")
            assert elsewhere.evaluate(attempts, monitor.address) == "refused"
            assert monitor.events.of(Arming) == []
            assert page.evaluate(attempts, monitor.address) == "shown"  # its own page may
            assert len(monitor.events.of(Arming)) == 1
        other.shutdown()
