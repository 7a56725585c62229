/**:
  ros__parameters:
    num_wheels: 2
    device: eth3
    vlin_max: 0.7
    wheel_models:
      wide: {diameter: 0.12, wheeldistance: 0.1, casteroffset: 0.02, velocitylimit: 20.0}
    wheel0:
      ethercat_number: 4
      x: 0.3
      y: 0.2
      a: 1.25
      reverse_velocity: 1
    wheel1:
      ethercat_number: 2
      x: -0.3
      y: -0.2
      a: -0.5
      model: wide
base:
  ros__parameters:
    va_dec_max: 0.6
