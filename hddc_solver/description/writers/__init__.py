"""Platforms as files: YAML, URDF, and what Gazebo and ros2_control need."""
