"""The archivist's toolkit: examining, taking apart and decoding what the media hold."""
