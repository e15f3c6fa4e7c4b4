"""Users' tables of points: their formats, and which columns hold what."""
