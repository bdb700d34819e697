"""Numbers as people read them. Every message, table and label takes its digits from here."""


def number(value: float, digits: int = 4, sign: str = "") -> str:
    """Write a value with this many significant digits. With a `sign` of "+" it always has one."""
    return f"{value:{sign}.{digits}g}"


def as_given(value: float) -> str:
    """Write a value that a user typed, or a limit, with all the digits that it may have."""
    return number(value, 6)


def percent(share: float, decimals: int = 0, sign: str = "") -> str:
    """Write a share of 1 in per cent."""
    return f"{share:{sign}.{decimals}%}"
