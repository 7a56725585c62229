"""The pose and its covariance, from twists."""

from math import cos, hypot, pi, remainder, sin, sqrt, tau

from ...kinematics._arrays import Matrix, buffer, exported
from ...kinematics._vectors import ZERO, Vector, blend, subtract
from .._clock import LONGEST_BRIDGE
from .._records import Estimate, Records
from .._state import State
from ._gyro import GyroFusion
from ._travel import Travel

HARDEST_BRAKING = 5.0  # m/s², by a base's tyres and motors
SIGMAS = 3.0  # standard deviations at which the worst error of a gap lies.
SLIP_TIME = 0.1  # s for which a wheel's slip keeps its sign, so that it does not average out.


class Odometry(State):
    """Follows the exact arc of each step's mean twist, by the wheels' positions or their speeds.

    The covariance has two parts. Noise is new in every sample, so its variances add up. An error
    of the geometry stays, so its effect on the pose, the sensitivity S, adds up, and gives S Sᵀ.
    """

    previous: Vector
    """The last sample's twist, by the speeds."""
    mean: Vector
    """The last step's."""
    jacobian: Matrix

    @exported
    def place(self, estimate: Estimate, pose: Vector) -> None:
        """Set the pose, with no uncertainty."""
        estimate.pose = pose[0], pose[1], remainder(pose[2], tau)
        for j in range(9):
            estimate.pose_covariance[j] = estimate.pose_sensitivity[j] = 0.0

    def advance(self, records: Records, travel: Travel, path: Vector, dt: float, gap: bool) -> None:
        """pose ← pose · exp(twist dt), and P ← F P Fᵀ + B C Bᵀ with the Jacobians F and B.

        Across a ``gap`` in the readings, what the base may have done unseen replaces B C Bᵀ.
        """
        estimate = records.estimate
        self.mean = path if travel.known else blend(self.previous, path, 0.5)
        if gap and travel.known:  # a gyro's one reading says little about the gap
            self.mean = travel.twist
        elif gap and dt > LONGEST_BRIDGE:
            self.mean = ZERO
        x, y, yaw = estimate.pose
        vx, vy, wz = self.mean
        half = 0.5 * wz * dt
        chord = dt * sin(half) / half if half else dt
        cosine, sine = chord * cos(yaw + half), chord * sin(yaw + half)
        dx, dy = cosine * vx - sine * vy, sine * vx + cosine * vy
        estimate.pose = x + dx, y + dy, remainder(yaw + 2.0 * half, tau)
        self.jacobian[:] = [1.0, 0.0, -dy, 0.0, 1.0, dx, 0.0, 0.0, 1.0]
        self._spread(estimate.pose_covariance, estimate.pose_covariance, 0.0)
        self._carry(estimate.pose_sensitivity, estimate.pose_sensitivity, 0.0)
        self.jacobian[:] = [cosine, -sine, -0.5 * dt * dy, sine, cosine, 0.5 * dt * dx, 0, 0, dt]
        if gap:
            self._add_gap(estimate, travel.stray, dt)
        else:
            noise = buffer()
            lasting = max(SLIP_TIME / dt, 1.0) if estimate.slipping and dt else 1.0
            for j in range(9):
                noise[j] = lasting * estimate.covariance[j]
            self._spread(noise, estimate.pose_covariance, 1.0)
        self.previous = estimate.best_twist if travel.known else path

    def add_lasting_errors(self, records: Records, gyro: GyroFusion) -> None:
        """S ← S + B E. Each pivot's velocity is off by a share of itself, and E is the fit's.

        Its last row also has the gyro's errors, of scale and of bias.
        """
        if self.settings.geometry_error or gyro.wheel_share < 1.0:
            vx, vy, wz = self.mean
            x, y, _ = self.body.middle
            speed = sqrt((vx - wz * y) ** 2 + (vy + wz * x) ** 2 + (wz * self.body.arm) ** 2)
            slide = self.settings.geometry_error * speed / sqrt(self.geometry.count)
            turn, share = gyro.wheel_share * slide / self.body.arm, 1.0 - gyro.wheel_share
            error = buffer()
            error[:6] = [slide, 0.0, turn * y, 0.0, slide, -turn * x]
            error[6], error[7] = share * gyro.scale_error, share * sqrt(gyro.bias_variance)
            error[8] = turn
            self._carry(error, records.estimate.pose_sensitivity, 1.0)

    def _add_gap(self, estimate: Estimate, stray: float, dt: float) -> None:
        """The error has three bounds: by the wheels' turns, by acceleration, and by top speed."""
        x0, y0, yaw0 = self.previous
        x1, y1, yaw1 = estimate.best_twist
        x, y, yaw = self.mean
        off = subtract(blend(self.previous, estimate.best_twist, 0.5), self.mean)
        surge = 0.25 * HARDEST_BRAKING * dt  # m/s that the mean can differ from that of the ends
        fastest = max(self.settings.max_linear_velocity, hypot(x0, y0), hypot(x1, y1))
        slide = min(surge + hypot(off[0], off[1]), fastest + hypot(x, y))
        fastest = max(self.settings.max_angular_velocity, abs(yaw0), abs(yaw1))
        turn = min(surge / self.body.arm + abs(off[2]), fastest + abs(yaw))
        estimate.pose_covariance[0] += (min(slide * dt, stray) / SIGMAS) ** 2
        estimate.pose_covariance[4] += (min(slide * dt, stray) / SIGMAS) ** 2
        estimate.pose_covariance[8] += (min(turn * dt, stray / self.body.arm, pi) / SIGMAS) ** 2

    def _carry(self, source: list[float], target: list[float], keep: float) -> None:
        """target ← keep · target + J · source."""
        for column in range(3):
            a, b, c = source[column], source[3 + column], source[6 + column]
            for row in range(3):
                total = self.jacobian[3 * row] * a + self.jacobian[3 * row + 1] * b
                total += self.jacobian[3 * row + 2] * c
                target[3 * row + column] = keep * target[3 * row + column] + total

    def _spread(self, source: list[float], target: list[float], keep: float) -> None:
        """target ← keep · target + J · source · Jᵀ."""
        product = buffer()
        self._carry(source, product, 0.0)
        for row in range(3):
            for column in range(row + 1):
                total = keep * target[3 * row + column]
                for k in range(3):
                    total += product[3 * row + k] * self.jacobian[3 * column + k]
                target[3 * row + column] = target[3 * column + row] = total
