from typing import NamedTuple

Fix = tuple[str, str]  # a link's text and address


class Finding(NamedTuple):
    title: str
    text: str
    fixes: list[Fix]
