# KELO Robile with six drives. Its bus numbers are not known: add ethercat_number to each drive.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: robile6
mass: 110.0  # kg; a guess
yaw_inertia: 14.0  # kg m^2; a guess
drives:
  - {name: front_left, x: 0.233, y: 0.466}
  - {name: rear_left, x: -0.233, y: 0.466}
  - {name: rear_middle, x: -0.233, y: 0.0}
  - {name: rear_right, x: -0.233, y: -0.466}
  - {name: front_right, x: 0.233, y: -0.466}
  - {name: front_middle, x: 0.233, y: 0.0}
