"""Progress for a search, which cannot know how long it will be."""

from itertools import count

from emulator.host.progress import Progress


def counting(progress: Progress) -> Progress:
    """A `Progress` that passes on only how often it has been called."""
    steps = count(1)
    return lambda done, total: progress(next(steps), 0)
