"""Small dumps, tapes and listings that are easy to misread."""

from pathlib import Path

FAULTS = Path(__file__).parent / "faults"
