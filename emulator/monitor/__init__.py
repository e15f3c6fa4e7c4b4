"""The monitor: a machine to load, step, explain and wind back, and the commands that drive it."""
