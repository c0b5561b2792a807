"""Progress bars, which go to standard error and stay sparse in a log."""

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tqdm import tqdm

_SHARE_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"


def progress_bar(title: str, shown: bool = True, **counting: Any) -> "tqdm[Any]":
    """Make a progress bar. It counts shares of 1, unless `counting` gives tqdm a total and a unit."""
    from tqdm import tqdm

    # Shares may add up to a little over 1, which tqdm would warn of.
    counting = counting or {"total": 1 + 1e-6, "bar_format": _SHARE_LAYOUT}
    interval = 0.2 if sys.stderr.isatty() else 15
    return tqdm(desc=title, mininterval=interval, maxinterval=60, disable=not shown, **counting)
