"""What is asked of the base: fresh commands, the states, and the ramp with its limits."""
