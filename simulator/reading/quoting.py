"""Messages repeat a user's own words through this module."""


def quoted(value: object) -> str:
    """Quote a value on one short line, with no control characters."""
    text = str(value)
    text = text if len(text) <= 70 else text[:70] + "…"
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return f'"{text}"' if isinstance(value, str) else text
