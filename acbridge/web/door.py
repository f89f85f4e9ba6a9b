"""The *door* decides who may read and who may command."""

import asyncio
import base64
import contextlib
import hashlib
import hmac
import ipaddress
import math
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from acbridge.config.web import is_loopback
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.web.answers import Refused, refusal

_A_GUESS = 0.3
"""The seconds that each wrong password costs its sender."""
_MOST_OWED = 20.0
_BETWEEN_WARNINGS = 60.0
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Server": "acbridge",
}


class Door:
    def __init__(self) -> None:
        self.password: str | None = None
        self._paid_at: dict[str, float] = {}
        """By sender: when its wrong guesses will have been paid for."""
        self._warned_at = -math.inf

    def guard(self, app: web.Application) -> None:
        app.middlewares.append(self._admit)
        app.on_response_prepare.append(_add_headers)

    @web.middleware
    async def _admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        reads = request.method in ("GET", "HEAD")
        try:
            if self.password is None:
                _check_open_door(request, reads)
            elif request.path != "/healthz" and not await self._knows_password(request):
                response = refusal(401, "not_permitted", "give web.password, under any user name")
                response.headers["WWW-Authenticate"] = 'Basic realm="acbridge", charset="UTF-8"'
                return response
            if not reads:
                _check_origin(request)
            return await handler(request)
        except Refused as refused:
            return refused.response

    async def _knows_password(self, request: web.Request) -> bool:
        """A wrong guess is answered once it is paid for, and the right password at once.

        A guesser that does not wait for its answers runs up a debt. Past a limit, nothing that it sends is
        looked at until it has paid. No one is ever refused for another's guesses.
        """
        if (header := request.headers.get("Authorization")) is None:
            return False
        sender = _sender(request.remote or "")
        while (owed := self._paid_at.get(sender, 0) - now()) > _MOST_OWED:
            await asyncio.sleep(owed - _MOST_OWED)
        if _matches(header, self.password or ""):
            return True
        self._paid_at = {other: time for other, time in self._paid_at.items() if time > now()}
        self._paid_at[sender] = self._paid_at.get(sender, now()) + _A_GUESS
        if now() - self._warned_at > _BETWEEN_WARNINGS:
            self._warned_at = now()
            log.warning("a wrong password was given to the page", client=request.remote)
        await asyncio.sleep(self._paid_at[sender] - now())
        return False


def _sender(address: str) -> str:
    """One IPv6 machine can take any address of its network."""
    with contextlib.suppress(ValueError):
        return str(ipaddress.IPv6Network((address.partition("%")[0], 64), strict=False))
    return address


def _matches(header: str, password: str) -> bool:
    scheme, _, credentials = header.partition(" ")
    try:
        given = base64.b64decode(credentials.strip(), validate=True).partition(b":")[2]
    except ValueError:
        return False
    try:
        given.decode()
    except UnicodeDecodeError:
        given = given.decode("latin-1").encode()  # as Python's requests sends it
    digests = hashlib.sha256(given).digest(), hashlib.sha256(password.encode()).digest()
    return hmac.compare_digest(*digests) and scheme.lower() == "basic"


def _check_open_door(request: web.Request, reads: bool) -> None:
    # Another site's page can point its own name at 127.0.0.1, but cannot change the Host that it sends.
    try:
        host = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host):
        raise Refused(403, "not_permitted", "without web.password, only localhost may be the Host")
    if not reads:
        raise Refused(403, "not_permitted", "without web.password the page only reads")


def _check_origin(request: web.Request) -> None:
    """A browser sends its password with any site's request, so the password alone does not show consent."""
    host = request.headers.get("Host", "").lower()
    ours = [f"{request.scheme}://{host}"]
    if request.headers.get("Sec-Fetch-Site") == "same-origin":
        ours.append(f"https://{host}")  # behind a proxy that ends TLS
    if request.headers.get("Origin", ours[0]).lower() not in ours:
        raise Refused(403, "not_permitted", "the Origin is another site's")
    if request.content_type != "application/json":
        raise Refused(415, "bad_payload", "send Content-Type: application/json")


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
