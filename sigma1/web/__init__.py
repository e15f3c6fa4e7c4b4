"""The explorer that `sigma1 serve` shows. A module here answers each view in `static/`."""
