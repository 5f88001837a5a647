"""A message in its caller's words.

A message states each mend once, in the shortest notation that there is: `--option value`. The
command line prints that as it stands. For a caller in Python it becomes a keyword of the function
that they called, or a call of the function that has that keyword.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_PACKAGE = __name__.partition(".")[0]
_KEYWORDS = {
    "from": "derive_from",
    "column": "columns",
    "input": "radiation",
    "sunshine": "sunshine_grid",
    "covariate": "covariates",
    "output": "path",
    "diffuse": "correlation",
}
"""For the flags that are not their keyword with dashes."""
_FUNCTIONS = {"grid": "grid_stations", "models": "list_models", "map": "plot_map"}
_FUNCTIONS |= {"geometry": "plot_geometry", "clearsky": "clear_sky"}
_TAKE_SUNSHINE = ("estimate", "grid_stations", "calibrate", "fit", "compare")

# A plain word after a flag is its value only if the flag takes words, and the word is not prose.
_TAKE_WORDS = (
    "aggregate|by|compression|correlation|date-order|day|form|from|method|per|period|quantity"
    "|slope|system|transposition|units|zones"
)
_PROSE = (
    "and|or|if|is|in|to|for|from|with|as|does|has|goes|needs|takes|gives|lies?|names|picks|says"
    "|sets|applies|instead|only"
)
_VALUE = (
    r"'[^']*'(?! is)|-?\d(?:[\d.,:/-]*\d)?(?![\w%])|%|[A-Z]\w*(?:[|,]\w+)*(?![\w/=])"
    r"|\w+[=/|](?:[\w#%/|:.-]*[\w#%])"
)
_MEND = re.compile(
    rf"(?<![\w-])--(?:(?P<wordy>{_TAKE_WORDS}) (?P<word>(?!(?:{_PROSE})\b)[a-z][\w.-]*(?<!\.)"
    rf"(?![\w/=|]))|(?P<flag>[a-z]+(?:-[a-z]+)*)(?: (?P<value>{_VALUE}))?)"
)
_COMMAND = re.compile(r"`heliogrid (\w+)([^`]*)`")

# One for the process, since dask's threads share no context with the command that started them.
_as_flags = [False]


@contextmanager
def in_flags(wanted: bool = True) -> Iterator[None]:
    """Leave the mends as the command line takes them."""
    _as_flags.append(wanted)
    try:
        yield
    finally:
        _as_flags.pop()


def own_frames() -> Iterator[tuple[int, FrameType]]:
    """The calls of heliogrid that are under way, innermost first, each with its depth."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None:
        own = frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE
        if own and frame.f_code.co_name != "<module>":
            yield depth, frame
        frame, depth = frame.f_back, depth + 1


def mends_in(statement: str) -> list[tuple[str, object]]:
    return [_mend(found) for found in _MEND.finditer(statement)]


def worded(statement: str) -> str:
    return statement if _as_flags[-1] else in_python(statement)


def in_python(statement: str) -> str:
    text = _COMMAND.sub(_as_call, statement)
    return _MEND.sub(_as_argument, text) if "--" in text else text


def _mend(found: re.Match[str]) -> tuple[str, object]:
    flag, text = found["wordy"] or found["flag"], found["word"] or found["value"]
    keyword = _KEYWORDS.get(flag, flag.replace("-", "_"))
    if text is None:
        return keyword, None
    text = text.strip("'")
    if keyword == "columns" and "=" in text:
        return keyword, dict([text.split("=", 1)])
    if keyword not in ("date", "start", "end") and re.fullmatch(r"-?\d+(\.\d+)?", text):
        return keyword, float(text) if "." in text else int(text)
    return keyword, text


def _assigned(keyword: str, value: object) -> str:
    blank = isinstance(value, str) and len(value) > 2 and value.isupper() and "/" not in value
    return f"{keyword}={'…' if blank or value is None else repr(value)}"


def _as_call(found: re.Match[str]) -> str:
    if found[2].startswith(" --aggregate "):
        return f"`aggregate(…, {found[2].split()[1]!r})`"
    arguments = "".join(f", {_assigned(*mend)}" for mend in mends_in(found[2]))
    return f"`{_FUNCTIONS.get(found[1], found[1])}{f'(…{arguments})' * bool(arguments)}`"


def _as_argument(found: re.Match[str]) -> str:
    keyword, value = _mend(found)
    frames = [frame for _, frame in own_frames() if ".errors" not in frame.f_globals["__name__"]]
    called = frames[-1].f_code.co_name if frames else ""
    own = inspect.getargs(frames[-1].f_code) if frames else inspect.Arguments([], None, None)
    if keyword in own.args or own.varkw:
        return f"`{keyword}`" if value is None else _assigned(keyword, value)
    if keyword == "aggregate":
        return "`aggregate`" if value is None else f"aggregate(…, {value!r})"
    readers = ["open_sunshine", "open_radiation"][:: 1 if called in _TAKE_SUNSHINE else -1]
    in_table = any(".tables." in frame.f_globals["__name__"] for frame in frames)
    readers.insert(0 if in_table else 2, "read_stations")
    package = sys.modules[_PACKAGE]
    for name in (*readers, *package.__all__):
        function = getattr(package, name, None)
        if inspect.isfunction(function) and keyword in inspect.signature(function).parameters:
            return f"{name}(…, {_assigned(keyword, value)})"
    return found[0]
