"""The base of every error that we raise. It lives here so that `words` can stand alone."""


class OdraError(Exception):
    """Bad input or a refused action. The message names the place and the remedy."""


class WordError(OdraError, ValueError):
    """A value that the machine's words cannot hold, or bytes that are not words."""
