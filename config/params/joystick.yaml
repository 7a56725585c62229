# The defaults of joystick:=true. Sections with these headings in your params_file override them.
# The launch file sets the type of twist, from enable_stamped_cmd_vel. See docs/nav2.md.
/**/joy:
  ros__parameters:
    device_id: 0
    deadzone: 0.1  # of full deflection, so that a worn stick at rest asks for nothing
    autorepeat_rate: 20.0  # Hz; a stick that is held still must keep its priority
    # It also repeats for a pad that is out of range, until the device is gone; see docs/nav2.md.

/**/teleop_twist_joy:
  ros__parameters:  # the button and the axes are kelo_tulip's
    require_enable_button: true
    enable_button: 5  # the dead man's switch
    axis_linear:
      x: 1
      y: 0
    axis_angular:
      yaw: 2  # on some pads this is a trigger, which rests at full deflection
    scale_linear:  # m/s at full deflection; the limits of hddc_node still apply
      x: 0.5
      y: 0.5
    scale_angular:  # rad/s
      yaw: 1.0

/**/twist_mux:
  ros__parameters:
    topics:
      joystick:
        topic: cmd_vel_joy
        timeout: 0.5  # s from the switch's release until navigation takes over
        priority: 100
      navigation:
        topic: cmd_vel
        timeout: 0.5
        priority: 10
