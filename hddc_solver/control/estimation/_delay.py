"""The loop's delay, from how long the wheels take to answer their commands."""

from ...kinematics._geometry import padded
from .._settings import Settings
from ..laws._limiter import Limiter
from ._readings import Readings

LAGS = 64  # samples of history; the .pxd file sizes its buffers for this many.
WHEELS = 16  # wheels that are listened to. More would cost time and add nothing.
SAMPLE_TIME = 0.0015  # s. Faster loops are sampled less often, so that the history spans MAX_DELAY.
MAX_DELAY = 0.1  # s. Nothing can balance a castor that is slower than this.
BAND = 130.0  # 1/s. Slower changes are the base's own motion, and faster ones are noise.
EXCITATION = 0.005  # of its limit that a command must change within 1 / BAND to teach anything.
MEMORY_TIME = 1.5  # s of changing commands that the correlation spans.
MIN_CORRELATION = 0.55  # Below it, the wheels answer the floor more than their commands.
SERVO_LAG = 0.012  # s of the answer to a speed that a loaded servo takes; that is no delay.
SPEED_FILTER = 0.004  # s of the delay are a KELO drive's filter, which pivot angles do not pass.
HORIZON_SHARE = 0.6  # of the rest. Predicting too far costs more than predicting too little.
ECHO = 0.3  # is taken off a peak at MAX_DELAY. An oscillation repeats the true peak every period.
RISE_TIME = 0.02  # s. A longer delay is believed at once, since too much gain is unstable.
FALL_TIME = 1.0  # s. A shorter one can wait.


class DelayEstimator:
    """Finds the lag at which changes of the commands correlate best with the wheels' answer.

    A torque is answered by an acceleration, and a speed by a speed. Both signals pass the same
    band-pass filter. The result includes the bus, the encoders' filter and a servo's lag.

    Attributes:
        delay: in s; at least what ``command_delay`` states.
        horizon: how far ahead to predict the pivot angles, in s.
    """

    def __init__(self, readings: Readings, limiter: Limiter) -> None:
        self._readings, self._limiter = readings, limiter
        self._width = min(2 * readings.count, WHEELS)
        self._filters = [padded([]) for _ in range(6)]
        self._history = [padded([]) for _ in range(LAGS)]
        self._answer, self._correlation = padded([]), padded([])
        self._command_power = self._answer_power = self._waited = self._found = self._step = 0.0
        self.delay = self.horizon = self._excited = 0.0
        self._newest = 0

    def configure(self, settings: Settings) -> None:
        self._effort = settings.effort
        self._stated_cycles: float = settings.values["command_delay"] + 0.5

    def update(self, dt: float, period: float, obeyed: bool) -> None:
        """Take this cycle's speeds and the last cycle's commands, which teach if ``obeyed``."""
        self._waited += dt
        if self._waited >= SAMPLE_TIME:
            self._step += (self._waited - self._step) / LAGS if self._step else self._waited
            if self._filter(self._waited) and obeyed:
                self._correlate(self._waited)
                self._follow_peak(self._waited, period)
            self._waited = 0.0
        stated = self._stated_cycles * period
        self.delay = max(stated, self._found)
        self.horizon = max(stated, HORIZON_SHARE * (self._found - SPEED_FILTER))

    def assume_none(self, period: float) -> None:
        """For a base that follows at once, in place of :meth:`update`."""
        self.delay, self.horizon = 0.0, self._stated_cycles * period

    def _filter(self, dt: float) -> bool:
        """Returns whether the commands have changed enough to learn from."""
        self._newest = (self._newest + 1) % LAGS
        share, change = BAND * dt / (1.0 + BAND * dt), 0.0
        geometry = self._readings.geometry
        for j in range(self._width):
            limit = geometry.max_torque[j] if self._effort else geometry.max_speed[j]
            command = self._band_pass(0, j, self._limiter.commands[j], share, not self._effort)
            self._history[self._newest][j] = command
            self._answer[j] = self._band_pass(3, j, self._readings.speeds[j], share, True)
            change = max(change, abs(self._filters[0][j] - self._filters[1][j]) / limit)
        self._excited = max(self._excited - dt, 0.0)
        if change > EXCITATION:
            self._excited = MAX_DELAY
        return self._excited > 0.0

    def _band_pass(self, row: int, j: int, value: float, share: float, twice: bool) -> float:
        """The signal through two low-pass filters, differenced once or ``twice``."""
        self._filters[row][j] += share * (value - self._filters[row][j])
        change = share * (self._filters[row][j] - self._filters[row + 1][j])
        self._filters[row + 1][j] += change
        before, self._filters[row + 2][j] = self._filters[row + 2][j], change
        return change - before if twice else change

    def _correlate(self, dt: float) -> None:
        kept = MEMORY_TIME / (MEMORY_TIME + dt)
        for lag in range(LAGS):
            row, total = (self._newest - lag + LAGS) % LAGS, 0.0
            for j in range(self._width):
                total += self._history[row][j] * self._answer[j]
            self._correlation[lag] = kept * self._correlation[lag] + total
        self._command_power *= kept
        self._answer_power *= kept
        for j in range(self._width):
            self._command_power += self._history[self._newest][j] ** 2
            self._answer_power += self._answer[j] ** 2

    def _follow_peak(self, dt: float, period: float) -> None:
        best, top = 0, self._correlation[0]
        for lag in range(1, min(LAGS - 1, int(MAX_DELAY / self._step) + 1)):
            score = self._correlation[lag] * (1.0 - ECHO * lag * self._step / MAX_DELAY)
            if score > top:
                best, top = lag, score
        peak = self._correlation[best]
        least = MIN_CORRELATION**2 * self._command_power * self._answer_power
        if peak <= 0.0 or peak * peak <= least:
            return
        position = float(best)
        if best:  # the top of the parabola through the peak and its neighbours
            before, after = self._correlation[best - 1], self._correlation[best + 1]
            if max(before, after) < peak:
                position += 0.5 * (after - before) / (2.0 * peak - before - after)
        delay = position * self._step + 0.5 * period - (0.0 if self._effort else SERVO_LAG)
        time = RISE_TIME if delay > self._found else FALL_TIME
        self._found += (delay - self._found) * dt / (dt + time)
