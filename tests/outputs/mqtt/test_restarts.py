import random
import subprocess
import sys
import time

from apnea_edge.sim import Crib
from tools.hub._mosquitto import wait_for

KILLS = 20


def test_the_hub_never_hears_that_an_apnea_cleared_because_of_a_kill(broker, listen, tmp_path):
    crib = Crib(size=(160, 120), rate_bpm=50, motion_px=1).breathes(10).pauses(60)
    (tmp_path / "crib.toml").write_text("[alarms]\nlong_pause_s = 10\napnea_s = 12\n")
    command = [sys.executable, "-m", "apnea_edge", "run", "--mqtt", broker.url]
    command += ["--config", tmp_path / "crib.toml", "--state-dir", tmp_path, "--source"]
    hub, dice, source = listen(), random.Random(0), crib.save(tmp_path / "crib.mkv")

    def runs_with_an_apnea():
        return {each["run_id"] for each in hub.on("alarm/apnea") if each["active"]}

    for kills in range(KILLS + 1):
        with subprocess.Popen([*command, source], stdout=subprocess.DEVNULL) as monitor:
            try:
                wait_for(lambda kills=kills: len(runs_with_an_apnea()) > kills)
                time.sleep(dice.choice([0, dice.uniform(0, 0.4)]))
            finally:
                monitor.kill()
        source = "sim:doll"
    heard = [each["active"] for each in hub.on("alarm/apnea")]
    assert all(heard[heard.index(True) :])


def test_an_alarm_inside_an_outage_is_shown_as_missed(broker, online, listen):
    monitor = online()
    monitor.alarm("camera")
    monitor.runs_until(lambda: not monitor.broker["waiting"])
    monitor.runs(1)
    monitor.alarm("camera", False)
    broker.kill()
    wait_for(lambda: not monitor.broker["connected"])
    for active in (True, False):
        monitor.alarm("long_pause", active)
        monitor.alarm("apnea", active)
    broker.start()
    hub = listen()
    monitor.runs_until(lambda: any(each["missed_alarm"] == "apnea" for each in hub.on("overview")))
    assert "camera" not in {each["missed_alarm"] for each in hub.on("overview")}
    monitor.runs_until(lambda: hub.on("overview")[-1]["missed_alarm"] is None)
