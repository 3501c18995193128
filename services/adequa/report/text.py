"""Text from users' files."""


def printable(text: str) -> str:
    """With control codes spelt out, so that they cannot act on a terminal, reorder a line or break XML."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
