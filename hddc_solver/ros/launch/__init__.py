"""The bodies of the launch files. Only `_agreement` loads without launch_ros."""
