"""Private. Settings with their bounds, and the infant and adult profiles.

Nothing here tunes the detector: no setting can make a doll breathe or hide a pause.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

ProfileName = Literal["infant", "adult"]
DeviceId = Annotated[str, Meta(pattern=r"\A[A-Za-z0-9][A-Za-z0-9_-]{0,63}\Z")]


class Profile(Struct, frozen=True):
    name: ProfileName
    min_rate_bpm: float
    max_rate_bpm: float
    min_pause_s: float  # a shorter gap is never a pause
    may_fill_frame: bool  # a crib is seen whole, but a bed may be seen close up

    @property
    def longest_breath_s(self) -> float:
        return 60 / self.min_rate_bpm

    @property
    def shortest_breath_s(self) -> float:
        return 60 / self.max_rate_bpm


INFANT = Profile("infant", 15, 90, min_pause_s=3, may_fill_frame=False)
ADULT = Profile("adult", 6, 40, min_pause_s=10, may_fill_frame=True)
PROFILES: dict[str, Profile] = {"infant": INFANT, "adult": ADULT}


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of the settings file."""


class AlarmSettings(Section, frozen=True):
    long_pause_s: Annotated[float, Meta(ge=10, le=20)] = 15
    apnea_s: Annotated[float, Meta(ge=10, le=20)] = 20


class CameraSettings(Section, frozen=True):
    source: str = "picamera"


class MqttSettings(Section, frozen=True):
    url: str = ""  # empty for no broker


class Settings(Section, frozen=True):
    device_id: DeviceId = "crib"
    profile: ProfileName = "infant"
    alarms: AlarmSettings = field(default_factory=AlarmSettings)
    camera: CameraSettings = field(default_factory=CameraSettings)
    mqtt: MqttSettings = field(default_factory=MqttSettings)
