"""The errors that users' input can cause."""


class LexparseError(ValueError):
    """Input, an option or a model that cannot be used. The message says why."""


class OptionError(LexparseError):
    """The fault lies in a setting, not in a file."""


def error_at(source: str, line: int, cause: str) -> LexparseError:
    return LexparseError(f"{source}:{line}: {cause}")


def check_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(f"unknown {what} {value!r}; choose from {', '.join(choices)}")
