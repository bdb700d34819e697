"""A user's own words, as a message repeats them."""


def quoted(value: object) -> str:
    """On one line, short, and with no control characters."""
    text = str(value)
    text = text if len(text) <= 70 else text[:70] + "…"
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return f'"{text}"' if isinstance(value, str) else text
