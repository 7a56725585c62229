"""Platforms from files: ours, kelo_tulip's, airo-tulip's and URDF."""
