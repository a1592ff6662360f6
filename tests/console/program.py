"""A vendor's program: plain HTTP, with a token."""

import json
from contextlib import contextmanager

import requests

from tests.support.live import PATIENCE_S


class Program:
    def __init__(self, address, **options):
        self.address, self.headers, self._options = address, {}, options

    def sign_in(self, account, password):
        answer = self.ok("POST", "tokens", account=account, password=password)
        self.headers = {"Authorization": f"Bearer {answer['token']}"}
        return self

    def request(self, method, path, headers=None, **options):
        headers = self.headers | (headers or {})
        options |= self._options | {"headers": headers, "timeout": PATIENCE_S}
        return requests.request(method, f"{self.address}/api/{path}", **options)

    def call(self, method, path, /, **fields):
        return self.request(method, path, **{"params" if method == "GET" else "json": fields})

    def ok(self, method, path, /, **fields):
        response = self.call(method, path, **fields)
        assert response.ok, response.text
        return response.json()

    def refusal(self, method, path, /, **fields):
        response = self.call(method, path, **fields)
        return response.status_code, response.json().get("reason"), response.json().get("field")

    def intent(self, symbol, side, quantity, limit, **terms):
        usual = {"account": "CL", "min_spread": "0", "min_volume": 0, "limit": limit}
        named = {"symbol": symbol, "side": side, "quantity": quantity}
        return self.ok("POST", "intents", **usual | named | terms)

    def order(self, symbol, side, quantity, account="CL", **terms):
        named = {"symbol": symbol, "side": side, "quantity": quantity}
        return self.ok("POST", "orders", account=account, **named | terms)

    @contextmanager
    def events(self, last_id=None, **query):
        headers = {"Last-Event-ID": last_id} if last_id else {}
        with self.request("GET", "events", headers, params=query, stream=True) as response:
            assert response.ok, response.text
            yield Events(response)


class Events:
    def __init__(self, response):
        self._lines, self.last_id = response.iter_lines(chunk_size=None), None
        assert next(self) == ("ready", self._data)

    def __iter__(self):
        return self

    def __next__(self):
        fields = dict(line.decode().split(": ", 1) for line in iter(self._lines.__next__, b""))
        if not fields:
            raise StopIteration
        self.last_id, self._data = fields.get("id", self.last_id), json.loads(fields["data"])
        return fields["event"], self._data

    def take(self, **counts):
        """At least so many items of each of these events."""
        taken, pulses = {name: [] for name in counts}, 0
        while any(len(taken[name]) < count for name, count in counts.items()):
            name, data = next(self)
            if name in taken:
                taken[name] += data if isinstance(data, list) else [data]
            pulses += name in ("venue", "unavailable")
            assert pulses < PATIENCE_S / 2, f"only these came: {taken}"
        return taken
