"""Planning a radio-relay network: its sites, masts and channels. `radio` does the physics.

The report's title promises this, and its text stops at the map, so all of it is our addition.
"""
