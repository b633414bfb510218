import logging
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import msgspec
import pytest

from apnea_edge.errors import InputError
from apnea_edge.events import Breath, Oximetry, Pause, Severity, State, Summary
from apnea_edge.outputs.mqtt import probe, publisher
from apnea_edge.outputs.mqtt.broker import Broker
from apnea_edge.settings.schema import MqttSettings, Settings
from tools.hub._mosquitto import wait_for

ACL = Path(__file__).parents[3] / "docs/hub/mosquitto.acl"
SECRET = "s3cret/@#é"


def tool(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    subprocess.run(command, check=True, capture_output=True)


@pytest.fixture
def locked(broker, tmp_path):
    """The broker, with passwords and the sample ACL."""
    passwords = tmp_path / "passwords"
    passwords.write_text(f"crib:{SECRET}\nhub:{SECRET}\n", encoding="utf-8")
    tool("mosquitto_passwd", "-U", passwords)
    broker.stop()
    broker.configure("allow_anonymous false", f"password_file {passwords}", f"acl_file {ACL}")
    broker.start()
    return broker


def certificate(folder, name, host, *options):
    key, cert = folder / f"{name}.key", folder / f"{name}.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    subject = ["-subj", f"/CN={name}", "-addext", f"subjectAltName={host}"]
    tool(*request.split(), *subject, *options, "-keyout", key, "-out", cert)
    return str(cert), [f"certfile {cert}", f"keyfile {key}"]


def test_the_sample_acl_lets_every_topic_through_and_no_forgery(locked, online, listen):
    hub = listen(login=("hub", SECRET))
    hub.send("apnea_edge/crib/alarm/apnea", "forged")
    monitor = online(username="crib", password=SECRET)
    hub.send("apnea_edge/crib/command", "standby")
    monitor.runs_until(lambda: monitor.commands)
    monitor.says(Breath(0, None), State(0, "standby", None), Oximetry(0, 97, 130), Pause(0, 4))
    monitor.says(Severity(200, 200, 0, 200), Summary(1, 1, 1, 1, None, 1))
    monitor.runs(5)
    monitor.stop()
    wait_for(lambda: "offline" in hub.on("availability"))
    topics = "breath state oximetry event severity summary health overview config"
    for topic in topics.split():
        assert hub.on(topic), topic
    assert [alarm["active"] for alarm in hub.on("alarm/apnea")] == [False]


def test_an_acl_that_swallows_messages_is_a_fault_and_loses_none(locked, start, monkeypatch):
    monkeypatch.setattr(publisher, "ANSWER_S", 0.2)
    monitor = start(device_id="another", username="crib", password=SECRET)
    monitor.says(Pause(0, 4))
    monitor.runs_until(lambda: "ACL" in str(monitor.service.faults))
    assert monitor.broker["waiting"] == 2  # the pause, and `system`


def test_a_wrong_password_is_named_but_never_shown(locked, start, caplog):
    caplog.set_level(logging.DEBUG)
    url = locked.url.replace("//", "//crib:wr0ng@")
    monitor = start(url=url)
    monitor.runs_until(lambda: "mqtt.password" in str(monitor.service.faults))
    monitor.stop()
    verdict = probe(MqttSettings(url=url))
    assert "refuses the login" in verdict
    assert "wr0ng" not in f"{caplog.text} {monitor.broker} {verdict} {monitor.service.settings}"
    assert probe(MqttSettings(url=locked.url.replace("//", "//crib:s3cret%2F%40%23é@"))) is None


def test_tls_checks_the_issuer_and_the_host_name(broker, online, tmp_path):
    trusted, serving = certificate(tmp_path, "broker", "IP:127.0.0.1")
    other, serving_other = certificate(tmp_path, "other", "DNS:other.invalid")
    url = broker.url.replace("mqtt:", "mqtts:")

    def verdict(ca_file, settings):
        broker.stop()
        broker.configure(*settings)
        broker.start()
        return probe(MqttSettings(url=url, ca_file=ca_file))

    assert "port for TLS" in verdict(trusted, [])
    assert "mismatch" in verdict(other, serving_other)
    assert "not trusted" in verdict(other, serving)
    assert "not trusted" in verdict("", serving)
    assert "needs TLS" in probe(MqttSettings(url=broker.url))
    monitor = online(url=url, ca_file=trusted)
    monitor.says(*(Pause(t, 4) for t in range(50)))
    wait_for(lambda: not monitor.broker["waiting"])


def test_a_home_made_authority_works_under_the_strict_default_of_python_3_13(
    broker, tmp_path, monkeypatch
):
    def strict(usual=ssl.create_default_context, **options):
        context = usual(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    def verdict(host, ca_file):
        signer = "-CA", authority, "-CAkey", tmp_path / "authority.key"
        broker.stop()
        broker.configure(*certificate(tmp_path, "broker", host, *signer)[1])
        broker.start()
        return probe(MqttSettings(url=broker.url.replace("mqtt:", "mqtts:"), ca_file=ca_file))

    monkeypatch.setattr(ssl, "create_default_context", strict)
    authority, stranger = (certificate(tmp_path, n, "DNS:ca")[0] for n in ("authority", "stranger"))
    assert verdict("IP:127.0.0.1", authority) is None
    with (
        socket.create_connection(("127.0.0.1", broker.port)) as line,
        pytest.raises(ssl.SSLCertVerificationError, match="key usage"),
    ):
        strict(cafile=authority).wrap_socket(line, server_hostname="127.0.0.1")
    assert "mismatch" in verdict("DNS:other.invalid", authority)
    assert "not trusted" in verdict("IP:127.0.0.1", stranger)


def test_a_password_may_hold_brackets():
    broker = Broker.named_in(MqttSettings(url="mqtt://crib:a[b]@c@[::1]:1884"))
    assert (broker.host, broker.port, broker.password) == ("::1", 1884, "a[b]@c")


def test_commands_can_be_turned_off(online, listen):
    online().stop()
    hub, monitor = listen(), online(commands=False)
    hub.send("apnea_edge/crib/command", "standby")
    hub.send("homeassistant/status", "online")  # its answer shows that all before it was read
    wait_for(lambda: len(hub.on("silence/config")) == len(hub.on("standby/config")) == 3)
    monitor.runs(1)
    assert monitor.commands == []
    assert hub.on("silence/config")[1:] == hub.on("standby/config")[1:] == ["", ""]


@pytest.mark.parametrize(
    "url",
    [
        "localhost:1883",
        "http://crib:hunter2@localhost",
        "mqtt://",
        "mqtt://crib:hunter2",
        "mqtt://crib:12/hunter2@localhost",
        "mqtt://crib:12#hunter2@localhost",
        "mqtt://crib:hunter2@localhost:99999",
        "mqtt://crib:hunter2@[::1",
        "mqtt://crib:hunter2@a..b",
    ],
)
def test_a_bad_url_is_refused_without_quoting_it(url):
    with pytest.raises(InputError, match="mqtt://HOST:PORT") as error:
        Broker.named_in(MqttSettings(url=url))
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"url": "mqtt://localhost", "password": "x"}, "needs an mqtt.username"),
        ({"url": "mqtt://localhost", "ca_file": __file__}, "not given as mqtts"),
        ({"url": "mqtts://localhost", "ca_file": __file__}, "no PEM certificate"),
        ({"url": "mqtts://localhost", "ca_file": "missing.pem"}, "cannot read missing.pem"),
    ],
)
def test_settings_that_cannot_work_name_their_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        Broker.named_in(MqttSettings(**settings))


@pytest.mark.parametrize(
    "name", ["a/../b", "+", "#", "a b", "a\n", "a\0", "{{ 1 }}", "$SYS", "a" * 65]
)
def test_a_name_cannot_be_a_wildcard_a_path_or_a_template(name):
    for settings in ({"device_id": name}, {"mqtt": {"discovery_prefix": name}}):
        with pytest.raises(msgspec.ValidationError):
            msgspec.convert(settings, Settings)
