"""The drives of a base on any back end: states, limits and brakes. It has no public names."""
