"""The sections `metrics`, `web` and `history`."""

import contextlib
import ipaddress
import os
import re
import ssl
from pathlib import Path
from typing import Annotated

from pydantic import Field

from acbridge.config.types import Masked, Text, checked_by
from acbridge.files.reading import YamlFile
from acbridge.files.scalars import Number, quoted
from acbridge.files.validation import Section
from acbridge.text import decode_file

_LONGEST_PASSWORD = 256


def to_listen_address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"\[?([\w.:-]*?)\]?:([0-9]{1,5})", text.strip())
    if not match or not match[1] or not 0 < int(match[2]) < 65536:
        raise ValueError(f"{quoted(text)} is not a host and port; write it like 127.0.0.1:9363")
    return match[1], int(match[2])


def is_loopback(host: str) -> bool:
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


Listen = Annotated[str, checked_by(to_listen_address)]


class MetricsConfig(Section):
    listen: Listen | None = None


class WebTlsConfig(Section):
    cert_file: Text | None = None
    key_file: Text | None = None


class WebConfig(Section):
    listen: Listen | None = None
    password: Annotated[str | None, Masked] = Field(default=None, repr=False)
    password_file: Text | None = None
    tls: WebTlsConfig = Field(default_factory=WebTlsConfig)


class HistoryConfig(Section):
    days: Annotated[Number, Field(ge=0, le=3660)] = 30
    every: Annotated[Number, Field(ge=0.1, le=86_400)] = 60


def server_tls(tls: WebTlsConfig) -> ssl.SSLContext | None:
    if not tls.cert_file:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    # With no password given, OpenSSL would ask the terminal for an encrypted key's.
    context.load_cert_chain(tls.cert_file, tls.key_file, password="")
    return context


def check_web(file: YamlFile, data: object) -> str | None:
    """`data` is the section `web`. Gives its password, from wherever that is kept."""
    try:
        web = WebConfig.model_validate(data or {})
    except ValueError:
        return None
    _check_tls(file, web.tls)
    if web.listen:
        _check_listen(file, web.listen, guarded=web.password is not None or web.password_file is not None)
    return _password(file, web)


def _check_listen(file: YamlFile, listen: str, guarded: bool) -> None:
    host, port = to_listen_address(listen)
    if not guarded and not is_loopback(host):
        fix = f"add web.password, or listen on 127.0.0.1:{port}"
        file.report(("web", "listen"), f"other machines could open the page with no password; {fix}")
    with contextlib.suppress(ValueError):
        other = MetricsConfig.model_validate(file.data.get("metrics") or {}).listen
        if other and to_listen_address(other) == (host, port):
            message = "metrics.listen has this address; remove that, as the page serves /metrics too"
            file.report(("web", "listen"), message)


def _password(file: YamlFile, web: WebConfig) -> str | None:
    password, place = web.password, ("web", "password_file" if web.password_file else "password")
    if web.password_file and password is not None:
        file.report(place, "a password is given too; keep one of them")
    elif web.password_file:
        try:
            with Path(web.password_file).open("rb") as secret:
                password = decode_file(secret.read(8 * _LONGEST_PASSWORD)).rstrip("\r\n")
        except (OSError, UnicodeDecodeError) as error:
            reason = error.strerror if isinstance(error, OSError) else "it is not text"
            file.report(place, f"{web.password_file} cannot be read: {reason}")
    if password is not None and not password.strip():
        file.report(place, "the password is empty; give one, or leave the key out")
    elif password and (len(password) > _LONGEST_PASSWORD or not password.isprintable()):
        file.report(place, f"the password must be one line of at most {_LONGEST_PASSWORD} characters")
    return password


def _check_tls(file: YamlFile, tls: WebTlsConfig) -> None:
    missing = {key: name for key, name in tls.model_dump().items() if name and not os.access(name, os.R_OK)}
    for key, name in missing.items():
        file.report(("web", "tls", key), f"{name} is missing, or this user may not read it")
    if tls.key_file and not tls.cert_file:
        file.report(("web", "tls", "cert_file"), "key_file needs its certificate; add it")
    elif not missing:
        try:
            server_tls(tls)
        except OSError:
            message = "the files must be PEM, and the key unencrypted and the certificate's own"
            file.report(("web", "tls"), message)
