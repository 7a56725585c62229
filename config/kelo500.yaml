# KELO 500.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: kelo500
mass: 60.0  # kg; a guess
yaw_inertia: 2.8  # kg m^2; a guess
drives:
  - {name: front_left, x: 0.175, y: 0.1605, ethercat_number: 2}
  - {name: rear_left, x: -0.175, y: 0.1605, ethercat_number: 3}
  - {name: rear_right, x: -0.175, y: -0.1605, ethercat_number: 5}
  - {name: front_right, x: 0.175, y: -0.1605, ethercat_number: 6}
