# Every key of the first release. Never edit this file: all later releases must read it alike.
name: cart
mass: 74.5
yaw_inertia: 3.3
interface: eno1
limits:
  max_linear_velocity: 1.2
  max_angular_velocity: 1.1
  max_linear_acceleration: 0.4
  max_angular_acceleration: 0.5
  max_linear_deceleration: 0.9
  max_angular_deceleration: 1.0
drive_defaults:
  castor_offset: 0.01
drives:
  - name: front
    x: 0.233
    y: 0.1165
    wheel_diameter: [0.104, 0.106]
    track_width: 0.0775
    castor_offset: 0.012
    max_torque: 5.8
    max_speed: 30.0
    pivot_offset: -2.5
    ethercat_number: 3
    model: KELOD105
    torque_constant: 0.3
    left_sign: -1
    right_sign: 1
    pivot_joint: p
    left_wheel_joint: l
    right_wheel_joint: r
  - {name: rear, x: -0.233, y: -0.1165, ethercat_number: 5}
  - {x: 0.0, y: 0.5, model: KD108}
  - {x: 0.0, y: -0.5, model: KD165}
