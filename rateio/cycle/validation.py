"""Validates one table of the cycle file, and words pydantic's errors as problems."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from rateio.cycle.document import Document, Key
from rateio.schema.errors import InputError, Problem, listing, nearest

M = TypeVar("M", bound=BaseModel)


def validated(model: type[M], values: object, document: Document, key: Key) -> M:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A value that fits no member of a union has an error for each: the first will do.
        problems: dict[tuple[Key, str], Problem] = {}
        for detail in error.errors():
            inner = _written_key(detail, values)
            problem = _problem(detail, model, document, key, inner)
            problems.setdefault((inner, repr(detail["input"])), problem)
        raise InputError(*problems.values()) from None


def unknown_key(document: Document, key: Key, known: list[str]) -> Problem:
    cause = f'unknown key "{".".join(key)}"{nearest(key[-1], known)}'
    return document.problem(key, cause, f"Use one of: {listing(known, most=40)}.")


def models_in(annotation: object) -> Iterator[type[BaseModel]]:
    """Yield the models inside a field's type, through unions and containers."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _problem(
    detail: Mapping[str, Any], model: type[BaseModel], document: Document, outer: Key, inner: Key
) -> Problem:
    key = outer + inner
    name, fields = ".".join(key), _owner(model, inner).model_fields
    if detail["type"] == "extra_forbidden":
        return unknown_key(document, key, [field.alias or n for n, field in fields.items()])
    field = fields.get(inner[-1]) if inner else None
    meaning = " ".join((field.description or "").split()) if field else ""
    if detail["type"] == "missing":
        return document.problem(key, f"{name} is missing", f"Add it. {meaning}".strip())
    reason = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if detail["type"] in ("model_type", "dict_type"):
        reason = f"it should be a table, such as [{name}]"
    value = detail["input"]
    shown = "" if isinstance(value, dict | list) else f" = {value!r}"
    return document.problem(key, f"{name}{shown}: {reason}", f"Correct it. {meaning}".strip())


def _written_key(detail: Mapping[str, Any], values: Any) -> Key:
    """Keep the parts of an error's location that are keys, not positions or union members."""
    key = []
    for part in detail["loc"]:
        if isinstance(values, dict) and part in values:
            key.append(str(part))
            values = values[part]
        elif isinstance(values, list) and isinstance(part, int) and part < len(values):
            values = values[part]
    return (*key, str(detail["loc"][-1])) if detail["type"] == "missing" else tuple(key)


def _owner(model: type[BaseModel], key: Key) -> type[BaseModel]:
    for part in key[:-1]:
        if field := model.model_fields.get(part):
            model = next(models_in(field.annotation), model)
    return model
