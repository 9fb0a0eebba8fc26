"""The capsize stage: the risk on her present heading and speed, and a safer pair when it is too high."""

from dataclasses import dataclass, field, replace

from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.refuge import Refuge
from keelwatch.models.capsize.risk import CapsizeRisk
from keelwatch.models.route.channel import Leg
from keelwatch.onboard.advice.capsize.advice import CapsizeAdvice, CapsizeFigure, CapsizeWork, PolarPoint
from keelwatch.onboard.advice.capsize.assessment import CapsizeAssessment, cell_simulator
from keelwatch.onboard.advice.capsize.cell_store import CellStore, CycleCells
from keelwatch.onboard.advice.capsize.held_figure import HeldFigure, worse
from keelwatch.onboard.advice.capsize.jobs import CellAnswer, MeasuresAnswer
from keelwatch.onboard.advice.capsize.measure_store import MeasureStore
from keelwatch.onboard.advice.capsize.roll_check import RollCheck, RollFindings
from keelwatch.onboard.advice.capsize.situation import missing_input, present_situation
from keelwatch.onboard.advice.grounding.advice import GroundingAdvice
from keelwatch.onboard.advice.jobs import JobRequests
from keelwatch.onboard.advice.loading import loading_caveats
from keelwatch.onboard.advice.rivals import Gravity, riskiest
from keelwatch.onboard.advice.status import Caveat, CaveatKind, Status, status_of
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.rivals import RivalHeading, RivalSea, RivalSpeed
from keelwatch.onboard.setup.settings import CapsizeSettings

WAITING = "waiting for the simulation"
GM_CONTRADICTED = "The figure rests on the declared GM, which her roll period contradicts"


@dataclass(frozen=True)
class _WayOut:
    refuge: Refuge | None = None
    conflict: str | None = None
    polar: tuple[PolarPoint, ...] = ()
    lacks_safe_speeds: bool = False


@dataclass(frozen=True)
class Steering:
    """Her heading and speed in one cycle."""

    steady_s: float
    heading_rad: float
    speed_m_s: float


