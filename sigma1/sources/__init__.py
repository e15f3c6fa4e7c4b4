"""Modern terrain to make sheets from: elevation files, and the demo's synthetic relief."""
