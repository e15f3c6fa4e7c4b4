"""The base map that all our maps are drawn on: relief, borders, names, scale and legend."""
