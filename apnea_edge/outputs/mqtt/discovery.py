"""Describes the monitor to Home Assistant, one entity a message, which every version reads.

Each sensor reads `overview`, which is never retained, and expires without it. So a dead monitor
turns unavailable even when its will was lost with the broker.
"""

from collections.abc import Iterator
from importlib.metadata import version
from typing import NamedTuple, get_args

import msgspec

from ...events import AlarmName, StateName
from ...settings.addresses import page_address
from ...settings.schema import Settings
from .overview import EVERY_S
from .topics import Message, Topics

EXPIRE_S = 3 * EVERY_S
DIAGNOSTIC = {"entity_category": "diagnostic"}
ALARM_TITLES: dict[AlarmName, str] = {
    "apnea": "Apnea",
    "low_rate": "Low rate",
    "long_pause": "Long pause",
    "no_signal": "No signal",
    "camera": "Camera",
    "low_spo2": "Low SpO2",
    "pulse": "Pulse",
    "oximeter": "Oximeter",
    "system": "System",
}


class Entity(NamedTuple):
    platform: str
    key: str
    name: str
    options: dict[str, object]


def announcements(settings: Settings) -> list[Message]:
    prefix, topics = settings.mqtt.discovery_prefix, Topics(settings.device_id)
    node = f"apnea_edge_{settings.device_id}"
    device = {
        "identifiers": [node],
        "name": settings.device_id,
        "model": "apnea_edge",
        "sw_version": version("apnea-edge"),
    }
    if settings.page.password:
        device["configuration_url"] = page_address(settings.page)
    shared = {"availability_topic": topics.online.topic, "device": device}
    messages = []
    for platform, key, name, options in _entities(settings, topics) if prefix else ():
        # No device id holds a colon, so no two monitors can share a unique id.
        config = {"name": name, "unique_id": f"{node}:{key}"} | options | shared
        if platform != "button":
            config["state_topic"] = topics.overview
        if platform.endswith("sensor"):
            config["expire_after"] = EXPIRE_S
        if "json_attributes_template" in options:
            config["json_attributes_topic"] = topics.overview
        # An empty message takes away a control that an earlier run announced.
        dead = "command_topic" in options and not settings.mqtt.commands
        payload = b"" if dead else msgspec.json.encode(config)
        messages.append(Message(f"{prefix}/{platform}/{node}/{key}/config", payload, retain=True))
    return messages


def _entities(settings: Settings, topics: Topics) -> Iterator[Entity]:
    for name, title in ALARM_TITLES.items():
        yield _flag(
            f"alarms.{name}.active",
            f"{title} alarm",
            key=f"alarm_{name}",
            device_class="problem",
            json_attributes_template=_attributes(message=f"alarms.{name}.message"),
        )
    yield _flag("sounding", "Sounding", device_class="sound")
    yield _sensor(
        "state",
        "State",
        device_class="enum",
        options=get_args(StateName),
        # The blueprint is given this sensor, and needs no other for its notices.
        json_attributes_template=_attributes(
            arming="arming", missed_alarm="missed_alarm", missed_alarm_time="missed_alarm_time"
        ),
    )
    yield _word(
        "arming",
        "Arming",
        json_attributes_template=_attributes(reason="arming_reason", origin="arming_origin"),
    )
    yield _sensor(
        "missed_alarm",
        "Missed alarm",
        value_template="{{ value_json.missed_alarm or 'none' }}",
        json_attributes_template=_attributes(time="missed_alarm_time"),
    )
    yield _number("rate_bpm", "Breathing rate", "breaths/min", icon="mdi:lungs")
    yield _number("severity", "Severity", "pauses")
    yield _sensor(
        "last_pause_s",
        "Last pause",
        device_class="duration",
        unit_of_measurement="s",
        json_attributes_template=_attributes(time="last_pause_time"),
    )
    yield _word(
        "last_event",
        "Last respiratory event",
        json_attributes_template=_attributes(time="last_event_time"),
    )
    yield _word("last_event_cause", "Last event cause (model has seen only simulation)")
    if settings.oximeter.port:
        yield _number("spo2", "SpO2", "%", icon="mdi:water-percent")
        yield _number("pulse_bpm", "Pulse", "bpm", icon="mdi:heart-pulse")
    yield from _controls(topics)
    yield _number("fps", "Frame rate", "frames/s", **DIAGNOSTIC)
    yield _number("temperature_c", "Processor heat", "°C", device_class="temperature", **DIAGNOSTIC)
    yield _number("cpu_percent", "Processor load", "%", **DIAGNOSTIC)
    yield _number("memory_mb", "Memory used", "MB", device_class="data_size", **DIAGNOSTIC)
    yield _number("disk_free_mb", "Disk free", "MB", device_class="data_size", **DIAGNOSTIC)
    yield _flag("undervoltage_now", "Undervoltage", device_class="problem", **DIAGNOSTIC)


def _controls(topics: Topics) -> Iterator[Entity]:
    command: dict[str, object] = {"command_topic": topics.command, "qos": 1}
    silence = {"payload_press": "silence", "icon": "mdi:volume-off"}
    standby = {
        "payload_on": "standby",
        "payload_off": "resume",
        "value_template": "{{ 'standby' if value_json.standby else 'resume' }}",
        "icon": "mdi:sleep",
    }
    yield Entity("button", "silence", "Silence", command | silence)
    yield Entity("switch", "standby", "Standby", command | standby)


def _sensor(field: str, name: str, **options: object) -> Entity:
    """A null renders as "None", which Home Assistant shows as unknown."""
    return Entity(
        "sensor", field, name, {"value_template": f"{{{{ value_json.{field} }}}}"} | options
    )


def _word(field: str, name: str, **options: object) -> Entity:
    """Older versions would show "None" as a word like any other."""
    template = f"{{{{ value_json.{field} or 'unknown' }}}}"
    return _sensor(field, name, value_template=template, **options)


def _number(field: str, name: str, unit: str, **options: object) -> Entity:
    return _sensor(field, name, unit_of_measurement=unit, state_class="measurement", **options)


def _flag(field: str, name: str, key: str = "", **options: object) -> Entity:
    sensor = _sensor(field, name, payload_on="True", payload_off="False", **options)
    return sensor._replace(platform="binary_sensor", key=key or field)


def _attributes(**fields: str) -> str:
    pairs = ", ".join(f"'{name}': value_json.{field}" for name, field in fields.items())
    return f"{{{{ {{{pairs}}} | tojson }}}}"
