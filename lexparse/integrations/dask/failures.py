"""Telling failures that may pass from those that will not, whichever library raised them, and trying again."""

import errno
import ftplib
import random
import re
import tarfile
import time
import warnings
import zipfile
import zlib
from collections.abc import Callable
from typing import TypeVar

from lexparse.errors import LexparseError

T = TypeVar("T")

FIRST_PAUSE = 0.5  # seconds; each later one is twice as long
_LONGEST_PAUSE = 30
_LASTING = (
    *(FileNotFoundError, FileExistsError, PermissionError, IsADirectoryError, NotADirectoryError, ftplib.error_perm),
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error),
    *(NotImplementedError, ImportError, TypeError, ValueError, LookupError, AttributeError),
)
_LASTING_NAMES = ("NoCredentialsError", "PartialCredentialsError", "ParamValidationError")  # botocore's
_LASTING_CODES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.ENAMETOOLONG)
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_PASSWORD = re.compile(r"(://[^/:@\s]*):[^/\s]*@")


class StorageError(Exception):
    """Storage has failed, retries and all. It is no `LexparseError` or `OSError`, which readers take for bad input."""

    def __init__(self, message: str, *, is_missing: bool = False, may_pass: bool = False) -> None:
        super().__init__(without_password(message))
        self.is_missing, self.may_pass = is_missing, may_pass


def without_password(text: str) -> str:
    return _PASSWORD.sub(r"\1@", text)


def _true_cause(error: BaseException) -> BaseException:
    """Find the error behind a "missing file", which is what fsspec makes of any failed HTTP request for a size."""
    cause = error.__cause__
    is_request = type(cause).__module__.startswith(("aiohttp", "asyncio")) or isinstance(cause, TimeoutError)
    return cause if cause and is_request and isinstance(error, FileNotFoundError) else error


def _status(error: BaseException) -> int | None:
    status = getattr(error, "status", None)
    return status if isinstance(status, int) else None


def may_pass(error: BaseException) -> bool:
    """Tell whether a retry may help. For an unknown error it may: a needless retry costs less than a rerun."""
    error = _true_cause(error)
    if status := _status(error):
        return status in _PASSING_STATUSES
    if isinstance(error, (StorageError, *_LASTING)) or type(error).__name__ in _LASTING_NAMES:
        return False
    return getattr(error, "errno", None) not in _LASTING_CODES


def cause_of(error: BaseException) -> str:
    error = _true_cause(error)
    if isinstance(error, LexparseError | StorageError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, NotImplementedError):
        return "this kind of storage cannot do that"
    if status := _status(error):
        return f"HTTP {status} {getattr(error, 'message', '')}".rstrip()
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    if isinstance(error, FileNotFoundError) and " " not in str(error):  # it holds only the path
        return "No such file or directory"
    if isinstance(error, OSError | ftplib.Error) and str(error):
        return without_password(str(error))
    if isinstance(error, EOFError) and not str(error):  # ftplib's
        return "the connection was closed"
    return without_password(f"{type(error).__name__}: {error}".removesuffix(": "))


def pause(earlier_failures: int) -> None:
    # Partly by chance, so that workers that failed together do not come back together.
    time.sleep(min(FIRST_PAUSE * 2**earlier_failures, _LONGEST_PAUSE) * random.uniform(0.75, 1.25))


def retried(action: Callable[[], T], name: str, retries: int, reset: Callable[[], None]) -> T:
    """Return the result of `action`, or raise a `StorageError` about `name`. `reset` runs before each retry."""
    failures = 0
    while True:
        try:
            return action()
        except StorageError:
            raise
        except Exception as error:
            message = without_password(f"{name}: {cause_of(error)}")
            if not may_pass(error):
                cause = _true_cause(error)
                is_missing = isinstance(cause, FileNotFoundError) or _status(cause) == 404
                raise StorageError(message, is_missing=is_missing) from error
            reset()
            if failures == retries:
                raise StorageError(message + f" (tried {retries + 1} times)" * bool(retries), may_pass=True) from error
        warnings.warn(f"{message}; trying again", stacklevel=1)
        pause(failures)
        failures += 1