@dataclass
class CapsizeAdvisor:
    roll: RollCheck = field(default_factory=RollCheck)
    cells: CellStore = field(default_factory=CellStore)
    measures: MeasureStore = field(default_factory=MeasureStore)
    held: HeldFigure | None = None
    last_steering: Steering | None = None

    def advise(
        self,
        settings: CapsizeSettings,
        picture: Picture,
        grounding: GroundingAdvice,
        leg: Leg | None,
        jobs: JobRequests,
    ) -> CapsizeAdvice:
        """Return the advice for a cycle, and ask for the jobs that it needs. `leg` is the one she is in or beside."""
        missing = missing_input(picture)
        if missing:
            roll = self.roll.update(settings, picture, None)
            return CapsizeAdvice.without_figure(CaveatKind.INPUT_MISSING, f"no {missing}", roll)

        shown = present_situation(settings, picture, grounding, leg)
        roll = self.roll.update(settings, picture, shown)

        def situation_of(tried: Picture) -> Situation:
            situation = shown if tried is picture else present_situation(settings, tried, grounding, leg)
            if roll.implied_hs_m > situation.sea.hs_m:
                return replace(situation, sea=situation.sea.with_height(roll.implied_hs_m))
            return situation

        kinds = RivalHeading, RivalSpeed, RivalSea
        chosen = riskiest(picture, kinds, lambda tried: self._gravity(settings, situation_of(tried), jobs))
        advice = self._assess(settings, picture, situation_of(chosen.picture), roll, grounding if leg else None, jobs)
        return replace(advice, caveats=advice.caveats + chosen.caveats) if chosen.caveats else advice

    def accept(self, key: str, answer: CellAnswer | MeasuresAnswer) -> None:
        """Take the answer to a job that is still wanted."""
        if isinstance(answer, CellAnswer):
            self.cells.add(key, answer)
        else:
            self.measures.add(key, answer.measures)

    def reconfigure(self, old: CapsizeSettings, new: CapsizeSettings) -> None:
        """Forget whatever does not hold under new settings. What the roll sensor has measured stands."""
        self.roll = self.roll.with_another_ship()
        if new.ship is not old.ship:
            self.cells = CellStore()
            self.measures = MeasureStore()
            self.held = self.held if self.held and not self.held.figure.is_ok else None

    def _gravity(self, settings: CapsizeSettings, situation: Situation, jobs: JobRequests) -> Gravity:
        """Return how bad a situation is. One that is not simulated yet is unknown, and so is never passed over."""
        simulator = cell_simulator(settings, accepts_bounds=True)
        model = CapsizeRisk(simulator, CycleCells(self.cells, simulator, jobs))
        assessment = CapsizeAssessment(settings, model, situation)
        figure = assessment.figure()
        if figure is None:
            return Gravity.of(Status.UNKNOWN)
        return Gravity.of(status_of(figure.risk_ratio, assessment.caveats(figure)), figure.risk_ratio)

    def _assess(
        self,
        settings: CapsizeSettings,
        picture: Picture,
        situation: Situation,
        roll: RollFindings,
        in_channel: GroundingAdvice | None,
        jobs: JobRequests,
    ) -> CapsizeAdvice:
        """Return the advice for a situation. `in_channel` is the grounding advice, if she must keep to a channel."""
        simulator = cell_simulator(settings, accepts_bounds=True)
        cells = CycleCells(self.cells, simulator, jobs)
        model = CapsizeRisk(simulator, cells)
        assessment = CapsizeAssessment(settings, model, situation)
        waiting_for = []

        own = assessment.figure()
        if own is None:
            for cell in model.essential_cells(assessment.now):
                cells.ask_at_once(cell)
        if cells.miss_count:
            waiting_for.append(CapsizeWork.PROBABILITY)
        figure = self._figure_to_show(own, situation, picture.steady_s)
        if own is None:
            figure = self._with_last_steering(figure, settings, situation, picture.steady_s)
        self.last_steering = Steering(picture.steady_s, situation.heading_rad, situation.speed_m_s)
        measures, is_waiting = self.measures.latest(settings, assessment.now, picture.steady_s, jobs)
        if is_waiting:
            waiting_for.append(CapsizeWork.MEASURES)
        if figure is None:
            caveat = Caveat(CaveatKind.NOT_WORKED_OUT_YET, WAITING)
            return CapsizeAdvice((caveat,), roll=roll, situation=situation, waiting_for=tuple(waiting_for))

        misses_before = cells.miss_count
        way_out = _way_out(assessment, figure, in_channel)
        if cells.miss_count > misses_before or way_out.lacks_safe_speeds:
            waiting_for.append(CapsizeWork.SAFER)

        caveats = loading_caveats(picture.loading)
        if roll.is_gm_low:
            caveats += (Caveat(CaveatKind.GM_CONTRADICTED, GM_CONTRADICTED),)
        return CapsizeAdvice(
            caveats=caveats + assessment.caveats(figure),
            figure=figure,
            zones=assessment.own_zones(),
            refuge=way_out.refuge,
            keeps_to_channel=in_channel is not None,
            conflict=way_out.conflict,
            polar=way_out.polar,
            measures=measures,
            roll=roll,
            situation=situation,
            waiting_for=tuple(waiting_for),
        )

    def _figure_to_show(self, own: CapsizeFigure | None, now: Situation, steady_s: float) -> CapsizeFigure | None:
        """Return her own figure if it is complete. Otherwise return nothing more hopeful than the last one."""
        held = self.held if self.held and self.held.stands_for(now, steady_s) else None
        if own and (own.risk.is_complete or held is None):
            self.held = HeldFigure.of(own, now, steady_s)
            return own
        if held is None:
            return None
        return worse(own, held.figure) if own else held.figure

    def _with_last_steering(
        self, held: CapsizeFigure | None, settings: CapsizeSettings, now: Situation, steady_s: float
    ) -> CapsizeFigure | None:
        """Return the worse of the held figure and that for the last cycle's heading and speed, if either may be shown.

        In a turn she can leave each cell before its answer comes, and would otherwise have no figure until it ends.
        """
        last = self.last_steering
        if last is None:
            return held
        before = replace(now, heading_rad=last.heading_rad, speed_m_s=last.speed_m_s)
        model = CapsizeRisk(cell_simulator(settings, accepts_bounds=True), self.cells.ready_estimate)
        figure = CapsizeAssessment(settings, model, before).figure()
        if figure is None or not HeldFigure.of(figure, before, last.steady_s).stands_for(now, steady_s):
            return held
        return worse(figure, held) if held else figure


def _way_out(assessment: CapsizeAssessment, figure: CapsizeFigure, in_channel: GroundingAdvice | None) -> _WayOut:
    """Return a safer heading and speed if she needs them. In a channel only a speed that is safe there will do."""
    if in_channel is None:
        return _WayOut() if figure.is_ok else _WayOut(assessment.refuge_in_open_water(figure), polar=assessment.polar())
    speeds = in_channel.speeds
    if speeds is None:
        return _WayOut()
    if not speeds.is_known:
        return _WayOut(lacks_safe_speeds=True)
    refuge = None if figure.is_ok else assessment.refuge_in_channel(figure, speeds)
    return _WayOut(refuge, assessment.conflict(figure, refuge, speeds))
