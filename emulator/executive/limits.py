"""How much a program may write. All of it is held in the host's memory until the program ends."""

from emulator.executive.transfer import Refusal
from emulator.processor.stops import Reason

MOST_RECORDS = 500_000
"""Lines, cards or blocks on one device. A reel of tape had room for about 50,000."""
MOST_CHARACTERS = 200_000_000
"""Three reels, or three of the largest disks. A tape of this length is one that we can read."""


def check_limit(device: str, records: int, characters: int) -> None:
    """Stop the program if a device would hold too much."""
    if records > MOST_RECORDS or characters > MOST_CHARACTERS:
        raise Refusal(
            f"{device} is full, at {MOST_RECORDS:,} records or {MOST_CHARACTERS:,} characters; "
            "check that the loop that writes it ends, or divide the work between runs",
            Reason.OUTPUT_LIMIT,
        )
