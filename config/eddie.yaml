# Eddie, a two-armed mobile manipulator.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: eddie
mass: 100.0  # kg; a guess
yaw_inertia: 5.8  # kg m^2; a guess
board_commands: {1: 0x20}  # the power board also powers the arms
drives:
  - {name: front_left, x: 0.195, y: 0.21, ethercat_number: 3}
  - {name: rear_left, x: -0.195, y: 0.21, ethercat_number: 4}
  - {name: rear_right, x: -0.195, y: -0.21, ethercat_number: 6}
  - {name: front_right, x: 0.195, y: -0.21, ethercat_number: 7}
