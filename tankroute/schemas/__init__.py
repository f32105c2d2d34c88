"""JSON Schemas of the file formats, for editors and other programs. The readers do not use them."""

from importlib import resources

SCHEMA_FILES = {kind: f"{kind}-1.schema.json" for kind in ("problem", "plan", "stock")}


def schema_text(kind: str) -> str:
    return (resources.files(__name__) / SCHEMA_FILES[kind]).read_text(encoding="utf-8")
