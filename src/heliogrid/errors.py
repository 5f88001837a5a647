"""The one exception and the one warning that heliogrid raises about its input."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class HeliogridError(ValueError):
    """Input that cannot be used. The message names the cause and the mend."""


class HeliogridWarning(UserWarning):
    """A result was produced, but something about it needs the user's attention."""


def warn(message: str) -> None:
    warnings.warn(message, HeliogridWarning, stacklevel=3)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name before errors raised by code that does not know about files."""
    try:
        yield
    except HeliogridError as error:
        if str(error).startswith(f"{source}: ") or re.match(
            r"[^:']*\.\w{2,7}( and \d+ more)?: ", str(error)
        ):  # it names its file already
            raise
        raise HeliogridError(f"{source}: {error}") from error
