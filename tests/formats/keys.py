from typing import get_args

from pydantic import BaseModel


def parts_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for member in get_args(annotation):
        yield from parts_of(member)


def dotted_keys(model, prefix):
    """Every key below a model, without list positions and free names."""
    for name, field in model.model_fields.items():
        yield prefix + name
        for part in parts_of(field.annotation):
            yield from dotted_keys(part, f"{prefix}{name}.")
