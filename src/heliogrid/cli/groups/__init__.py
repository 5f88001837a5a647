"""Options that travel together are one value: a dataclass whose fields are Typer's options.

A command takes the group as one parameter. `spread` shows Typer its fields, and gathers them again.
"""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, get_args, get_origin

from typer.core import TyperCommand

from heliogrid.errors import HeliogridError


class Group:
    heading: ClassVar[str]
    """Under which `--help` lists the fields that this class declares."""

    def refuse(self, names: tuple[str, ...], what: str) -> None:
        refuse_unused(what, **{name: getattr(self, name) for name in names})


def refuse_unused(what: str, **given: Any) -> None:
    """An option that would have no effect is an error, lest the user rely on it."""
    for name, value in given.items():
        if value not in (None, [], ()):
            flag = "from" if name == "derive_from" else name.replace("_", "-")
            raise HeliogridError(f"--{flag} does not apply to {what}. Leave it out.")


class Without:
    """`Annotated[Group, Without("name")]` offers the group less some fields."""

    def __init__(self, *names: str) -> None:
        self.names = names


def spread(command: Callable[..., None]) -> tuple[Callable[..., None], type[TyperCommand]]:
    """The command with one parameter for each option, and the class that prints its help."""
    parameters, groups, headings = [], {}, {}
    for parameter in inspect.signature(command).parameters.values():
        hint = parameter.annotation
        kind, *marks = get_args(hint) if get_origin(hint) is Annotated else [hint]
        if not (dataclasses.is_dataclass(kind) and isinstance(kind, type)):
            parameters.append(_parameter(parameter.name, hint, parameter.default))
            continue
        left_out = {name for mark in marks for name in mark.names}
        fields = [field for field in dataclasses.fields(kind) if field.name not in left_out]
        groups[parameter.name] = kind, [field.name for field in fields]
        for field in fields:
            owner: Any = next(c for c in kind.__mro__ if field.name in inspect.get_annotations(c))
            headings[field.name] = owner.heading
            parameters.append(_parameter(field.name, field.type, field))

    def run(**given: Any) -> None:
        for name, (kind, names) in groups.items():
            given[name] = kind(**{key: given.pop(key) for key in names})
        command(**given)

    run.__doc__, run.__annotations__ = command.__doc__, {p.name: p.annotation for p in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run, type("Command", (_Headed,), {"headings": headings})


def _parameter(name: str, hint: Any, default: Any) -> inspect.Parameter:
    if isinstance(default, dataclasses.Field):
        hint = Annotated[hint, default.metadata["option"]] if default.metadata else hint
        default = default.default
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


class _Headed(TyperCommand):
    """Typer shows headings only through Rich, which would double the time that `--help` takes."""

    headings: ClassVar[dict[str, str]]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list] = defaultdict(list, Arguments=[], Options=[])
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections[self.headings.get(str(parameter.name), usual)].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
