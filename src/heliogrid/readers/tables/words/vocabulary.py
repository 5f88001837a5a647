"""The words of every language, from one file each in `languages/`.

A file holds `months` and these tables of regular expressions, in lower case and without accents:

- `words`: by name. Any pattern, here or in the code, may say `<name>` for those of all languages.
- `headings`: by role, a whole heading, in a list from the surest spelling. Spaces are ignored.
- `elements`: by role, what names it among other words.
- `units`: the words of units, by their English.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from itertools import zip_longest

_FILES = (files("heliogrid.readers.tables.words") / "languages").iterdir()
_LANGUAGES = [
    tomllib.loads(file.read_text("utf-8"))
    for file in sorted(_FILES, key=lambda file: file.name)
    if file.name.endswith(".toml")
]
_NAME = re.compile(r"(?<!\?P)<([a-z_]+)>")

MONTHS = {
    name: number
    for language in _LANGUAGES
    for number, names in enumerate(language.get("months", ()), 1)
    for name in names.split()
}
INITIALS = [
    "[{}]".format("".join(sorted({name[0] for name in MONTHS if MONTHS[name] == number})))
    for number in range(1, 13)
]
"""For each month, the letters that it may begin with."""


def folded(text: str) -> str:
    """Lower case, without accents or repeated spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("º", "°"))
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(text.lower().split())


def unaccented(text: str) -> str:
    """Without accents, and with every letter still in its place."""
    return text if text.isascii() else "".join(unicodedata.normalize("NFD", c)[0] for c in text)


def _table(name: str) -> dict[str, list]:
    merged: dict[str, list] = {}
    for language in _LANGUAGES:
        for key, entry in language.get(name, {}).items():
            merged.setdefault(key, []).append(entry)
    return merged


def _any_of(patterns: list[str] | tuple[str, ...]) -> str:
    joined = "|".join(filter(None, dict.fromkeys(patterns))).replace("\n", "") or "(?!)"
    return spelt_out("(?:{})".format(re.sub(r"(?<!\\)\((?!\?)", "(?:", joined)))


@cache
def _word(name: str) -> str:
    return _any_of(_table("words")[name])


def spelt_out(pattern: str) -> str:
    """A pattern with the words of all languages for each `<name>`. They add no groups."""
    return _NAME.sub(lambda found: _word(found[1]), pattern)


@cache
def phrase(pattern: str) -> re.Pattern[str]:
    """Such a pattern, compiled to match in any case."""
    return re.compile(spelt_out(pattern), re.IGNORECASE)


def patterns(table: str) -> dict[str, str]:
    return {key: _any_of(entries) for key, entries in _table(table).items()}


def heading_patterns() -> dict[tuple[str, int], str]:
    """By role and rank."""
    return {
        (role, rank): re.sub(r" \??", "", _any_of(spellings))
        for role, lists in _table("headings").items()
        for rank, spellings in enumerate(zip_longest(*lists, fillvalue=""))
    }


_UNITS = re.compile(
    "|".join(rf"\b(?P<{word}_>{own})\b" for word, own in patterns("units").items()), re.IGNORECASE
)


def units_in_english(text: str) -> str:
    return _UNITS.sub(lambda found: str(found.lastgroup)[:-1], unaccented(text))


@lru_cache(maxsize=4096)
def month_named(word: str) -> int | None:
    """The month that a name, or three letters or more of one, stands for."""
    start = folded(word).rstrip(".")
    found = {MONTHS[name] for name in MONTHS if len(start) > 2 and name.startswith(start)}
    return found.pop() if len(found) == 1 else None


def months_within(text: str) -> dict[str, int]:
    """The words of a title that are months. "Set" and "Mayo" are so only alone or by a number."""
    found = {}
    for word in re.finditer(r"[^\W\d_]{3,}", text):
        before, after = text[: word.start()], text[word.end() :]
        dated = phrase(r"\W*(<of>\W+)?(\d{4}|\d\d\W*$)").match(after)
        plain = dated or not re.search(r"[^\W\d]", before + after)
        month = month_named(word[0])
        if month and (plain or not phrase("<not_a_month>").fullmatch(folded(word[0]))):
            found[word[0]] = month
    return found
