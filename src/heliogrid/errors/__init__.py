"""The one exception and the one warning that heliogrid raises about its input."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from heliogrid.errors.wording import mends_in, own_frames, worded


class _Worded(Exception):
    def __init__(self, statement: str = "") -> None:
        super().__init__(worded(statement))
        self.statement = statement

    @property
    def mends(self) -> list[tuple[str, object]]:
        """Each option that the message names, as a keyword and its value, or None for no value."""
        return mends_in(self.statement)


class HeliogridError(_Worded, ValueError):
    """Input that cannot be used. The message names the cause and the mend.

    The mend is in the caller's words: `scale=0.1` in Python, and `--scale 0.1` on the command line.

    Parameters
    ----------
    statement : str, default ""
        The message, with its options written as flags.

    Examples
    --------
    >>> import heliogrid as hg
    >>> try:
    ...     hg.fit("onne", degree=7)
    ... except hg.HeliogridError as error:
    ...     print(error, error.mends)
    `degree` is 7. Use 1, 2 or 3. [('degree', None)]
    """


class HeliogridWarning(_Worded, UserWarning):
    """A result was produced, but something about it needs the user's attention.

    Parameters
    ----------
    statement : str, default ""
        The message, with its options written as flags.

    Examples
    --------
    To stop a script at any of them:

    >>> import warnings, heliogrid as hg
    >>> with warnings.catch_warnings(action="error", category=hg.HeliogridWarning):
    ...     result = hg.estimate("onne")
    """


def warn(message: str) -> None:
    """Warn at the line that called heliogrid."""
    depth, _ = list(own_frames())[-1]
    warnings.warn(HeliogridWarning(message), stacklevel=depth + 1)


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
        named = HeliogridError(f"{source}: {error}")
        named.statement = f"{source}: {error.statement}"
        raise named from error
