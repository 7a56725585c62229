# A params_file for a base that Nav2's lifecycle manager runs, on Jazzy. See docs/nav2.md.
# Each section names its node, because the manager has a parameter called autostart too.
/**/hddc_solver:
  ros__parameters:
    autostart: false
    enable_stamped_cmd_vel: false  # Nav2 sends Twist up to Jazzy
    # These replace the limits in the platform file. Keep those of nav2_omni.yaml within them.
    max_linear_velocity: 0.5  # m/s
    max_angular_velocity: 1.0  # rad/s
    max_linear_acceleration: 0.8  # m/s^2
    max_angular_acceleration: 1.5  # rad/s^2
    max_linear_deceleration: 0.8
    max_angular_deceleration: 1.5

/**/hddc_driver:
  ros__parameters:
    autostart: false
    max_current: 5.0  # A per motor, as in robot.yaml

# Start one manager, under one of these two names. This one is for robot.launch.py.
/**/lifecycle_manager_robot:
  ros__parameters:
    node_names: [hddc_driver, hddc_solver]  # started in this order, stopped in the reverse
    autostart: true
    bond_timeout: 4.0  # s
    attempt_respawn_reconnection: false  # or it would switch the motors on again after a fault

# This one is for the other launch files, which have no driver.
/**/lifecycle_manager_solver:
  ros__parameters:
    node_names: [hddc_solver]
    autostart: true
    bond_timeout: 4.0
    attempt_respawn_reconnection: false
