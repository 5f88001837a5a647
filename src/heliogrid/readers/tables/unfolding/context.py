"""What titles leave unsaid, from the names of sheets and files and from the other blocks."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePath

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.layout.blocks import Survey
from heliogrid.readers.tables.layout.rows import as_numbers
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.words.elements import OTHER
from heliogrid.readers.tables.words.titles import Facts, read_title
from heliogrid.readers.tables.words.vocabulary import folded

UNNAMED = "unnamed"
"""The element of a block that names none, where others in its file do."""

_BRIGHTEST_HOURS = (8.5, 13)  # a record's highest value: too much for kWh, and too little for MJ
_SAMPLE = 400  # rows


@dataclass(frozen=True)
class _Section:
    facts: Facts
    sheet: Facts
    file: Facts
    survey: Survey

    @property
    def sources(self) -> tuple[Facts, Facts, Facts]:
        return self.facts, self.sheet, self.file


def complete(surveys: list[Survey], listed: set[str], request: Request) -> None:
    """Add to each section's facts. `listed` holds the keys of the stations with positions."""
    sections = [
        _Section(facts, _name(each.sheet.name), _name(PurePath(each.sheet.file).stem), each)
        for each in surveys
        for facts in each.sections.facts
    ]
    _date(sections)
    _name_stations(sections, listed, request)
    by_file = defaultdict(list)
    for section in sections:
        by_file[section.survey.sheet.file].append(section)
    for own in by_file.values():
        _name_elements(own, len(by_file) > 1, request)


def station_key(text: str) -> str:
    """Names match whatever their case, accents and punctuation, and numbers whatever zeros lead."""
    words = folded(text).removesuffix(".0")
    return "".join(filter(str.isalnum, words)).lstrip("0") or words


def _name(text: str) -> Facts:
    return read_title(text.replace("_", " ")) | {"whole": text}


def _date(sections: list[_Section]) -> None:
    """A year that nothing labels counts where the blocks differ by it, or where days need one."""
    for role in ("year", "month"):
        for section in sections:
            found = (s.get(key) for s in section.sources for key in (role, f"loose {role}"))
            if text := next(filter(None, found), None):
                section.facts[f"loose {role}"] = text
    varied = len({section.facts.get("loose year") for section in sections} - {None}) > 1
    for section in sections:
        facts, named = section.facts, section.sheet.get("year")
        if "loose year" in facts and (varied or named):
            facts["year"] = facts["loose year"]
        if named and facts["year"] != named and len(section.survey.sections.facts) == 1:
            facts["year in dispute"] = (
                f"the title of sheet '{section.survey.sheet.name}' gives the year {facts['year']}"
            )


def _name_stations(sections: list[_Section], listed: set[str], request: Request) -> None:
    """A station that no label names is named by whatever is listed, or differs between blocks."""
    nameless = [each for each in sections if not each.facts.keys() & {"station", "number"}]
    # With --lat, the user says that the files are of one station.
    levels = 2 if request.lat is not None else 3
    varied = [
        level
        for level in range(levels)
        if len({station_key(s.sources[level].get("loose station", "")) for s in sections} - {""})
        > 1
    ]
    for section in nameless:
        names = [s.get(key, "") for s in section.sources for key in ("loose station", "whole")]
        known = next((name for name in names if name and station_key(name) in listed), None)
        guesses = (section.sources[level].get("loose station") for level in varied)
        if name := known or next(filter(None, guesses), None):
            section.facts["station" if known else "guess"] = name


def _name_elements(sections: list[_Section], among_files: bool, request: Request) -> None:
    misnamed = not among_files and _are_hours(sections[0], request)
    for section in sections:
        facts, sheet, file = section.sources
        # A file's name may tell of the study rather than of the values.
        brief = among_files or len(file["whole"].replace("_", " ").split()) < 3
        brief = brief and not misnamed
        for source in (sheet, file if brief else {}):
            for key, text in source.items():
                if key in ("element", "title") or key.startswith("units"):
                    facts.setdefault(key, text)
        if file.get("element") == "sunshine":
            facts["title of the file"] = file["whole"]
        for role in request.named([facts.get("title", ""), sheet["whole"]]):
            facts["element"] = role
    named = [each.facts for each in sections if "element" in each.facts]
    elements = {facts["element"] for facts in named}
    for facts in (each.facts for each in sections if "element" not in each.facts):
        # Only the first of a workbook's stations or years may have the title.
        twin = any(_setting(facts) == _setting(other) for other in named)
        if len(elements) == 1 and not twin and elements != {OTHER}:
            told = {k: v for k, v in named[0].items() if k == "element" or k.startswith("units")}
            facts |= told | facts
        elif named and (twin or elements != {OTHER}):
            facts["element"] = UNNAMED if "sunshine" in elements else ""


def _are_hours(section: _Section, request: Request) -> bool:
    """Whether a file named for radiation holds the sunshine from which that is to be estimated."""
    stated = request.radiation_units or "units of radiation" in section.file
    if stated or section.file.get("element") != "radiation":
        return False
    sheet, most = section.survey.sheet, 0.0
    for block in (block for block in section.survey.blocks[:1] if block.axes.across):
        columns = [sheet.columns[each.index] for each in block.axes.fields[:31]]
        values = as_numbers(columns, block.rows.values[:_SAMPLE])
        most = values[values < 99].max(initial=0) if values.size >= 12 else 0
    return bool(request.units) or _BRIGHTEST_HOURS[0] < most < _BRIGHTEST_HOURS[1]


def _setting(facts: Facts) -> list[str | None]:
    return [facts.get(key) for key in ("station", "number", "guess", "loose year", "loose month")]


def check_year(facts: Facts) -> None:
    if dispute := facts.get("year in dispute"):
        raise HeliogridError(f"{dispute}. Mend the title or the sheet's name.")
