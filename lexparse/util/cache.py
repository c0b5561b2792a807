"""The folder for what can be fetched or computed again."""

import os
from pathlib import Path


def cache_folder(*names: str) -> Path:
    """Return a folder within the cache. It may not exist yet."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("LEXPARSE_CACHE") or user_cache_path("lexparse"), *names)
