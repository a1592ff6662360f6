"""Tells how long each certificate has left: a listener's, each NATS node's, and the authority's."""

import asyncio
import json
import os
import socket
import ssl
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import parse_qs, urlsplit

from atx.health import Check, Level, ProcessStatus
from atx.runtime.monitors import Monitor, span

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

WARNING_S = 30 * 86_400
ANSWER_S = 5
MAX_GREETING_BYTES = 1 << 16


class CertificateMonitor(Monitor):
    def __init__(self) -> None:
        self._ends: dict[str, datetime] = {}

    def report(self, status: ProcessStatus) -> None:
        for owner, end in self._ends.items():
            left_s = (end - datetime.now(UTC)).total_seconds()
            level: Level = "trouble" if left_s <= 0 else "warning" if left_s < WARNING_S else "ok"
            when = f"expires in {span(left_s)}" if left_s > 0 else f"expired {span(-left_s)} ago"
            text = f"it {when}, on {end:%Y-%m-%d}"
            status.checks.append(Check("certificate", owner, level, text, left_s))


class ListenerCertificate(CertificateMonitor):
    """Watches a listener's certificate. It reads the file once, as the listener does."""

    def __init__(self, service: str, file: Path) -> None:
        super().__init__()
        self._service = service
        with suppress(OSError, ValueError):  # OpenSSL takes a few forms that this cannot read
            self._ends[service] = min(c.not_valid_after_utc for c in _read(file.read_bytes()))

    def report(self, status: ProcessStatus) -> None:
        super().report(status)
        if not self._ends:
            text = "its expiry cannot be read, since its file is not plain PEM"
            status.checks.append(Check("certificate", self._service, "warning", text))


class NatsCertificates(CertificateMonitor):
    """Watches the certificates of the NATS nodes and their authority.

    Each node is asked anew, since an open connection hides a renewal and outlives an expiry.
    """

    pause_s = 60

    def __init__(self, url: str) -> None:
        super().__init__()
        addresses = [urlsplit(address.strip()) for address in url.split(",")]
        self._servers = [(a.hostname, a.port or 4222) for a in addresses if a.hostname]
        given = parse_qs(addresses[-1].query).get("ca", [os.environ.get("ATX_TLS_CA", "")])
        self._authority_file = given[-1]

    async def look(self) -> None:
        for host, port in self._servers:
            with suppress(OSError, ValueError):  # a node that is down keeps its last reading
                if certificate := await asyncio.to_thread(_presented_by, host, port):
                    self._ends[f"NATS {host}:{port}"] = certificate.not_valid_after_utc
                    self._note_authority(certificate)

    def _note_authority(self, certificate: "Certificate") -> None:
        if self._authority_file:
            trusted = _read(Path(self._authority_file).read_bytes())
            issuers = [one for one in trusted if one.subject == certificate.issuer] or trusted
            self._ends["authority"] = max(one.not_valid_after_utc for one in issuers)


def _read(pem: bytes) -> "list[Certificate]":
    from cryptography import x509  # slow to import, and needed only with TLS

    return x509.load_pem_x509_certificates(pem)


def _presented_by(host: str, port: int) -> "Certificate | None":
    """Fetch the certificate that a NATS node presents, or None if it has no TLS.

    Nothing is sent or trusted on this connection, so an expired certificate can be read too.
    """
    with socket.create_connection((host, port), ANSWER_S) as plain:
        with plain.makefile("rb") as lines:
            greeting = json.loads(lines.readline(MAX_GREETING_BYTES).removeprefix(b"INFO "))
        if not (greeting.get("tls_required") or greeting.get("tls_available")):
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        with context.wrap_socket(plain, server_hostname=host) as secure:
            pem = ssl.DER_cert_to_PEM_cert(secure.getpeercert(binary_form=True) or b"")
            return _read(pem.encode())[0]
