# ROPOD. Its bus numbers are not known: add ethercat_number to each drive.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: ropod
mass: 60.0  # kg; a guess
yaw_inertia: 3.8  # kg m^2; a guess
drive_defaults:
  swap_motors: true  # as on the one ROPOD of which a log is public; check yours
drives:
  - {name: front_left, x: 0.21, y: 0.21}
  - {name: rear_left, x: -0.21, y: 0.21}
  - {name: rear_right, x: -0.21, y: -0.21}
  - {name: front_right, x: 0.21, y: -0.21}
