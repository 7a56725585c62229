# Freddy, a two-armed mobile manipulator.
# Drives have the nominal KELOD105 sizes. Pivot offsets differ from robot to robot and are zero
# here: measure them before driving a real base.
name: freddy
mass: 100.0  # kg; a guess
yaw_inertia: 5.5  # kg m^2; a guess
drives:
  - {name: front_left, x: 0.188, y: 0.2075, ethercat_number: 2}
  - {name: rear_left, x: -0.188, y: 0.2075, ethercat_number: 10}
  - {name: rear_right, x: -0.188, y: -0.2075, ethercat_number: 6}
  - {name: front_right, x: 0.188, y: -0.2075, ethercat_number: 11}
