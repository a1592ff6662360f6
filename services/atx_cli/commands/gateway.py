"""`atx serve gateway` and `atx fix-files`."""

import ssl
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from atx.errors import AtxError, FileError
from atx_cli.commands.serve import Settings, run_service
from atx_gateway.gateway import Gateway


def gateway(
    *,
    settings: Settings | None = None,
    host: Annotated[str, Parameter(env_var="ATX_HOST")] = "127.0.0.1",
    fix_port: Annotated[int | None, Parameter(env_var="ATX_FIX_PORT")] = None,
    stamp_port: Annotated[int | None, Parameter(env_var="ATX_STAMP_PORT")] = None,
    tls_cert: Annotated[Path | None, Parameter(env_var="ATX_GATEWAY_TLS_CERT")] = None,
    tls_key: Annotated[Path | None, Parameter(env_var="ATX_GATEWAY_TLS_KEY")] = None,
) -> None:
    """Take orders over FIX and STAMP.

    Parameters
    ----------
    tls_cert
        A PEM certificate chain. With it, both ports speak only TLS.
    tls_key
        Its private key, if that is not in the same file.
    """
    ports = {n: port for n, port in (("fix", fix_port), ("stamp", stamp_port)) if port is not None}
    if not ports:
        raise AtxError("give --fix-port, --stamp-port or both")
    if tls_key and not tls_cert:
        raise AtxError("--tls-key needs --tls-cert")
    settings = settings or Settings()
    url, tls = settings.url("gateway"), _tls(tls_cert, tls_key) if tls_cert else None
    run_service(
        "gateway", settings, lambda bus, watch, _: [Gateway(bus, watch, url, host, ports, tls)]
    )


def _tls(certificate: Path, key: Path | None) -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key)
    except OSError as error:
        raise FileError(f"cannot use the certificate {certificate} or its key: {error}") from None
    return context


def fix_files(folder: Path, /) -> None:
    """Write the FIX data dictionaries and a sample QuickFIX configuration into a folder."""
    shipped = files("atx_gateway.fix")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in (*shipped.joinpath("dictionaries").iterdir(), shipped / "initiator.cfg"):
            if (path := folder / source.name).suffix == ".cfg" and path.exists():
                print(f"Kept {path}")
            else:
                path.write_bytes(source.read_bytes())
                print(f"Wrote {path}")
    except OSError as error:
        raise FileError(f"cannot write into {folder}: {error.strerror}") from None
