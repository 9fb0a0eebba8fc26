"""The configuration's tables for the channel, the tide and the weather."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from keelwatch.drivers.files.text_files import printable
from keelwatch.drivers.files.written_times import parse_time
from keelwatch.models.numerics.units import WATER_DENSITY_KG_M3
from keelwatch.models.waves.spectrum import PEAK_ENHANCEMENT
from keelwatch.onboard.config.field_types import Density, File, Name, StrictModel, Zone


def _checked_time(text: str) -> str:
    try:
        parse_time(text, None)
    except ValueError:
        raise ValueError('must be a time with its zone, such as "2024-06-01T06:00Z"') from None
    return text


Time = Annotated[
    str,
    BeforeValidator(lambda time: time.isoformat() if isinstance(time, datetime) else time),
    AfterValidator(_checked_time),
]
Station = Annotated[
    Name,
    BeforeValidator(lambda name: str(name) if type(name) is int else name),
    Field(pattern=r"^[^@]+(@-?\d{1,2}(\.\d+)?, ?-?\d{1,3}(\.\d+)?)?$"),
]
Bearing = Annotated[float, Field(ge=0, le=360)]
Height = Annotated[float, Field(ge=0, le=30)]
Period = Annotated[float, Field(ge=1, le=30)]
Level = Annotated[float, Field(ge=-20, le=20)]


class LegSettings(StrictModel):
    """Each is a key of [channel], and a column of its file that overrides the key for one leg."""

    width_m: float | None = Field(default=None, ge=0, le=20_000)
    bank_slope: float = Field(default=0.0, ge=0, le=200)
    trench_m: float | None = Field(default=None, ge=0, le=100)
    turn_radius_m: float | None = Field(default=None, ge=5, le=50_000)
    allowance_m: float = Field(default=0.0, ge=0, le=10)
    bottom: Literal["hard", "soft"] = "hard"
    water_density_kg_m3: Density = WATER_DENSITY_KG_M3
    wave_factor: float = Field(default=1.0, ge=0, le=3)
    tide_delay_min: float = Field(default=0.0, ge=-720, le=720)
    tide_factor: float = Field(default=1.0, ge=0, le=3)
    tide_offset_m: Level = 0.0
    current_factor: float = Field(default=1.0, ge=0, le=10)
    speed_limit_kn: float | None = Field(default=None, ge=1, le=60)
    least_speed_kn: float = Field(default=0.0, ge=0, le=40)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.least_speed_kn > (self.speed_limit_kn or 60):
            raise ValueError("least_speed_kn is more than speed_limit_kn. Check both")
        if self.width_m is None and (self.trench_m or self.bank_slope) and type(self) is LegSettings:
            raise ValueError("has banks but no width_m. Give the width at the bottom, or 0 for open water")
        return self


class RouteTable(StrictModel):
    file: File
    name: Name | None = None
    route: Name | None = None
    depths: File | None = None

    @property
    def shown_name(self) -> str:
        return self.name or self.route or printable(self.file.stem)


class ChannelTable(LegSettings, RouteTable):
    other: list[RouteTable] = Field(default=[], max_length=50)
    half_width_m: float = Field(default=100.0, gt=0, le=10_000)
    squat_methods: list[Literal["barrass", "icorels", "huuska", "eryuzlu", "roemisch", "yoshimura"]] = []

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        if len({self.shown_name, *(route.shown_name for route in self.other)}) <= len(self.other):
            raise ValueError("has two routes of one name. Give each its own name")
        return self


class TideTable(StrictModel):
    level_m: Level | None = None
    file: File | None = None
    datum: Name | None = None
    time_zone: Zone | None = None
    unit: Literal["m", "cm", "ft"] | None = None
    mean_level_m: Level | None = None
    file_zero_m: Level | None = None
    gauge_file: File | None = None
    gauge_id: Station | None = None
    gauge_zero_m: float | None = Field(default=None, ge=-100, le=100)
    residual_fade_h: float = Field(default=12.0, ge=0.1, le=240)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.level_m is None) == (self.file is None):
            raise ValueError("needs either level_m or file. Give one of them")
        if (self.gauge_file or self.gauge_id) and self.gauge_zero_m is None:
            raise ValueError(
                "gauge_zero_m is missing. Give the height of the gauge's zero above chart datum, even if 0"
            )
        return self


class CurrentTable(StrictModel):
    speed_kn: float | None = Field(default=None, ge=0, le=15)
    to_deg: Bearing | None = None
    file: File | None = None
    time_zone: Zone | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._together("speed_kn", "to_deg")
        if (self.speed_kn is None) == (self.file is None):
            raise ValueError("needs either speed_kn and to_deg, or file. Give one of them")
        return self


class WindTable(StrictModel):
    speed_kn: float = Field(ge=0, le=150)
    from_deg: Bearing


class SpectrumShapeTable(StrictModel):
    spread_deg: float | None = Field(default=None, ge=5, le=80)
    peak_enhancement: float = Field(default=PEAK_ENHANCEMENT, ge=1, le=20)


class WaveSystemTable(SpectrumShapeTable):
    hs_m: Height
    tp_s: Period
    from_deg: Bearing


class SeaTable(SpectrumShapeTable):
    hs_m: Height | None = None
    tp_s: Period | None = None
    from_deg: Bearing | None = None
    system: list[WaveSystemTable] = Field(default=[], max_length=8)
    file: File | None = None
    time_zone: Zone | None = None
    station: Station | None = None
    issued: Time | None = None
    depth_m: float | None = Field(default=None, ge=1, le=12_000)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.hs_m is not None or self.tp_s is not None:
            self._together("hs_m", "tp_s", "from_deg")
        if self.file and (self.hs_m is not None or self.system):
            raise ValueError("has both hs_m and file. Keep one")
        if self.issued and not self.file:
            raise ValueError("issued is for a forecast file. Add file, or leave it out")
        return self
