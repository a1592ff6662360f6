"""Describes what the sources on the path offer to programs.

`record` runs this on a release's sources, and test_surface.py on today's.
"""

import ast
import inspect
import json
import re
import sys
import time
import typing
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import msgspec
from prometheus_client.parser import text_string_to_metric_families

from tests.support.live import LiveVenue
from tests.support.venues import CHECKOUT, venue_text

PUBLIC = re.compile(
    r"""atx(\.(errors|prices|scenario|sealing|subjects|sync|terms|times|venue|messages(\.\w+)?))?(:|$)
    | atx\.client\.(accounts|administrator|auditing|exchange|observer|participant)(:|$)
    | atx\.client\.(publishers|streams|trader)(:|$)
    | (atx_study|atx_testing):
    | (atx_cli\.replay|atx_replay)\.\w+:(InProcessVenue|Player|RecordedDay)$
    | (atx_cli\.hosting|atx_host)\.\w+:(Host|Plan|DataFolder)$
    | (atx_cli\.records|atx_records)\.\w+:
        (open_records|verify_shard|archive_shard|trim_shard|export_day|back_up|restore_backup)$
    | atx_study\.(importing|report|flow|simulation):
        (import_files|Importer|ImportOptions|Options|Run|page|Flow|Simulation|Screens)$""",
    re.VERBOSE,
)
"""What docs/compatibility.md calls public. Any other name need only import."""


def modules():
    for file in sorted([*CHECKOUT.glob("shared/**/*.py"), *CHECKOUT.glob("services/**/*.py")]):
        name = ".".join(file.relative_to(CHECKOUT).with_suffix("").parts[1:])
        if not name.endswith("__main__"):
            yield import_module(name.removesuffix(".__init__"))


def names_in(module):
    """Its classes and functions, what it exports and, if it is public, its constants and types."""
    names = list(getattr(module, "__all__", ()))
    for node in ast.parse(Path(module.__file__).read_text()).body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and PUBLIC.match(module.__name__):
            for target in getattr(node, "targets", None) or [node.target]:
                names += [n.id for n in ast.walk(target) if isinstance(n, ast.Name)]
    return sorted(
        name
        for name in set(names)
        if name[0] != "_" and not isinstance(getattr(module, name), typing.TypeVar)
    )


def call_of(function):
    """How it is called. The keys of a `**options: Unpack[...]` count as its keywords."""
    call = {"positional": [], "keywords": [], "required": []}
    call["is_async"] = inspect.iscoroutinefunction(inspect.unwrap(function))
    for name, p in inspect.signature(function).parameters.items():
        if p.kind is p.VAR_POSITIONAL:
            call["positional"].append("*")
        elif p.kind is p.VAR_KEYWORD:
            options = typing.get_args(p.annotation)[:1]
            is_typed = options and typing.is_typeddict(options[0])
            call["keywords"] += list(options[0].__annotations__) if is_typed else ["**"]
        elif name != "self":
            call["positional"] += [name] * (p.kind is not p.KEYWORD_ONLY)
            call["keywords"] += [name] * (p.kind is not p.POSITIONAL_ONLY)
            call["required"] += [name] * (p.default is p.empty)
    return call


