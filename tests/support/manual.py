import re

from tests.support.installation import ROOT


def example(page, language):
    """Return the page's one block of code in this language."""
    manual = (ROOT / "docs" / page).read_text(encoding="utf-8")
    (text,) = re.findall(rf"```{language}\n(.*?)```", manual, re.S)
    return text
