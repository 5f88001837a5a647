"""The manual builds into a site that needs no connection, and its tutorial can be followed."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote, urldefrag

import processes
from conftest import ROOT
from promises.surface import commands

import heliogrid as hg


def test_the_site_builds_whole_with_no_warning_and_no_broken_link(tmp_path):
    build = ["-m", "sphinx", "-q", "-W", "-c", "docs", ".", tmp_path / "site"]
    processes.run_python(*build, cwd=ROOT)
    pages = {path: path.read_text("utf-8") for path in (tmp_path / "site").rglob("*.html")}
    for path, text in pages.items():
        assert not re.search(r'<(script|link|img)[^>]*(src|href)="(https?:)?//', text), path
        for link in re.findall(r'(?:href|src)="(?!\w+:)([^"]+)"', text):
            name, anchor = urldefrag(unquote(link))
            target = (path.parent / name.partition("?")[0]).resolve() if name else path
            assert target.exists(), (path.name, link)
            assert not anchor or f'id="{anchor}"' in pages[target], (path.name, link)
    functions, flags = (pages[tmp_path / f"site/docs/{n}.html"] for n in ("functions", "commands"))
    assert all(f'id="heliogrid.{name}"' in functions for name in hg.__all__ if name[0] != "_")
    assert all(flag in flags for command in commands().values() for flag in command["flags"])


def test_the_tutorial_can_be_typed_as_it_stands(cli):
    text = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    for line in re.findall(r"^    (.*)", text, re.MULTILINE):
        program, *words = shlex.split(line)
        if program == "python":
            exec(words[1])
        else:
            run = cli(*words)
            assert (run.code, run.err) == (0, ""), line
    assert all(Path(name).stat().st_size for name in re.findall(r" -o (\S+)", text))
