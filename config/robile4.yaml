# KELO Robile with four drives.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: robile4
mass: 74.0  # kg; a guess
yaw_inertia: 3.3  # kg m^2; a guess
drives:
  - {name: front_left, x: 0.233, y: 0.1165, ethercat_number: 3}
  - {name: rear_left, x: -0.233, y: 0.1165, ethercat_number: 5}
  - {name: rear_right, x: -0.233, y: -0.1165, ethercat_number: 7}
  - {name: front_right, x: 0.233, y: -0.1165, ethercat_number: 9}
