"""Connects a service to its MQTT broker."""

from ..outputs.mqtt import Publisher
from .service import Service


def attach(service: Service) -> None:
    if not service.settings.mqtt.url:
        return
    publisher = Publisher(
        service.settings,
        on_command=lambda command: service.loop.post(lambda: service.command(command)),
    )
    service.resources.callback(publisher.close)
    service.listeners.append(publisher.publish)
