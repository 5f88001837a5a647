"""The `heliogrid` command. Each subcommand is a thin module with a function `command`."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from heliogrid._version import __version__
from heliogrid.cli.console import reporting
from heliogrid.cli.groups import spread

_COMMANDS = (
    "demo",
    "site",
    "atlas",
    "offgrid",
    "hourly",
    "models",
    "geometry",
    "inspect",
    "estimate",
    "fit",
    "compare",
    "grid",
    "calibrate",
    "stats",
    "map",
    "export",
    "tilt",
    "clearsky",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"heliogrid {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solar radiation maps from sunshine records. Start with: heliogrid demo"""


def _application(first_word: str) -> typer.Typer:
    """With only the command that is named, if one is, since each takes time to build."""
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in [first_word] if first_word in _COMMANDS else _COMMANDS:
        module = import_module(f"heliogrid.cli.{name}")
        command, kind = spread(module.command)
        summary = str(command.__doc__).splitlines()[0]
        settings = getattr(module, "CONTEXT_SETTINGS", None)
        app.command(name, cls=kind, short_help=summary, context_settings=settings)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the command line; `arguments` default to those of the process."""
    given = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an old console has no φ
    with reporting(given):
        if arguments is None and given and not {"--help", "-h", "--version"} & set(given):
            from heliogrid.cli.startup import prepare_process

            prepare_process(local=not any(word.startswith("--scheduler") for word in given))
        _application(given[0] if given else "")(given, prog_name="heliogrid")
