"""``hddc_robot``: the nodes ``hddc_driver`` and ``hddc_solver``, as clients of one loop."""
