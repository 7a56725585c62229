"""What the base does: its twist and pose, the sensors' noise and bias, and the loop's delay."""
