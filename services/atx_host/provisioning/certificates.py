"""A private certificate authority for one venue, and the certificates that it signs."""

import ipaddress
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from atx.errors import AtxError, FileError
from atx_host.folder import DataFolder

AUTHORITY_DAYS = 3650
CERTIFICATE_DAYS = 397

_PEM = serialization.Encoding.PEM


class Authority:
    def __init__(self, folder: DataFolder) -> None:
        """Load the folder's certificate authority, and create it if there is none yet."""
        key_file = folder.path / "ca.key"
        if not folder.authority.exists():
            key, name = _new_key(), _name("ATX venue authority")
            signs = x509.KeyUsage(False, False, False, False, False, True, True, False, False)
            draft = _draft(name, name, key, AUTHORITY_DAYS).add_extension(signs, critical=True)
            draft = draft.add_extension(x509.BasicConstraints(True, 0), critical=True)
            folder.write(key_file, _key_text(key))
            folder.write(folder.authority, draft.sign(key, hashes.SHA256()).public_bytes(_PEM))
        try:
            self.certificate = folder.authority.read_bytes()
            self._name = x509.load_pem_x509_certificate(self.certificate).subject
            loaded = serialization.load_pem_private_key(key_file.read_bytes(), None)
        except (OSError, ValueError, TypeError) as error:
            raise FileError(
                f"cannot sign with ca.crt and ca.key of {folder.path}: {error}"
            ) from None
        if not isinstance(loaded, ec.EllipticCurvePrivateKey):
            raise FileError(f"{key_file} is not a key that ATX made")
        self._key = loaded

    def issue(self, role: str, hosts: Iterable[str], is_peer: bool = False) -> dict[str, bytes]:
        """Return a new `tls.crt` and `tls.key` for these hosts.

        A peer's certificate also proves who is calling, which a cluster's routes require.
        """
        key = _new_key()
        uses = [ExtendedKeyUsageOID.SERVER_AUTH, *[ExtendedKeyUsageOID.CLIENT_AUTH] * is_peer]
        draft = _draft(_name(f"ATX {role}"), self._name, key, CERTIFICATE_DAYS)
        for extension in (
            x509.SubjectAlternativeName(map(_alternative_name, dict.fromkeys(hosts))),
            x509.ExtendedKeyUsage(uses),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key()),
        ):
            draft = draft.add_extension(extension, critical=False)
        certificate = draft.sign(self._key, hashes.SHA256())
        return {"tls.crt": certificate.public_bytes(_PEM), "tls.key": _key_text(key)}


def _new_key() -> ec.EllipticCurvePrivateKey:
    return ec.generate_private_key(ec.SECP256R1())


def _key_text(key: ec.EllipticCurvePrivateKey) -> bytes:
    return key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())


def _name(text: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, text)])


def _alternative_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        if not host.isascii():
            raise AtxError(f"a certificate needs the ASCII form of the host {host}") from None
        return x509.DNSName(host)


def _draft(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePrivateKey, days: int
) -> x509.CertificateBuilder:
    start = datetime.now(UTC) - timedelta(hours=1)  # another machine's clock may be behind
    draft = x509.CertificateBuilder(issuer, subject, key.public_key(), x509.random_serial_number())
    draft = draft.not_valid_before(start).not_valid_after(start + timedelta(days))
    return draft.add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
