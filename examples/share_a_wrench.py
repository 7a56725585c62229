"""Describe a base, and find the wheel torques for a wrench. Needs no simulator and no ROS."""

import numpy as np

from hddc_solver import Drive, Platform, Solver

# Each drive has a name and the position of its pivot, in m: x is forward and y is left.
drives = (Drive("front", 0.3, 0.0), Drive("left", -0.2, 0.25), Drive("right", -0.2, -0.25))
solver = Solver(Platform("tripod", drives, mass=50.0))

pivot_angles = [0.0, 0.4, -1.2]  # rad. At 0, a drive rolls along +x.
wrench = (40.0, 0.0, 5.0)  # Fx and Fy in N, and Mz in N m, in the base frame

result = solver.distribute(wrench, pivot_angles)
for drive, (left, right) in zip(drives, result.wheel_torques, strict=True):
    print(f"{drive.name:>5}: left wheel {left:+.2f} N m, right wheel {right:+.2f} N m")

# If a drive fails, the other two can still give the same wrench.
result = solver.distribute(wrench, pivot_angles, enabled=[False, True, True])
print(f"Force without the front drive: {result.wrench[0]:.1f} N")

# If you ask for too much, you get the largest wrench in the same direction.
result = solver.distribute((2000.0, 0.0, 0.0), pivot_angles)
print(f"Largest forward force: {result.wrench[0]:.1f} N")
print(f"Largest wheel torque: {np.abs(result.wheel_torques).max():.2f} N m")
