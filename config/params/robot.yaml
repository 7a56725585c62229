# Gentle limits for a first run, and a start for your own params_file of robot.launch.py.
# They replace the limits in the platform file. docs/parameters.md lists the parameters of
# hddc_solver, and docs/hardware.md those of hddc_driver. Entries under /** reach both.
/**:
  ros__parameters:
    max_linear_velocity: 0.25  # m/s
    max_angular_velocity: 0.5  # rad/s
    max_linear_acceleration: 0.3  # m/s^2
    max_angular_acceleration: 0.6  # rad/s^2
    max_linear_deceleration: 0.8
    max_angular_deceleration: 1.5
    max_current: 5.0  # A per motor, half of a KELOD105's rating
    # enable_stamped_cmd_vel: true  # for Nav2 on Kilted and later
