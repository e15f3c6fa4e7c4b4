"""Maps in today's forms: files for a GIS, and pictures."""
