"""What every section of a config has in common."""

from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from prefilter_cli.support.names import find, suggest


class Section(BaseModel):
    """A mapping with known keys, whose choices ignore case, spaces and hyphens."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return the mapping that a short form stands for."""
        return data

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        data = cls.expand(data)
        if not isinstance(data, dict):
            return data
        tidy = {}
        for key, value in data.items():
            if key not in cls.model_fields:
                known = [name for name, field in cls.model_fields.items() if not field.exclude]
                raise ValueError(f"unknown key {key!r}.\n{suggest(str(key), known)}")
            field = cls.model_fields[key]
            if value is None:
                if field.default is None or field.default_factory or field.default == ():
                    continue  # nothing, or a section with nothing in it
                raise ValueError(f"{key} is empty.\nGive it a value, or remove the key.")
            if isinstance(value, bool) and bool not in (
                field.annotation,
                *get_args(field.annotation),
            ):
                raise ValueError(
                    f"{key} cannot be {str(value).lower()}.\nGive it a number or a name."
                )
            if isinstance(value, str) and (known := choices(field.annotation)):
                if not (found := find(value, known)):
                    raise ValueError(f"{key} cannot be {value!r}.\n{suggest(value, known)}")
                value = found
            tidy[key] = value
        return tidy


def choices(annotation: Any) -> list[str]:
    """Return the words that a field allows, if it allows only some."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if get_origin(annotation) in (list, dict, tuple):
        return []
    return [choice for part in get_args(annotation) for choice in choices(part)]
