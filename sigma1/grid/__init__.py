"""The grid maps of report §4 and §5: sheets of heights at regular nodes, with peaks between."""
