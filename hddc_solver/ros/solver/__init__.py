"""``hddc_node``: the Controller as a lifecycle node."""
