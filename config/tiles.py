import re

from django.core.exceptions import ImproperlyConfigured

TILE_URL = re.compile(r"(https?://(?:\{s\}\.)?[\w.-]+(?::\d+)?)?/(?!/).*\{z\}.*")


def tile_sources(url: str) -> list[str]:
    """Return what the content security policy must allow for map tiles to load from `url`."""
    if not url:
        return []
    if not (match := TILE_URL.fullmatch(url)):
        raise ImproperlyConfigured(
            f"TANKROUTE_TILE_URL is {url!r}; use an address such as "
            "https://tiles.example.com/{z}/{x}/{y}.png, or leave it empty for no tiles."
        )
    return [match[1].replace("{s}", "*")] if match[1] else []
