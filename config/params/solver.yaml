# A start for your own parameter file; docs/parameters.md lists every parameter.
# Entries under /** apply in any namespace, and reach hddc_sim too.
/**:
  ros__parameters:
    mode: effort  # wheel commands in N m; or velocity, in rad/s
    # platform: /path/to/robot.yaml
    # enable_stamped_cmd_vel: true  # for Nav2 on Kilted and later
    # max_linear_velocity: 0.5  # m/s; replaces the limit in the platform file
