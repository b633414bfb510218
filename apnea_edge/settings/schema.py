"""Every setting, with its default and its bounds.

Nothing here tunes the detector: no setting can make a doll breathe or hide a pause.
"""

from ipaddress import ip_address
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from .profiles import ProfileName

DeviceId = Annotated[
    str,
    Meta(
        pattern=r"\A[A-Za-z0-9][A-Za-z0-9_-]{0,63}\Z",
        description='1 to 64 letters, digits, "-" or "_", beginning with a letter or digit',
    ),
]
OximeterProtocol = Literal["berrymed", "cms50", "contec", "masimo", "nonin"]
Share = Annotated[float, Meta(ge=0, le=1)]
Outline = Annotated[
    tuple[Share, Share, Share, Share],
    Meta(description="[x, y, width, height], as fractions of the frame from 0 to 1"),
]
SMALLEST_CRIB = 0.1
Pixel = Annotated[float, Meta(gt=0, le=10_000)]
# A BCM number. "auto" is the pin of the wiring diagram on a Raspberry Pi, and none elsewhere.
Pin = Annotated[int, Meta(ge=2, le=27)] | Literal["auto", "none"]


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of the settings file."""


class AlarmSettings(Section, frozen=True):
    long_pause_s: Annotated[float, Meta(ge=10, le=20)] = 15
    apnea_s: Annotated[float, Meta(ge=10, le=20)] = 20
    low_rate: Annotated[float, Meta(ge=0, le=30)] | None = None  # else the profile's; 0 is off
    empty_crib: Literal["announce", "alarm"] = "announce"


class CameraSettings(Section, frozen=True):
    source: str = "picamera"
    night_vision: bool = True  # a Pi camera without an infrared filter (NoIR)
    crib: Outline | None = None

    def __post_init__(self) -> None:
        x, y, width, height = self.crib or (0, 0, 1, 1)
        if max(x + width, y + height) > 1.001:
            raise ValueError("crib reaches out of the frame; give x, y, width and height")
        if min(width, height) < SMALLEST_CRIB:
            raise ValueError(f"crib must be at least {SMALLEST_CRIB} of the frame each way")


class PinSettings(Section, frozen=True):
    sounder: Pin = "auto"
    led: Pin = "auto"
    button: Pin = "auto"


class PanTiltSettings(Section, frozen=True):
    enabled: bool = False
    pan_limit_deg: Annotated[float, Meta(ge=0, le=80)] = 60  # to each side of the middle
    tilt_limit_deg: Annotated[float, Meta(ge=0, le=80)] = 30
    reverse_pan: bool = False
    reverse_tilt: bool = False
    view_deg: Annotated[float, Meta(ge=30, le=130)] = 62  # the width that the lens sees


class MqttSettings(Section, frozen=True):
    url: str = ""  # mqtt://HOST:PORT, or mqtts:// for TLS; empty for no broker
    username: str = ""
    password: str = ""
    ca_file: str = ""  # for a broker whose certificate the system does not trust
    commands: bool = True  # whether the hub may silence the monitor or put it on standby
    # Where Home Assistant looks for devices; empty to announce nothing.
    discovery_prefix: Annotated[
        str,
        Meta(
            pattern=r"\A([\w-]{1,64}(/[\w-]{1,64}){0,3})?\Z",
            description='a topic such as "homeassistant", or empty',
        ),
    ] = "homeassistant"

    def __repr__(self) -> str:
        return "MqttSettings(...)"  # the password must never reach a log


class OximeterSettings(Section, frozen=True):
    port: str = ""  # a serial device, "auto" to look among the USB ones, or empty for none
    protocol: OximeterProtocol | Literal["auto"] = "auto"
    baud: Annotated[int, Meta(ge=1200, le=230_400)] | None = None  # else the protocol's own
    # A limit that is not set is the profile's.
    low_spo2: Annotated[float, Meta(ge=75, le=95)] | None = None
    low_pulse_bpm: Annotated[float, Meta(ge=30, le=100)] | None = None
    high_pulse_bpm: Annotated[float, Meta(ge=110, le=240)] | None = None
    desaturation: Literal[3, 4] = 3  # the fall in SpO2 that confirms an event, in points


class DepthSettings(Section, frozen=True):
    enabled: bool = False  # the source gives millimetres, not grey levels
    intrinsics: tuple[Pixel, Pixel, Pixel, Pixel] | None = None  # fx, fy, cx, cy; else 70° wide
    tilt_deg: Annotated[float, Meta(ge=-80, le=80)] | None = None  # else measured off the mattress


class HistorySettings(Section, frozen=True):
    keep_days: Annotated[int, Meta(ge=1, le=366)] = 30  # days of monitoring, not of the calendar
    alarm_clips: bool = False  # whether the pictures from before each alarm are kept


class PageSettings(Section, frozen=True):
    password: Annotated[str, Meta(max_length=200)] = ""  # empty for no page, and no open port
    address: str = "0.0.0.0"
    port: Annotated[int, Meta(ge=1, le=65535)] = 8080

    def __post_init__(self) -> None:
        try:
            ip_address(self.address)
        except ValueError:
            raise ValueError('address must be an IP address, such as "0.0.0.0"') from None

    def __repr__(self) -> str:
        return "PageSettings(...)"  # the password must never reach a log


class Settings(Section, frozen=True):
    device_id: DeviceId = "crib"
    profile: ProfileName = "infant"
    alarms: AlarmSettings = field(default_factory=AlarmSettings)
    camera: CameraSettings = field(default_factory=CameraSettings)
    mqtt: MqttSettings = field(default_factory=MqttSettings)
    page: PageSettings = field(default_factory=PageSettings)
    depth: DepthSettings = field(default_factory=DepthSettings)
    history: HistorySettings = field(default_factory=HistorySettings)
    pins: PinSettings = field(default_factory=PinSettings)
    pan_tilt: PanTiltSettings = field(default_factory=PanTiltSettings)
    oximeter: OximeterSettings = field(default_factory=OximeterSettings)
