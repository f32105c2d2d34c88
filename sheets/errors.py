"""What can be wrong with a file, and with one of its cells."""

SHOWN_LENGTH = 40


class SheetError(ValueError):
    """The file cannot be read as it stands. `setting` names the option that would settle it."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


class CellError(ValueError):
    """A cell cannot be read. The message follows the cell's text: “lots” *is not a number*."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


def quoted(text: str) -> str:
    shown = "".join(each if each.isprintable() else " " for each in text[:SHOWN_LENGTH])
    return f"“{shown}…”" if len(text) > SHOWN_LENGTH else f"“{shown}”"


def some_of(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
