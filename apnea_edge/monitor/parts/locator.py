"""The infant locator of a live monitor, which never waits: a late answer is used when it comes."""

from functools import partial

from ..locating import Locating
from ..service import Service


def attach(service: Service) -> None:
    locating = Locating(wait=False, on_fault=partial(service.fault, "locator"))
    service.pipeline.use_locator(locating)
    service.add_reporter(locating)
