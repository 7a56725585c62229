# Eddie as modelled in secorolab/eddie_description, for secorolab/eddie_gazebo. Not the real robot:
# the model's castor offset is 0.8 mm where the drives have 10 mm, so its castors turn reluctantly.
name: eddie_gazebo
mass: 115.0  # kg; a guess, from the model's 96.5 without arms
yaw_inertia: 6.0  # kg m^2; a guess, from its 4.9 without arms
drive_defaults:
  track_width: 0.081
  castor_offset: 0.0008
  right_sign: -1
drives:
  - name: front_left
    x: 0.2084
    y: 0.178
    pivot_joint: eddie_front_left_drive_pivot_joint
    left_wheel_joint: eddie_front_left_drive_l_wheel_joint
    right_wheel_joint: eddie_front_left_drive_r_wheel_joint
  - name: rear_left
    x: -0.2072
    y: 0.178
    pivot_joint: eddie_rear_left_drive_pivot_joint
    left_wheel_joint: eddie_rear_left_drive_l_wheel_joint
    right_wheel_joint: eddie_rear_left_drive_r_wheel_joint
  - name: rear_right
    x: -0.2084
    y: -0.178
    pivot_joint: eddie_rear_right_drive_pivot_joint
    left_wheel_joint: eddie_rear_right_drive_l_wheel_joint
    right_wheel_joint: eddie_rear_right_drive_r_wheel_joint
  - name: front_right
    x: 0.2072
    y: -0.178
    pivot_joint: eddie_front_right_drive_pivot_joint
    left_wheel_joint: eddie_front_right_drive_l_wheel_joint
    right_wheel_joint: eddie_front_right_drive_r_wheel_joint
