"""Building, opening and querying a map on a disk."""
