"""The simulation's choices, for help texts and declarations that must load without it."""

ENGINE_NAMES = ("mujoco", "gazebo")
WORLD_NAMES = ("flat", "slope", "sill", "arm", "crate", "filtered", "worn", "late", "hard")
