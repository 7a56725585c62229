# What an omnidirectional base changes in nav2_bringup's nav2_params.yaml, on Jazzy and Kilted.
# This is not a whole configuration: set these values in your copy of that file. See docs/nav2.md.
# Nav2 limits x and y singly and hddc_node their length, so 0.4 and 0.3 m/s make its 0.5 m/s.
amcl:
  ros__parameters:
    robot_model_type: nav2_amcl::OmniMotionModel
    base_frame_id: base_link

controller_server:
  ros__parameters:
    min_y_velocity_threshold: 0.001  # m/s; slower sideways odometry counts as zero
    FollowPath:  # the MPPI controller
      motion_model: Omni
      vx_max: 0.4  # m/s
      vx_min: -0.4
      vy_max: 0.3
      wz_max: 1.0  # rad/s
      ax_max: 0.6  # m/s^2
      ax_min: -0.6
      ay_max: 0.5
      ay_min: -0.5
      az_max: 1.5  # rad/s^2

velocity_smoother:
  ros__parameters:  # x, y and yaw; Nav2's own file allows no y
    max_velocity: [0.4, 0.3, 1.0]
    min_velocity: [-0.4, -0.3, -1.0]
    max_accel: [0.6, 0.5, 1.5]
    max_decel: [-0.6, -0.5, -1.5]

collision_monitor:
  ros__parameters:
    base_frame_id: base_link
