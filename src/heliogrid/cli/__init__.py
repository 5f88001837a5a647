"""The `heliogrid` command. Each subcommand is a thin module with a function `command`."""

import signal
import threading
from importlib import import_module
from typing import Annotated

import typer

from heliogrid._version import __version__
from heliogrid.cli.console import reporting

_COMMANDS = (
    "demo",
    "models",
    "geometry",
    "inspect",
    "estimate",
    "fit",
    "compare",
    "grid",
    "calibrate",
    "map",
    "export",
    "tilt",
    "clearsky",
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"heliogrid {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solar radiation maps from sunshine records. Start with: heliogrid demo"""


for _name in _COMMANDS:
    app.command(_name)(import_module(f"heliogrid.cli.{_name}").command)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line; `arguments` default to those of the process."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    with reporting(arguments):
        app(arguments, prog_name="heliogrid")
