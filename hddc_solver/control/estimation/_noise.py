"""How noisy the encoders are, from the residuals of the twist."""

MEMORY = 100  # samples that a mean is taken over, for an error of about a tenth
BURST = 10.0  # A sample with this many times the usual variance is no ordinary noise.
MIN_STEP = 1e-6  # (m/s)². Lets the estimate leave zero, where noise-free readings put it.


class Noise:
    """Two running means.

    Attributes:
        pivot_variance: of a pivot velocity, in (m/s)². It comes from how the residuals change
            between samples, so that a lasting fault cannot pass for noise.
        wheel_variance: of a wheel speed in this sample, in (rad/s)². It is the mean, unless this
            sample's own is far larger.
    """

    def __init__(self) -> None:
        self.pivot_variance = self.wheel_variance = self._mean = 0.0
        self._samples = 0

    def update(self, wheel_variance: float, least: float, residual_change: float) -> None:
        """Take one sample's variance, its lower bound, and the residuals' mean squared change."""
        self._samples = min(self._samples + 1, MEMORY)
        self._mean += (wheel_variance - self._mean) / self._samples
        usual = max(self._mean, least)
        self.wheel_variance = wheel_variance if wheel_variance > BURST * usual else usual
        change = min(residual_change, BURST * self.pivot_variance + MIN_STEP)
        self.pivot_variance += (change - self.pivot_variance) / self._samples
