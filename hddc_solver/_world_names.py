"""The names in ``sim.WORLDS``, for help texts and declarations that must load without MuJoCo."""

WORLD_NAMES = ("flat", "slope", "sill", "arm", "crate", "filtered", "worn", "late")
