"""An off-grid system on one A4 page: the answer, the trade of array and battery, the months."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from heliogrid.plots.figures import COLOURS, INK, house_style, numbers_in
from heliogrid.reports.a4 import GREY, SUN, TEXT, TINT, Page
from heliogrid.reports.phrases import unbroken
from heliogrid.reports.systems import text
from heliogrid.reports.systems.sized import Sized
from heliogrid.reports.systems.words import SystemPhrases

_ANSWER_WIDTH = 78  # letters
_LABELS, _ROW = 1.2, 0.195  # inches
_TALLEST = 2.5  # times the array of the answer: the curve soars as the battery runs short


def draw_page(found: Sized, words: SystemPhrases) -> Figure:
    with house_style():
        page, half = Page(), TEXT / 2
        page.heading(words.say("offgrid"), *text.heading(found, words))
        y = 1.02
        for line in textwrap.wrap(unbroken(text.answer(found, words)), _ANSWER_WIDTH):
            page.write(0, y, line, 11)
            y += 0.2
        page.headlines(y - 0.04, text.headlines(found, words))
        y = page.paragraph(0, y + 1.12, text.remarks(found, words), 8) + 0.18
        titles = words.say("pairs", words.percent(found.request.unmet)), words.say("by_months")
        for x, title, draw in zip((0, half + 0.1), titles, (_trade, _months), strict=True):
            page.write(x, y, title, 8.5, weight="bold")
            draw(page.axes(x + 0.5, y + 0.3, half - 0.6, 1.45), found, words)
        y = _table(page, y + 2.25, found, words)
        page.notes(y + 0.3, text.notes(found, words), 7.3)
        page.footer(words.say("offgrid"))
    return page.figure


def _table(page: Page, y: float, found: Sized, words: SystemPhrases) -> float:
    """With the months across, to leave room for every assumption."""
    headings, months = text.table(found, words)
    names = [*(name.rstrip(".") for name in words.short_months), words.say("year")]
    width, height = (TEXT - _LABELS) / len(names), _ROW * len(headings)
    page.shade(_LABELS + (found.hardest_month - 1) * width + 0.04, y, width, height, TINT)
    for row, heading in enumerate(headings[1:], 1):
        page.write(0, y + row * _ROW + 0.14, heading, 7.5)
    for column, (name, month) in enumerate(zip(names, months, strict=True), 1):
        for row, cell in enumerate([name, *month[1:]]):
            style = {"ha": "right", "weight": "bold" if not row or column > 12 else "normal"}
            page.write(_LABELS + column * width, y + row * _ROW + 0.14, cell, 7.5, **style)
    for rule in (_ROW, height):
        page.shade(0, y + rule, TEXT, 0.008, GREY)
    return y + height


def _trade(ax: Any, found: Sized, words: SystemPhrases) -> None:
    pairs = found.pairs
    ax.plot(pairs.battery_kwh, pairs.kwp, "o-", color=COLOURS[0], ms=2.5, lw=1.3)
    own = {"color": COLOURS[1], "mec": "white", "ms": 8, "clip_on": False, "zorder": 5}
    ax.plot(found.battery_kwh, found.kwp, "o", label=words.say("this_system"), **own)
    tallest = max(min(_TALLEST * pairs.kwp.min(), pairs.kwp.max()), found.kwp)
    ax.set(xlabel=words.say("battery_axis"), ylabel=words.say("array_axis"))
    ax.set(xlim=(0, None), ylim=(0, 1.1 * np.fmax(tallest, found.kwp)))
    ax.xaxis.set_major_formatter(numbers_in(words))
    _furnish(ax, words)


def _months(ax: Any, found: Sized, words: SystemPhrases) -> None:
    months, x = found.months.iloc[:12], np.arange(12)
    spilled = months.pv_output * months.spilled_percent / 100
    taken = months.pv_output - spilled
    ax.bar(x, taken, 0.72, color="#b9791c", label=words.say("taken"))
    ax.bar(x, spilled, 0.72, taken, color=SUN, label=words.say("spill"))
    ax.stairs(months.load, np.arange(13) - 0.5, baseline=None, color=INK, label=words.say("load"))
    ax.set_xticks(x, [name[0].upper() for name in words.months])
    ax.set(ylabel=words.say("day_units", "kWh"), xlim=(-0.6, 11.6))
    _furnish(ax, words)


def _furnish(ax: Any, words: SystemPhrases) -> None:
    ax.yaxis.set_major_formatter(numbers_in(words))
    ax.set_axisbelow(True)
    ax.grid(axis="y", color="#dddddd", lw=0.5)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.tick_params(length=0)
    spacing = {"columnspacing": 1.1, "handlelength": 1.2, "handletextpad": 0.5, "borderpad": 0}
    ax.legend(loc="lower left", bbox_to_anchor=(-0.02, 0.99), ncols=3, fontsize=7.5, **spacing)
