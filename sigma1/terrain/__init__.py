"""What any height map is: positions, rasters, provenance, the interface and shading."""
