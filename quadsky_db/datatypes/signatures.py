"""Checking a public function's keywords, and showing the shared ones to `help` and to notebooks."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from quadsky_db.errors import UnknownKeyword, suggestion

P = ParamSpec("P")
R = TypeVar("R")
_GATHERING = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD


def with_keywords(*groups: type) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """`groups` are the TypedDicts that the function's **keywords stand for."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = _expanded(inspect.signature(function), groups)
        known = [each.name for each in signature.parameters.values() if each.kind not in _GATHERING]

        @wraps(function)
        def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
            for keyword, value in keywords.items():
                if keyword not in known and not (groups and value is None):  # None stands for a shared one left out
                    raise _unknown(function.__name__, keyword, known)
            return function(*arguments, **keywords)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__doc__ = "\n\n".join(inspect.cleandoc(each.__doc__ or "") for each in (function, *groups))
        return checked

    return decorate


def _expanded(signature: inspect.Signature, groups: tuple[type, ...]) -> inspect.Signature:
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    rest = [each for each in signature.parameters.values() if each.kind == each.VAR_KEYWORD]
    shared = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=False if kind is bool else None, annotation=kind
        )
        for group in groups
        for name, kind in inspect.get_annotations(group).items()
    ]
    return signature.replace(parameters=own + shared + rest)


def _unknown(function: str, keyword: str, known: list[str]) -> UnknownKeyword:
    offered = [name for name in known if name != "self"]
    meant = suggestion(keyword, offered)
    return UnknownKeyword(f"There is no setting {keyword!r} for {function}.{meant} There are: {', '.join(offered)}.")
