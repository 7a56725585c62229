# KELO Robile with one drive. It also stands on passive castors.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: robile1
mass: 25.0  # kg; a guess
yaw_inertia: 1.0  # kg m^2; a guess
drives:
  - {name: front, x: 0.233, y: 0.0, ethercat_number: 3}
