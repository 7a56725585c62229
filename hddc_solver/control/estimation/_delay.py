"""The loop's delay, from how long the wheels take to answer their commands."""

from typing import Annotated

from ...kinematics._arrays import Buffer, buffer
from .._records import Records
from .._state import State

LAGS = 64  # samples of history, which span MAX_DELAY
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
ASSUMED_DELAY = 0.025  # s until one is found. Its gains are stable on a slow link too.
BRISK = 0.015  # m/s of a command for that. Creeping and holding lift no wheel, and need gain.
RISE_TIME = 0.02  # s. A longer delay is believed at once, since too much gain is unstable.
FALL_TIME = 1.0  # s. A shorter one can wait.

History = Annotated[list[list[float]], LAGS, WHEELS]
Filters = Annotated[list[list[float]], 6, WHEELS]


class DelayEstimator(State):
    """Finds the lag at which changes of the commands correlate best with the wheels' answer.

    A torque is answered by an acceleration, and a speed by a speed. Both signals pass the same
    band-pass filter. The result includes the bus, the encoders' filter and a servo's lag.
    """

    filters: Filters
    history: History
    """Of the filtered commands, with the ``newest`` one's row."""
    newest: int
    correlation: Buffer
    command_power: float
    answer_power: float
    waited: float
    """Since the last sample, in s; ``step`` is its mean."""
    step: float
    excited: float
    """For how much longer the commands' last change can teach, in s."""
    found: float
    heard: float
    """For how long a peak has shown, in s. The first ones count for more."""

    def update(self, records: Records, acting: bool) -> None:
        """Take this cycle's speeds and the last cycle's commands, which teach if ``acting``."""
        period = records.clock.period
        self.waited += records.clock.dt
        if self.waited >= SAMPLE_TIME:
            self.step += (self.waited - self.step) / LAGS if self.step else self.waited
            answers = buffer()
            self._filter(records, self.waited, answers)
            if self.excited > 0.0 and acting:
                self._correlate(self.waited, answers)
                self._follow_peak(self.waited, period)
            self.waited = 0.0
        if self.settings.effort and not self.heard and self._is_steering(records):
            self.found = ASSUMED_DELAY
        stated = (self.settings.command_delay + 0.5) * period
        records.estimate.delay = max(stated, self.found)
        records.estimate.horizon = max(stated, HORIZON_SHARE * (self.found - SPEED_FILTER))

    def _is_steering(self, records: Records) -> bool:
        """Whether castors turn under a twist. That is when too much gain lifts wheels."""
        swung = False
        for i in range(self.geometry.count):
            swung = swung or records.readings.swings[i] != 0.0
        commands, moves = records.commands, not records.reference.ramp.is_resting()
        brisk: bool = self.body.norm(commands.twist.value) > BRISK
        sent: bool = brisk or commands.goal.live or commands.guidance.fresh
        return swung and sent and moves and records.clock.samples > 0

    def _filter(self, records: Records, dt: float, answers: list[float]) -> None:
        self.newest, self.excited = (self.newest + 1) % LAGS, max(self.excited - dt, 0.0)
        share, effort = BAND * dt / (1.0 + BAND * dt), self.settings.effort
        for j in range(min(2 * self.geometry.count, WHEELS)):
            limit = self.geometry.max_torque[j] if effort else self.geometry.max_speed[j]
            command = self._band_pass(0, j, records.output.commands[j], share, not effort)
            self.history[self.newest][j] = command
            answers[j] = self._band_pass(3, j, records.readings.speeds[j], share, True)
            if abs(self.filters[0][j] - self.filters[1][j]) > EXCITATION * limit:
                self.excited = MAX_DELAY

    def _band_pass(self, row: int, j: int, value: float, share: float, twice: bool) -> float:
        """The signal through two low-pass filters, differenced once or ``twice``."""
        self.filters[row][j] += share * (value - self.filters[row][j])
        change = share * (self.filters[row][j] - self.filters[row + 1][j])
        self.filters[row + 1][j] += change
        before, self.filters[row + 2][j] = self.filters[row + 2][j], change
        return change - before if twice else change

    def _correlate(self, dt: float, answers: list[float]) -> None:
        kept, width = MEMORY_TIME / (MEMORY_TIME + dt), min(2 * self.geometry.count, WHEELS)
        for lag in range(LAGS):
            row, total = (self.newest - lag + LAGS) % LAGS, 0.0
            for j in range(width):
                total += self.history[row][j] * answers[j]
            self.correlation[lag] = kept * self.correlation[lag] + total
        self.command_power *= kept
        self.answer_power *= kept
        for j in range(width):
            self.command_power += self.history[self.newest][j] ** 2
            self.answer_power += answers[j] ** 2

    def _follow_peak(self, dt: float, period: float) -> None:
        best, top = 0, self.correlation[0]
        for lag in range(1, min(LAGS - 1, int(MAX_DELAY / self.step) + 1)):
            score = self.correlation[lag] * (1.0 - ECHO * lag * self.step / MAX_DELAY)
            if score > top:
                best, top = lag, score
        peak = self.correlation[best]
        least = MIN_CORRELATION**2 * self.command_power * self.answer_power
        if peak <= 0.0 or peak * peak <= least:
            return
        position: float = best
        if best:  # the top of the parabola through the peak and its neighbours
            before, after = self.correlation[best - 1], self.correlation[best + 1]
            if max(before, after) < peak:
                position += 0.5 * (after - before) / (2.0 * peak - before - after)
        delay = position * self.step + 0.5 * period - (0.0 if self.settings.effort else SERVO_LAG)
        self.heard = min(self.heard + dt, FALL_TIME)
        time = RISE_TIME if delay > self.found else max(self.heard, RISE_TIME)
        self.found += (delay - self.found) * dt / (dt + time)
