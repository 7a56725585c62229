# For robot_localization's ekf_node. Append it to your params_file; see docs/nav2.md.
/**/hddc_solver:
  ros__parameters:
    enable_odom_tf: false  # the filter publishes odom -> base_link
    geometry_error: 0.01  # rad, or 1 % of the wheel sizes; widens the pose covariance on odom

/**/ekf_filter_node:
  ros__parameters:
    frequency: 50.0  # Hz, the node's publish_rate
    two_d_mode: true
    publish_tf: true
    odom_frame: odom
    base_link_frame: base_link
    world_frame: odom
    # Only the twist: the pose is its integral, and would count the same wheels twice.
    odom0: odom
    odom0_config: [false, false, false,  # x, y, z
                   false, false, false,  # roll, pitch, yaw
                   true, true, false,    # their rates: vx, vy, vz
                   false, false, true,   # of roll, pitch and yaw
                   false, false, false]  # ax, ay, az
    # Add your other sensors here. Leave out hddc_driver's imu, which is part of odom already.
