"""A starting config, and the JSON Schema that helps an editor with it."""

from typing import Any

from prefilter_cli.config import yaml_text
from prefilter_cli.config.base import Section
from prefilter_cli.config.model import Config

SCHEMA_FILE = "prefilter.schema.json"

_ANY_LIGHT = "illuminants: [D65, D50, A, FL2, FL11, LED-B3]"
_TARGET = "target_illuminant: D50   # colours as they look under this light, as profiles assume\n"
_FIT = "fit: delta-e             # or xyz, by least squares as in the papers"
_TEMPLATE = """\
# yaml-language-server: $schema={schema}
# Start here: prefilter compare --config {name} --report
# Design a filter: prefilter solve-data --config {name} --report

{camera}

# What the camera will see. These are embedded; `prefilter datasets list` shows more, such as
# sfu-1995 and sfu-102, and a file of your own works wherever a name does.
reflectances: [training-190, cie-2017-99]
{lights}
wavelengths: {{start: {start:g}, stop: {stop:g}, step: 10}}

filter:
  basis: cosine   # smooth; or hermite, or free
  size: 8         # more terms follow finer detail
  min: 0.2        # the least transmittance at any wavelength
  mean: 0.0       # the least mean transmittance; 0.5 is about one stop

objective: delta-e-76   # or delta-e-2000

# noise: {{electrons: 10000, read_noise: 3}}   # for solve-noise and evaluate
# coating: {{max_layers: 20}}                  # for solve-coating
# stock: {{catalogue: lee}}                    # for pick; or {{folder: my-filters}}
# optics: [lens.csv, ir-cut.csv]             # whatever is always in front of the sensor
"""


def starting_config(
    name: str, camera: Any, start: float, stop: float, photographed: list[Any] | None
) -> str:
    """`photographed` are the lights of the photos that the camera comes from, if it does.

    They are none if its result brings them along.
    """
    entry, lights = yaml_text.write({"camera": camera}).strip(), _ANY_LIGHT
    if photographed:
        lights = yaml_text.write({"illuminants": photographed}) + _TARGET + _FIT
    elif photographed is not None:
        lights = "# The camera's result brings its light and its target.\n" + _FIT
    return _TEMPLATE.format(
        schema=SCHEMA_FILE, name=name, camera=entry, lights=lights, start=start, stop=stop
    )


def json_schema() -> dict[str, Any]:
    """Return pydantic's schema, widened to the short forms that a config may use."""
    for model in Section.__subclasses__():
        model.model_rebuild()  # older pydantics cannot write a default whose class is not yet built
    schema = Config.model_json_schema()
    definitions = schema["$defs"]
    for section in (schema, *definitions.values()):
        for field in section["properties"].values():
            field.pop("title", None)
            _allow_one(field, field.get("items", {}))
    definitions["Sweep"]["properties"]["over"]["additionalProperties"] = True
    definitions["Source"] = {"anyOf": [{"type": "string"}, definitions["Source"]]}
    definitions["Signals"] = {"anyOf": [{"const": "maximum-ignorance"}, definitions["Signals"]]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "title": "prefilter config",
    }


def _allow_one(field: dict[str, Any], item: dict[str, Any]) -> None:
    """Let one item stand for a list of one."""
    if field.get("type") == "array" and not item.get("$ref", "").endswith("Signals"):
        field["anyOf"] = [item, {"type": field.pop("type"), "items": field.pop("items", {})}]
        if field.get("default") == []:
            field["anyOf"].append({"type": "null"})
