"""The pose and its covariance, from twists."""

from math import tau

import cython

from ...description import Platform
from ...kinematics._arrays import Array
from .._settings import Settings
from ._gyro import GyroFusion
from ._travel import Travel

if not cython.compiled:
    from math import cos, hypot, remainder, sin, sqrt

    from ...kinematics._arrays import export

TURN = tau
LONGEST_GUESS = 1.000001  # s. Without positions, the pose stays as it is across a longer gap.
MAX_ACCELERATION = 5.0  # m/s². The hardest that a base's tyres and motors brake it.
SIGMAS = 3.0  # standard deviations at which the worst error of a gap lies.


class Odometry:
    """Follows the exact arc of each step's mean twist, by the wheels' positions or their speeds.

    The covariance has two parts. Noise is new in every sample, so its variances add up. An error
    of the geometry stays, so its effect on the pose, the sensitivity S, adds up, and gives S Sᵀ.
    """

    def __init__(self, platform: Platform, source: GyroFusion, travel: Travel) -> None:
        self._source, self._travel = source, travel
        points = [complex(drive.x, drive.y) for drive in platform.drives]
        centre = sum(points) / len(points)
        spread = sum([abs(point - centre) ** 2 for point in points])
        self._count, self._centre_x, self._centre_y = len(points), centre.real, centre.imag
        self._arm = max(spread / len(points), platform.drives[0].track_width ** 2) ** 0.5
        self._previous = [0.0] * 3
        self._mean = [0.0] * 3
        self._jacobian = [0.0] * 9
        self._product = [0.0] * 9
        self._twist_error = [0.0] * 9
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._geometry_error: float = settings.values["geometry_error"]
        self._max_speed: float = settings.values["max_linear_velocity"]
        self._max_yaw_rate: float = settings.values["max_angular_velocity"]

    def reset(self, x: float = 0.0, y: float = 0.0, yaw: float = 0.0) -> None:
        self.pose = [x, y, remainder(yaw, TURN)]
        self._covariance = [0.0] * 9
        self._sensitivity = [0.0] * 9

    def pose_covariance(self) -> Array:
        sensitivity = export(self._sensitivity, 3, 3)
        return export(self._covariance, 3, 3) + sensitivity @ sensitivity.T

    def advance(self, dt: float, gap: bool) -> None:
        """pose ← pose · exp(twist dt), and P ← F P Fᵀ + B C Bᵀ with the Jacobians F and B.

        Across a ``gap`` in the readings, what the base may have done unseen replaces B C Bᵀ.
        """
        for k in range(3):
            now = self._source.path_twist[k]
            self._mean[k] = now if self._travel.known else 0.5 * (self._previous[k] + now)
            if gap and self._travel.known:  # a gyro's one reading says little about the gap
                self._mean[k] = self._travel.twist[k]
            elif gap and dt > LONGEST_GUESS:
                self._mean[k] = 0.0
        half = 0.5 * self._mean[2] * dt
        chord = dt * sin(half) / half if half else dt
        cosine, sine = chord * cos(self.pose[2] + half), chord * sin(self.pose[2] + half)
        dx = cosine * self._mean[0] - sine * self._mean[1]
        dy = sine * self._mean[0] + cosine * self._mean[1]
        self.pose[0] += dx
        self.pose[1] += dy
        self.pose[2] = remainder(self.pose[2] + 2.0 * half, TURN)
        self._jacobian[:] = [1.0, 0.0, -dy, 0.0, 1.0, dx, 0.0, 0.0, 1.0]
        self._spread(self._covariance, 0.0)
        self._multiply(self._sensitivity)
        for j in range(9):
            self._sensitivity[j] = self._product[j]
        self._jacobian[:] = [cosine, -sine, -0.5 * dt * dy, sine, cosine, 0.5 * dt * dx, 0, 0, dt]
        if gap:
            self._add_gap(dt)
        else:
            self._spread(self._source.covariance, 1.0)
        if self._geometry_error:
            self._add_geometry_error()
        for k in range(3):
            by_speeds = self._source.twist[k] if self._travel.known else self._source.path_twist[k]
            self._previous[k] = by_speeds

    def _add_gap(self, dt: float) -> None:
        """The error has three bounds: by the wheels' turns, by acceleration, and by top speed."""
        x0, y0, yaw0 = self._previous[0], self._previous[1], self._previous[2]
        x1, y1, yaw1 = self._source.twist[0], self._source.twist[1], self._source.twist[2]
        x, y, yaw = self._mean[0], self._mean[1], self._mean[2]
        surge = 0.25 * MAX_ACCELERATION * dt  # m/s that the mean can differ from that of the ends
        slide = min(
            surge + hypot(0.5 * (x0 + x1) - x, 0.5 * (y0 + y1) - y),
            max(self._max_speed, hypot(x0, y0), hypot(x1, y1)) + hypot(x, y),
        )
        turn = min(
            surge / self._arm + abs(0.5 * (yaw0 + yaw1) - yaw),
            max(self._max_yaw_rate, abs(yaw0), abs(yaw1)) + abs(yaw),
        )
        distance = min(slide * dt, self._travel.stray)
        angle = min(turn * dt, self._travel.stray / self._arm, 0.5 * TURN)
        self._covariance[0] += (distance / SIGMAS) ** 2
        self._covariance[4] += (distance / SIGMAS) ** 2
        self._covariance[8] += (angle / SIGMAS) ** 2

    def _add_geometry_error(self) -> None:
        """S ← S + B E. Each pivot's velocity is off by a share of itself, and E is the fit's."""
        vx = self._mean[0] - self._mean[2] * self._centre_y
        vy = self._mean[1] + self._mean[2] * self._centre_x
        speed = sqrt(vx * vx + vy * vy + (self._mean[2] * self._arm) ** 2)
        slide = self._geometry_error * speed / sqrt(self._count)
        turn = self._source.wheel_share * slide / self._arm
        x, y = turn * self._centre_y, -turn * self._centre_x
        self._twist_error[:] = [slide, 0.0, x, 0.0, slide, y, 0.0, 0.0, turn]
        self._multiply(self._twist_error)
        for j in range(9):
            self._sensitivity[j] += self._product[j]

    def _multiply(self, matrix: list[float]) -> None:
        """product ← J · matrix."""
        for row in range(3):
            for column in range(3):
                total = 0.0
                for k in range(3):
                    total += self._jacobian[3 * row + k] * matrix[3 * k + column]
                self._product[3 * row + column] = total

    def _spread(self, source: list[float], keep: float) -> None:
        """P ← keep · P + J · source · Jᵀ."""
        self._multiply(source)
        for row in range(3):
            for column in range(row + 1):
                total = keep * self._covariance[3 * row + column]
                for k in range(3):
                    total += self._product[3 * row + k] * self._jacobian[3 * column + k]
                self._covariance[3 * row + column] = self._covariance[3 * column + row] = total
