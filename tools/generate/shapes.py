"""The fields of a TypedDict, each with its type and the docstring written under it.

pydantic can do the same, but loses the docstrings of inherited fields: the whole envelope.
"""

import ast
import inspect
import sys
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from types import UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

from typing_extensions import is_typeddict

Hint = Any
"""A type as `typing` represents it. A *shape* is a TypedDict, with its arguments if generic."""


class Field(NamedTuple):
    name: str
    hint: Hint
    description: str


def class_of(shape: Hint) -> Any:
    return get_origin(shape) or shape


def is_shape(hint: Hint) -> bool:
    return is_typeddict(class_of(hint))


def alternatives(hint: Hint) -> tuple[Hint, ...]:
    """The members of a union, or else the type alone."""
    return get_args(hint) if class_of(hint) in (Union, UnionType) else (hint,)


def description_of(shape: Hint) -> str:
    return _one_line(class_of(shape).__doc__ or "")


@cache
def fields_of(shape: Hint) -> tuple[Field, ...]:
    cls = class_of(shape)
    arguments = dict(zip(getattr(cls, "__parameters__", ()), get_args(shape), strict=False))
    descriptions = _field_docstrings(cls)
    hints = get_type_hints(cls, include_extras=True)
    if undescribed := [name for name in hints if not descriptions.get(name)]:
        raise ValueError(f"{cls.__module__}.{cls.__name__}: no docstring under {undescribed}")
    return tuple(
        Field(name, _substitute(hint, arguments), descriptions[name])
        for name, hint in hints.items()
    )


def shapes_within(*hints: Hint) -> list[Hint]:
    """Every shape that these types are or hold, once each, in reading order."""
    found: dict[Hint, None] = {}

    def visit(hint: Hint) -> None:
        if not is_shape(hint):
            inner = () if class_of(hint) is Literal else get_args(hint)
        elif hint in found:
            return
        else:
            found[hint] = None
            inner = tuple(field.hint for field in fields_of(hint))
        for each in inner:
            visit(each)

    for hint in hints:
        visit(hint)
    return list(found)


def _substitute(hint: Hint, arguments: dict[TypeVar, Hint]) -> Hint:
    if isinstance(hint, TypeVar):
        return arguments.get(hint, hint)
    if arguments and get_origin(hint) and (variables := getattr(hint, "__parameters__", ())):
        return hint[tuple(arguments[variable] for variable in variables)]
    return hint


def _field_docstrings(cls: Any) -> dict[str, str]:
    docstrings: dict[str, str] = {}
    for base in filter(is_shape, cls.__orig_bases__):
        docstrings |= _field_docstrings(class_of(base))
    return docstrings | dict(_own_docstrings(_class_definitions(cls.__module__)[cls.__name__]))


def _own_docstrings(definition: ast.ClassDef) -> Iterator[tuple[str, str]]:
    for statements in pairwise(definition.body):
        match statements:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(docstring))):
                yield name, _one_line(docstring)


@cache
def _class_definitions(module: str) -> dict[str, ast.ClassDef]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}


def _one_line(text: str) -> str:
    return " ".join(text.split())
