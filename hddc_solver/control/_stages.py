"""The Controller's stages, and who reads whom."""

from ..description import Platform
from ._inertia import Inertia
from ._roster import Roster
from ._settings import Settings
from .commands._commands import Commands
from .commands._ramp import Ramp
from .commands._states import States
from .estimation._delay import DelayEstimator
from .estimation._grip import Grip
from .estimation._gyro import GyroFusion
from .estimation._odometry import Odometry
from .estimation._readings import Readings
from .estimation._standstill import Standstill
from .estimation._travel import Travel
from .estimation._twist import TwistEstimator
from .health._dropouts import Dropouts
from .health._evidence import Evidence
from .health._frozen import FrozenEncoders
from .health._monitor import Monitor
from .health._runaway import Runaway
from .health._stall import Stall
from .health._suspects import Suspects
from .health._traction import Traction
from .laws._allocation import Allocation
from .laws._assist import Assist
from .laws._brake import BrakeLaw
from .laws._castors import Castors
from .laws._effort import EffortLaw
from .laws._fade import Fade
from .laws._feedback import Feedback
from .laws._gains import Gains
from .laws._holding import Holding
from .laws._law import Law
from .laws._limiter import Limiter
from .laws._servos import WheelServos
from .laws._velocity import VelocityLaw
from .laws._wrench import WrenchLaw


class Stages:
    """A stage is given the stages that it reads, and writes only its own attributes.

    The Roster, the Dropouts and the Suspects count as the Monitor's own.
    """

    def __init__(self, platform: Platform, settings: Settings) -> None:
        inertia, roster = Inertia(platform), Roster()

        readings = self.readings = Readings(platform)
        estimate = self.estimate = TwistEstimator(readings, roster, inertia)
        standstill = self.standstill = Standstill(estimate, inertia)
        travel = self.travel = Travel(readings, estimate)
        gyro = self.gyro = GyroFusion(estimate, travel, standstill)
        self.odometry = Odometry(platform, gyro, travel)
        grip = self.grip = Grip(readings, inertia)
        self.limiter = Limiter(readings, roster)
        self.delay = DelayEstimator(readings, self.limiter)

        self.commands = Commands()
        ramp = self.ramp = Ramp(estimate, inertia)
        self.states = States(self.commands, ramp, estimate)

        frozen = self.frozen = FrozenEncoders(readings, roster)
        traction = self.traction = Traction(readings, estimate, roster, ramp, inertia)
        self.stall = Stall(estimate, traction, ramp, inertia)
        arm = max([abs(complex(drive.x, drive.y)) for drive in platform.drives])
        self.runaway = Runaway(readings, roster, ramp, arm)
        self.dropouts = Dropouts(readings)
        verdicts = self.dropouts, Suspects(platform, readings, estimate, gyro), Evidence(traction)
        self.monitor = Monitor(platform, roster, estimate, frozen, traction, *verdicts)

        gains = self.gains = Gains(readings.count, inertia, grip, roster)
        castors = self.castors = Castors(platform, readings, roster, traction, ramp)
        feedback = self.feedback = Feedback(readings, estimate, traction, castors, gains, inertia)
        self.holding = Holding(estimate, standstill, feedback, inertia)
        fade, allocation = self.fade, self.allocation = Fade(estimate), Allocation(readings, roster)
        shared = readings, roster, inertia, castors, gains, feedback, allocation
        self.servos = WheelServos(readings, roster, traction, gains)
        self.twist_law: EffortLaw | VelocityLaw = (
            EffortLaw(*shared, grip, traction, fade, self.servos)
            if settings.effort
            else VelocityLaw(*shared, estimate)
        )
        assist = self.assist = Assist(readings, estimate, inertia, gains)
        self.wrench_law = WrenchLaw(
            readings, estimate, inertia, castors, gains, fade, allocation, assist
        )
        self.brake_law = BrakeLaw(readings, roster, frozen, grip, inertia, gains)
        self.zeros = Law()

    def configure(self, settings: Settings) -> None:
        """Hand new parameters to the stages that have any. Their state stays, so nothing bumps."""
        for stage in (
            *(self.estimate, self.travel, self.gyro, self.odometry, self.delay),
            *(self.commands, self.ramp, self.states, self.frozen, self.monitor),
            *(self.gains, self.castors, self.feedback, self.holding, self.fade, self.allocation),
            *(self.assist, self.wrench_law, self.limiter),
        ):
            stage.configure(settings)
        if isinstance(self.twist_law, VelocityLaw):
            self.twist_law.configure(settings)
