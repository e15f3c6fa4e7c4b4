"""Names as words, so that capitals, Polish accents and punctuation do not matter."""

import re
import unicodedata


def plain_words(text: str) -> list[str]:
    """`["dlugosc", "km"]` for `Długość [km]`."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return re.findall(r"[^\W\d_]+", "".join(c for c in plain if not unicodedata.combining(c)))
