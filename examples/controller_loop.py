"""A control loop of your own around the Controller. Needs MuJoCo, but no ROS."""

import numpy as np

from hddc_solver import Controller, load_platform
from hddc_solver.sim import Plant

PERIOD = 0.002  # s, for a loop at 500 Hz
TWIST = (0.3, 0.1, 0.0)  # vx and vy in m/s, and wz in rad/s, in the base frame


class SimulatedBase:
    """For a real robot, replace this class with one that talks to your drives."""

    def __init__(self, platform):
        self.plant = Plant(platform, mode="effort")

    def now(self):
        """The time in s. On a robot, use time.monotonic()."""
        return self.plant.time

    def read(self):
        """Pivot angles (n,) in rad and wheel speeds (n, 2) in rad/s, or None if none arrived.

        Subtract the pivot offsets, and make both wheels positive forward.
        """
        if 1.0 < self.now() < 1.1:  # Pretend that the bus fails for a moment.
            return None
        return self.plant.read_drives()

    def write(self, wheel_torques):
        """Send torques (n, 2) in N m, left then right, and wait for the next cycle."""
        self.plant.step(wheel_torques, PERIOD)


platform = load_platform("robile4")
base = SimulatedBase(platform)
controller = Controller(platform, mode="effort", max_linear_velocity=0.5)
zeros = np.zeros((len(platform.drives), 2))
missed_cycles = 0

try:
    while (t := base.now()) < 4.0:
        measurement = base.read()
        if measurement is None:
            # The Controller cannot act between calls, so you must send the zeros and stop it.
            base.write(zeros)
            controller.stop()
            missed_cycles += 1
            continue
        if t < 2.5:
            # A command expires after 0.5 s, so repeat it. Once it has expired, the base brakes.
            controller.command_twist(t, TWIST)
        output = controller.step(t, *measurement)
        base.write(output.wheel_commands)
finally:
    # Never leave the last torque on the motors, not even after an exception or Ctrl-C.
    base.write(zeros)
    controller.stop()

print(f"Cycles without a measurement: {missed_cycles}")
print(f"Distance by odometry: {np.hypot(*output.pose[:2]):.3f} m")
print(f"True distance: {np.hypot(*base.plant.pose[:2]):.3f} m")
print(f"Final speed: {np.hypot(*base.plant.twist[:2]):.3f} m/s")
