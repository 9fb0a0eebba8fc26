"""The configuration's tables and keys. docs/configuration.md is the reference."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keelwatch.models.numerics.units import WATER_DENSITY_KG_M3
from keelwatch.onboard.config.environment_tables import ChannelTable, CurrentTable, SeaTable, TideTable, WindTable
from keelwatch.onboard.config.field_types import (
    Density,
    File,
    Name,
    NotNegative,
    Positive,
    Probability,
    Share,
    StrictModel,
)
from keelwatch.onboard.config.link_tables import (
    AlertsTable,
    CommandsTable,
    DisplayTable,
    InputTable,
    OutputTable,
    PublishTable,
    RecordTable,
    SensorsTable,
)

Clearance = Annotated[float, Field(ge=0, le=50)]


class WellTable(StrictModel):
    length_m: Positive
    bulwark_height_m: float = Field(gt=0, le=5)
    freeing_port_area_m2: NotNegative


class Spot(StrictModel):
    """A place on board, from midships and the centreline."""

    forward_m: float = 0.0
    port_m: float = 0.0


class KeelPointTable(Spot):
    name: Name
    below_keel_m: float = Field(default=0.0, ge=-35, le=10)


class VesselTable(StrictModel):
    name: Name
    length_m: float = Field(ge=3, le=500)
    beam_m: float = Field(ge=0.3, le=100)
    block_coefficient: float = Field(ge=0.3, le=1)
    moulded_depth_m: Positive | None = None
    hull: File | None = None
    hull_scale: Positive | None = None
    hull_baseline_m: float | None = None
    response: File | None = None
    response_length_m: Positive | None = None
    response_depth_m: Positive | None = None
    waterplane_coefficient: float | None = Field(default=None, ge=0.5, le=1)
    midship_coefficient: float | None = Field(default=None, ge=0.4, le=1)
    buoyancy_forward_m: float | None = None
    roll_gyradius_m: Positive | None = None
    pitch_gyradius_m: Positive | None = None
    bilge_keel_length_m: NotNegative | None = None
    bilge_keel_width_m: NotNegative | None = None
    windage_area_m2: Positive | None = None
    windage_height_m: Positive | None = None
    downflooding_deg: float | None = Field(default=None, ge=5, le=75)
    least_speed_kn: float | None = Field(default=None, ge=1, le=40)
    max_speed_kn: float | None = Field(default=None, ge=2, le=40)
    speeding_up_kn_min: float | None = Field(default=None, ge=0.05, le=60)
    slowing_kn_min: float | None = Field(default=None, ge=0.05, le=60)
    transducer_above_keel_m: float | None = Field(default=None, ge=-5, le=30)
    antenna: Spot | None = None
    transducer: Spot | None = None
    motion_sensor: Spot | None = None
    keel_point: list[KeelPointTable] = Field(default=[], max_length=24)
    well: WellTable | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._together("bilge_keel_length_m", "bilge_keel_width_m")
        if not 1.5 <= self.length_m / self.beam_m <= 15:
            raise ValueError("length_m must be 1.5 to 15 times beam_m. Check that both are in metres")
        for key in ("waterplane_coefficient", "midship_coefficient"):
            if (getattr(self, key) or 1) < self.block_coefficient:
                raise ValueError(f"{key} is less than block_coefficient, which no hull allows. Check both")
        for key, size, lowest, highest in (
            ("buoyancy_forward_m", "length_m", -0.1, 0.1),
            ("roll_gyradius_m", "beam_m", 0.15, 0.7),
            ("pitch_gyradius_m", "length_m", 0.15, 0.4),
            ("bilge_keel_length_m", "length_m", 0, 1),
            ("bilge_keel_width_m", "beam_m", 0, 0.2),
        ):
            if (value := getattr(self, key)) is not None and not lowest <= value / getattr(self, size) <= highest:
                raise ValueError(f"{key} must be {lowest:g} to {highest:g} times {size}. Check it")
        for spot in (self.antenna, self.transducer, self.motion_sensor, *self.keel_point):
            if spot and (abs(spot.forward_m) > 0.6 * self.length_m or abs(spot.port_m) > 0.6 * self.beam_m):
                raise ValueError(
                    f"forward_m = {spot.forward_m:g}, port_m = {spot.port_m:g} is off the ship. "
                    "Measure from midships and the centreline"
                )
        if self.well:
            if self.well.length_m > self.length_m:
                raise ValueError("well.length_m is more than length_m. Check both")
            if self.well.freeing_port_area_m2 > self.well.length_m * self.well.bulwark_height_m:
                raise ValueError("well.freeing_port_area_m2 is more than the bulwark's area. Give it for one side")
        return self


class LoadingTable(StrictModel):
    draught_fore_m: float = Field(ge=0.1, le=35)
    draught_aft_m: float = Field(ge=0.1, le=35)
    gm_m: float = Field(ge=0.01, le=100)
    water_density_kg_m3: Density = WATER_DENSITY_KG_M3
    list_deg: float = Field(default=0.0, ge=-30, le=30)
    kg_m: Positive | None = None
    free_surface_m: NotNegative | None = None
    roll_period_s: float | None = Field(default=None, ge=1, le=120)
    roll_decay: File | None = None
    roll_decay_scale: float = Field(default=1.0, ge=1, le=500)
    gz: File | None = None
    gz_draught_m: Positive | None = None
    gz_gm_m: Positive | None = None

    @property
    def in_words(self) -> str:
        return f"{self.draught_fore_m:g} m fore, {self.draught_aft_m:g} m aft, GM {self.gm_m:g} m"

    @property
    def draught_m(self) -> float:
        return (self.draught_fore_m + self.draught_aft_m) / 2


class LimitsTable(StrictModel):
    touch_probability: Probability = 1e-4
    capsize_probability: Probability = 1e-4
    penetration_m: float = Field(default=0.25, ge=0, le=3)
    penetration_probability: Probability | None = None
    least_gross_clearance_m: Clearance | None = None
    least_gross_clearance_share: Share | None = None
    least_clearance_m: Clearance | None = None
    least_clearance_share: Share | None = None
    least_net_clearance_m: Clearance | None = None
    least_net_clearance_share: Share | None = None
    roll_deg: float = Field(default=25.0, gt=0, le=90)
    list_deg: float = Field(default=10.0, gt=0, le=90)
    deck_wetness_per_h: Positive = 30.0
    basin_probability: Probability = 0.1
    criterion_probability: Probability = 0.5


class ArmTable(StrictModel):
    name: Name
    lever_m: float = Field(gt=0, le=20)
    cosine_power: float = Field(default=1.0, ge=0, le=3)


class StabilityTable(StrictModel):
    wind_kn: float | None = Field(default=None, ge=0, le=200)
    roll_back_deg: float = Field(default=25.0, ge=1, le=45)
    damaged_gz: File | None = None
    arm: list[ArmTable] = Field(default=[], max_length=12)
    basin_damping: Literal["quadratic", "cubic"] = "quadratic"


class UncertaintyTable(StrictModel):
    scale: float = Field(default=1.0, ge=0, le=5)
    tide_m: float = Field(default=0.10, ge=0, le=5)
    survey_m: float = Field(default=0.15, ge=0, le=5)
    draught_m: float = Field(default=0.05, ge=0, le=5)
    squat_share: Share = 0.20
    hs_share: Share = 0.10
    period_share: float = Field(default=0.05, ge=0, le=0.3)
    direction_deg: float = Field(default=10.0, ge=0, le=45)
    measured_sea_ageing_h: Positive = 4.0
    forecast_ageing_h: Positive = 24.0
    displacement_share: Share = 0.02
    wind_share: Share = 0.15
    heeling_arm_share: Share = 0.10
    segment_correlation: Share = 0.0
    response_share: Share | None = None
    gm_m: float | None = Field(default=None, ge=0, le=10)
    gz_m: float | None = Field(default=None, ge=0, le=10)
    damping_share: Share | None = None


class Config(StrictModel):
    version: Literal[1] = 1
    vessel: VesselTable
    loading: LoadingTable
    channel: ChannelTable | None = None
    tide: TideTable | None = None
    current: CurrentTable | None = None
    wind: WindTable | None = None
    sea: SeaTable = SeaTable()
    limits: LimitsTable = LimitsTable()
    stability: StabilityTable = StabilityTable()
    uncertainty: UncertaintyTable = UncertaintyTable()
    input: list[InputTable] = []
    sensors: SensorsTable = SensorsTable()
    publish: PublishTable = PublishTable()
    output: list[OutputTable] = []
    alerts: AlertsTable = AlertsTable()
    commands: CommandsTable = CommandsTable()
    display: DisplayTable = DisplayTable()
    record: RecordTable | None = None

    @property
    def input_names(self) -> list[str]:
        return [each.name or f"input {number}" for number, each in enumerate(self.input, start=1)]

    @property
    def output_names(self) -> list[str]:
        return [each.name or f"output {number}" for number, each in enumerate(self.output, start=1)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        vessel, loading = self.vessel, self.loading
        if len({*self.input_names, *self.output_names}) < len(self.input) + len(self.output):
            raise ValueError("two inputs or outputs have one name. Give each its own")
        if not 1 <= vessel.beam_m / loading.draught_m <= 15:
            raise ValueError("vessel.beam_m must be 1 to 15 times the mean draught. Check that all are in metres")
        if abs(loading.draught_aft_m - loading.draught_fore_m) > 0.15 * vessel.length_m:
            raise ValueError("loading.draught_fore_m and draught_aft_m differ by over 15 % of the length. Check both")
        if (
            vessel.moulded_depth_m
            and vessel.moulded_depth_m < max(loading.draught_fore_m, loading.draught_aft_m) + 0.02
        ):
            raise ValueError("vessel.moulded_depth_m must be more than the draughts. Give the height from keel to deck")
        if loading.gm_m > 2 * vessel.beam_m:
            raise ValueError("loading.gm_m is more than twice the beam. Check that it is in metres")
        if self.channel and not self.tide:
            raise ValueError("tide is missing, and a channel needs one. Add [tide] with level_m or file")
        return self
