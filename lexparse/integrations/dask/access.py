"""How storage is reached: the user's options for fsspec, and the number of retries."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import fsspec

from lexparse.errors import OptionError

_SIDES = ("input", "output")
_ALWAYS_TEXT = ("key", "secret", "token", "password", "username", "user", "account_key", "profile")
_SAME_PROTOCOL = {"https": "http", "s3a": "s3", "gcs": "gs", "az": "abfs", "ssh": "sftp"}


def protocols_of(url: str) -> list[str]:
    """List the protocol of each link in a chain such as `zip://a.txt::s3://bucket/all.zip`."""
    known = fsspec.available_protocols()
    return [link.partition("://")[0] if "://" in link or link in known else "file" for link in url.split("::")]


def _value(key: str, text: str) -> Any:
    """Read an option's value as JSON if it is JSON. A secret stays text, since a password of digits is no number."""
    if key in _ALWAYS_TEXT:
        return text
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text


class Access(NamedTuple):
    options: Sequence[str] = ()  # each is [input.|output.][PROTOCOL.]KEY=VALUE, where dots in KEY nest
    retries: int = 0

    def check(self) -> None:
        for number, option in enumerate(self.options, 1):
            key, equals, _ = option.partition("=")
            if not equals or not all(key.split(".")):  # not quoted, since it may be a secret
                raise OptionError(f"storage option {number} is not KEY=VALUE, such as s3.anon=true")

    def arguments(self, url: str, side: str) -> dict[str, dict[str, Any]]:
        """Gather the options for `url_to_fs`, by protocol. One that names none is for the chain's last link."""
        protocols, arguments = protocols_of(url), dict[str, Any]()
        for option in self.options if "://" in url else ():
            key, _, text = option.partition("=")
            names = key.split(".")
            if len(names) > 1 and names[0] in _SIDES and names.pop(0) != side:
                continue
            targets = protocols[-1:]
            if len(names) > 1 and names[0] in (*fsspec.available_protocols(), *protocols):
                named = names.pop(0)
                targets = [one for one in protocols if _SAME_PROTOCOL.get(one, one) == _SAME_PROTOCOL.get(named, named)]
            for protocol in targets:
                table = arguments.setdefault(protocol, {})
                for name in names[:-1]:
                    if not isinstance(table := table.setdefault(name, {}), dict):
                        raise OptionError(f"the storage option {name} has both a value and keys of its own")
                table[names[-1]] = _value(names[-1], text)
        return arguments
