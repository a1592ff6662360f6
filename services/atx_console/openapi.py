"""The API's description, made from the endpoints' own schemas."""

from collections.abc import Sequence
from importlib.metadata import version
from inspect import getdoc
from typing import Any

import msgspec

from atx_console.endpoint import Endpoint
from atx_console.events import EVENTS
from atx_console.guard import COOKIE, CSRF_HEADER
from atx_console.problems import Problem

Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{name}"
_SECURITY = {
    "token": {"type": "http", "scheme": "bearer", "description": "From POST /api/tokens."},
    "cookie": {
        "type": "apiKey",
        "in": "cookie",
        "name": COOKIE,
        "description": f"From POST /api/session. Any method but GET also needs {CSRF_HEADER}.",
    },
}


def describe(endpoints: Sequence[Endpoint]) -> Json:
    components: Json = {}
    paths: dict[str, Json] = {}
    for endpoint in endpoints:
        operation = _operation(endpoint, components)
        paths.setdefault(endpoint.path, {})[endpoint.method.lower()] = operation
    document: Json = _with_json_patterns(
        {
            "openapi": "3.1.0",
            "info": {"title": "ATX", "version": version("atx-venue")},
            "paths": paths,
            "components": {"schemas": components, "securitySchemes": _SECURITY},
        }
    )
    return document


def _operation(endpoint: Endpoint, components: Json) -> Json:
    def content(kind: Any) -> Json:
        if isinstance(kind, str):
            return {"content": {kind: {}}}
        [schema], used = msgspec.json.schema_components([kind], ref_template=_REFERENCE)
        components.update(used)
        return {"content": {"application/json": {"schema": schema}}}

    summary, _, details = (getdoc(endpoint.function) or "").partition("\n\n")
    roles = f"For: {', '.join(endpoint.roles)}." if endpoint.roles else ""
    done = {"description": "Done.", **content(endpoint.answers)}
    refused = {"description": "Refused; `reason` says why.", **content(Problem)}
    operation: Json = {
        "operationId": endpoint.function.__name__,
        "summary": summary,
        "description": f"{details}\n\n{roles}".strip(),
        "tags": [endpoint.function.__module__.rpartition(".")[2]],
        "security": [{name: []} for name in _SECURITY] if endpoint.roles else [],
        "responses": dict.fromkeys(map(str, endpoint.statuses), done)
        | dict.fromkeys(("4XX", "503", "504"), refused),
    }
    if endpoint.answers == "text/event-stream":
        operation["x-events"] = {name: content(kind) for name, kind in EVENTS.items()}
    if "body" in endpoint.takes:
        operation["requestBody"] = {"required": True, **content(endpoint.takes["body"])}
    if "query" in endpoint.takes:
        operation["parameters"] = _parameters(endpoint.takes["query"])
    return operation


def _parameters(query: type) -> list[Json]:
    schema = msgspec.json.schema(query)["$defs"][query.__name__]
    return [
        {"name": name, "in": "query", "required": name in schema["required"], "schema": kind}
        for name, kind in schema["properties"].items()
    ]


def _with_json_patterns(value: Any) -> Any:
    """JSON Schema's regular expressions have no \\A or \\Z."""
    if isinstance(value, list):
        return list(map(_with_json_patterns, value))
    if not isinstance(value, dict):
        return value
    converted = {key: _with_json_patterns(inner) for key, inner in value.items()}
    if isinstance(pattern := converted.get("pattern"), str):
        converted["pattern"] = pattern.replace(r"\A", "^").replace(r"\Z", "$")
    return converted
