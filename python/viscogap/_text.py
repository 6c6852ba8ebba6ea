"""Text for `print`."""

import sys
import unicodedata


def printable(text: str) -> str:
    """In what standard output can encode. Redirected on Windows, it has no Greek and no minus."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spelled(letter: str) -> str:
        greek = unicodedata.name(letter, "").partition("GREEK SMALL LETTER ")[2].lower()
        plain = greek or unicodedata.normalize("NFKC", letter).replace("−", "-")
        return plain.encode(encoding, "replace").decode(encoding)

    return "".join(each if each.encode(encoding, "ignore") else spelled(each) for each in text)
