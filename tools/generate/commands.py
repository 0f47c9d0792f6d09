"""The reference of commands and flags, from the command line itself."""

import inspect
from collections.abc import Iterator

import click

from jmabus_cli.main import main
from tools.generate.markdown import page, table

PATH = "docs/reference/commands.md"
OWNED: tuple[str, ...] = (PATH,)


def files() -> Iterator[tuple[str, str]]:
    yield PATH, page("Commands", _blocks(click.Context(main, info_name="jmabus")))


def _blocks(context: click.Context) -> Iterator[str]:
    command = context.command
    summary = inspect.cleandoc(command.help or "").partition("\n\n")[0]
    yield f"## `{context.command_path}`"
    yield f"`{' '.join([context.command_path, *command.collect_usage_pieces(context)])}`"
    yield " ".join(summary.split())
    options = (each for each in command.params if isinstance(each, click.Option))
    described = (each.get_help_record(context) for each in options)
    if flags := [(f"`{flag}`", " ".join(text.split())) for flag, text in filter(None, described)]:
        yield table(["Flag", "Meaning"], flags)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            if (child := command.get_command(context, name)) and not child.hidden:
                yield from _blocks(click.Context(child, context, name))
