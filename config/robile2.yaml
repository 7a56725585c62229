# KELO Robile with two drives. It also stands on passive castors.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: robile2
mass: 40.0  # kg; a guess
yaw_inertia: 1.8  # kg m^2; a guess
drives:
  - {name: front_left, x: 0.233, y: 0.1165, ethercat_number: 5}
  - {name: front_right, x: 0.233, y: -0.1165, ethercat_number: 3}
