"""Storage media: the disk's geometry, its image file and its catalogue."""