def members_of(kind):
    """The public methods, properties and fields that ATX gives a class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("atx")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    for base in own:
        if inspect.isfunction(start := vars(base).get("__init__")):
            names |= attributes_set_in(start)
    return sorted(n for n in names if n[0] != "_" or re.fullmatch("__a?(enter|iter|next)__", n))


def attributes_set_in(function):
    try:
        tree = ast.parse("if True:\n" + inspect.getsource(function))
    except OSError:  # a dataclass's is generated
        return set()
    stores = (n for n in ast.walk(tree) if isinstance(getattr(n, "ctx", None), ast.Store))
    return {n.attr for n in stores if isinstance(n, ast.Attribute)}


def calls_of(value):
    """By member; "" is the function or the constructor itself."""
    if not inspect.isclass(value):
        return {"": call_of(value)} if inspect.isfunction(inspect.unwrap(value)) else {}
    members = {name: getattr(value, name, None) for name in members_of(value)}
    calls = {
        name: call_of(m) for name, m in members.items() if inspect.isroutine(m) and callable(m)
    }
    if issubclass(value, msgspec.Struct) or inspect.isfunction(value.__init__):
        calls[""] = call_of(value)
    return calls


def fields_in(schema, document, path="", within=()):
    """Each field of a JSON Schema by its path, with whether it is required and any fixed values."""
    if schema.get("$ref") in within:
        return {}
    if "$ref" in schema:
        target = document
        for key in schema["$ref"].split("/")[1:]:
            target = target[key]
        return fields_in(target, document, path, (*within, schema["$ref"]))
    fields = {path: {"values": schema["enum"]}} if "enum" in schema else {}
    parts = [schema["items"]] if isinstance(schema.get("items"), dict) else []
    for part in (*parts, *(p for key in ("anyOf", "oneOf", "allOf") for p in schema.get(key, ()))):
        for name, field in fields_in(part, document, path, within).items():
            values = fields.get(name, {}).get("values", []) + field.get("values", [])
            fields[name] = field | ({"values": list(dict.fromkeys(values))} if values else {})
    for name, part in schema.get("properties", {}).items():
        inner = f"{path}.{name}".lstrip(".")
        fields |= fields_in(part, document, inner, within)
        fields.setdefault(inner, {})["required"] = name in schema.get("required", ())
    return fields


def message_fields(kind):
    schema = msgspec.json.schema(kind, schema_hook=lambda other: {"type": "string"})
    return fields_in(schema, schema)


def is_message(value):
    from atx.inbound import Inbound

    if not isinstance(value, type(msgspec.Struct)):
        return False
    is_base_class = value.__struct_config__.tag == value.__name__
    is_public = issubclass(value, Inbound) or value.__module__.startswith("atx.messages")
    return is_public and not is_base_class


def routes():
    """Each route of the HTTP API, with the fields of its query, its body and its answer."""
    from atx_console.api import ENDPOINTS
    from atx_console.openapi import describe

    found = {}
    for endpoint in ENDPOINTS:  # one by one, since 0.1.0 gave two schemas the same name
        document, method, path = describe([endpoint]), endpoint.method, endpoint.path
        operation = document["paths"][path][method.lower()]
        query = operation.get("parameters", ())
        parts = {
            "query": {
                "properties": {p["name"]: p["schema"] for p in query},
                "required": [p["name"] for p in query if p.get("required")],
            }
        }
        answer = next(iter(operation["responses"].values()))
        for name, part in (("body", operation.get("requestBody", {})), ("answer", answer)):
            parts[name] = part.get("content", {}).get("application/json", {}).get("schema", {})
        found[f"{method} {path}"] = fields_in({"properties": parts}, document)
    return found


def commands():
    """Each command's flags, positional arguments and variables, in the form of fields."""
    from atx_cli.app import build

    found, defaults = {}, {"default_parameter": build([]).default_parameter}
    for app, prefix in ((build([]), "atx"), (build(["serve"])["serve"], "atx serve")):
        for name in app:
            if name.startswith("-") or name == "serve":
                continue
            fields = found[f"{prefix} {name}"] = {}
            for argument in app[name].assemble_argument_collection(**defaults):
                if argument.children or not argument.parse:
                    continue
                position = [] if argument.index is None else [f"argument {argument.index + 1}"]
                flags = [flag for flag in argument.names if flag.startswith("-")]
                variables = [f"${variable}" for variable in argument.parameter.env_var or ()]
                for spelling in (*flags, *position, *variables):
                    fields[spelling] = {"required": bool(argument.required)}
    return found


def measured_venue(folder):
    ports = ("--metrics-port=0", "--fix-port=0", "--web-port=0")
    return LiveVenue(folder, venue_text(book="builtin", shards=1), *ports)


def metrics(venue):
    """Each metric that the venue's processes serve now, with each of its labels."""
    found = set()
    for port in re.findall(r"\d+", venue.said("Metrics are on these ports")[0]):
        with urlopen(f"http://127.0.0.1:{port}/metrics") as answer:
            for family in text_string_to_metric_families(answer.read().decode()):
                found |= {f"{s.name}{{{label}}}" for s in family.samples for label in s.labels}
    return found


def describe_release():
    from atx import subjects

    names = {module.__name__: names_in(module) for module in modules()}
    values = {f"{m}:{name}": getattr(sys.modules[m], name) for m in names for name in names[m]}
    public = {name: value for name, value in values.items() if PUBLIC.match(name)}
    with TemporaryDirectory() as folder, measured_venue(Path(folder)) as venue:
        time.sleep(10)  # some gauges appear only once they have been measured
        served = sorted(metrics(venue))
    return {
        "names": names,
        "members": {name: members_of(v) for name, v in public.items() if inspect.isclass(v)},
        "calls": {name: calls for name, v in public.items() if (calls := calls_of(v))},
        "subjects": {n: v for n, v in vars(subjects).items() if n.isupper() and isinstance(v, str)},
        "messages": {name: message_fields(v) for name, v in values.items() if is_message(v)},
        "routes": routes(),
        "commands": commands(),
        "metrics": served,
    }


def one_line_each(section):
    if isinstance(section, list):
        return json.dumps(section, indent=1)
    return "{\n" + ",\n".join(f' "{k}": {json.dumps(v)}' for k, v in section.items()) + "\n}"


if __name__ == "__main__":
    sections = (f'"{name}": {one_line_each(part)}' for name, part in describe_release().items())
    Path(sys.argv[1]).mkdir(exist_ok=True)
    Path(sys.argv[1], "surface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
