import asyncio
import contextlib
import ssl
import time

import pytest
import trustme

from acbridge.simulator.broker import LOOPBACK, free_port
from acbridge.web import door, listener, routes
from tests.site import until
from tests.web.gateway import Gateway, basic, listens

SET = "/api/units/ac1/set"
JSON = {"Content-Type": "application/json"}


async def test_every_route_but_healthz_needs_the_password(tmp_path, monkeypatch):
    monkeypatch.setattr(door, "_A_GUESS", 0.001)
    async with Gateway(tmp_path, password="pä:ss") as gateway:
        for path in ("/", "/main.js", "/metrics", "/api/units", "/api/events", "/api/units/ac1/history.csv"):
            for wrong in (None, "Basic !", "Basic é", "Bearer x", *basic("pä").values(), *basic("").values()):
                refused = await gateway.ask("GET", path, {"Authorization": wrong})
                assert (refused.status, refused.headers["WWW-Authenticate"][:5]) == (401, "Basic")
            assert (await gateway.ask("GET", path)).status == 200
        assert (await gateway.ask("GET", "/", basic("pä:ss", "latin-1"))).status == 200
        assert (await gateway.ask("GET", "/healthz", {"Authorization": None})).status == 200
        assert (await gateway.ask("POST", SET, {"Authorization": None}, json={"power": 0})).status == 401


async def test_without_a_password_it_reads_and_only_as_localhost(tmp_path):
    async with Gateway(tmp_path, password=None) as gateway:
        for host in ("localhost", "LOCALHOST:80", "127.0.0.1:1", "[::1]:8080"):
            assert (await gateway.ask("GET", "/api/units", {"Host": host})).status == 200
        for host in ("site.example", "127.0.0.1.example", "localhost.example:80", "[::1", "192.0.2.1"):
            assert (await gateway.ask("GET", "/api/units", {"Host": host})).status == 403
        assert (await gateway.ask("POST", SET, json={"power": False})).status == 403
        assert (await gateway.get("/api/page/site?unit=ac1"))["controls"] == []


async def test_no_command_comes_from_another_origin_or_a_form(tmp_path):
    async def chunks():
        yield b" " * 4000
        yield b'{"power": false}' + b" " * 4000

    async with Gateway(tmp_path, "tower2021") as gateway:
        off = b'{"power": false}'
        for origin in (
            "http://site.example",
            "null",
            f"http://{LOOPBACK}:1",
            gateway.url.replace(":", "s:", 1),
        ):
            assert (await gateway.ask("POST", SET, JSON | {"Origin": origin}, data=off)).status == 403
        for kind in ("text/plain", "application/x-www-form-urlencoded", "text/plain; application/json"):
            assert (await gateway.ask("POST", SET, {"Content-Type": kind}, data=off)).status == 415
        for body in (off.ljust(4097), chunks()):
            assert (await gateway.ask("POST", SET, JSON, data=body)).status == 413
        assert gateway.writes == []
        ours = {"Origin": gateway.url, "Content-Type": "application/json; charset=utf-8"}
        assert '"confirmed"' in (await gateway.ask("POST", SET, ours, data=off.ljust(4096))).said


async def test_guesses_are_answered_one_by_one_and_the_operator_passes_them(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(door, "_A_GUESS", 0.1)
    async with Gateway(tmp_path) as gateway:
        began = time.monotonic()
        guesses = [asyncio.create_task(gateway.ask("GET", "/", basic(f"guess{n}"))) for n in range(20)]
        await asyncio.wait(guesses, return_when=asyncio.FIRST_COMPLETED)
        assert (await gateway.ask("GET", "/")).status == 200
        assert not all(guess.done() for guess in guesses)
        assert {response.status for response in await asyncio.gather(*guesses)} == {401}
        assert time.monotonic() - began >= 2
    log = capsys.readouterr().err
    assert (log.count("a wrong password"), "guess1" in log) == (1, False)


async def test_a_guesser_that_hangs_up_learns_no_sooner(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(door, "_A_GUESS", 1.5)
    monkeypatch.setattr(door, "_MOST_OWED", 0.5)
    async with Gateway(tmp_path) as gateway:
        began = time.monotonic()
        guess = asyncio.create_task(gateway.ask("GET", "/", basic("guess")))
        await until(lambda: "a wrong password" in capsys.readouterr().err)
        guess.cancel()
        assert (await gateway.ask("GET", "/")).status == 200
        assert time.monotonic() - began >= 1


async def test_idle_clients_are_bounded_and_keep_no_one_out(tmp_path):
    async with Gateway(tmp_path) as gateway:
        idle = [await asyncio.open_connection(LOOPBACK, gateway.port) for _ in range(100)]
        assert (await gateway.ask("GET", "/")).status == 200
        await until(lambda: sum(not reader.at_eof() for reader, _ in idle) < 64)
        for _, writer in idle:
            writer.close()


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        (b"", b""),
        (b"GET / HTTP/1.1\r\nHost: loc", b""),
        (b"GET / HTTP/1.1\r\nAuthorization: Basic c2VjcmV0\x00\r\n\r\n", b" 400 "),
        (b"GET /" + b"x" * 9000 + b" HTTP/1.1\r\n\r\n", b" 400 "),
        (b"POST /api/units/ac1/set HTTP/1.0\r\n%s\r\nContent-Length: 9\r\n\r\n{", b" 408 "),
    ],
    ids=["silent", "half a head", "malformed", "long", "half a body"],
)
async def test_a_slow_or_odd_client_is_dropped_quietly(tmp_path, monkeypatch, capsys, sent, answer):
    monkeypatch.setattr(listener, "PATIENCE", 0.5)
    monkeypatch.setattr(routes, "PATIENCE", 0.1)
    async with Gateway(tmp_path) as gateway:
        headers = "\r\n".join(f"{name}: {value}" for name, value in (JSON | basic(gateway.password)).items())
        reader, writer = await asyncio.open_connection(LOOPBACK, gateway.port)
        writer.write(sent.replace(b"%s", headers.encode()))
        assert (await asyncio.wait_for(reader.read(13), 10))[8:] == answer
        writer.close()
    log = capsys.readouterr().err
    assert ("Traceback" in log, "c2VjcmV0" in log) == (False, False)


async def test_tls_and_a_new_password_come_with_a_reload(tmp_path, capsys):
    authority, trust = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trust)
    authority.issue_cert(LOOPBACK).private_key_and_cert_chain_pem.write_to_path(tmp_path / "page.pem")
    async with Gateway(tmp_path) as gateway:
        gateway.config["web"] |= {"tls": {"cert_file": "page.pem"}, "password": "new"}
        await gateway.servers.apply(gateway.load())
        reader, writer = await asyncio.open_connection(LOOPBACK, gateway.port)
        writer.write(b"GET /healthz HTTP/1.0\r\n\r\n")
        with contextlib.suppress(ConnectionError), contextlib.closing(writer):
            assert b"HTTP" not in await reader.read()
        gateway.url = gateway.url.replace("http", "https")
        assert (await gateway.ask("GET", "/", ssl=trust)).status == 401
        headers = basic("new") | {"Origin": gateway.url}
        assert "unit_offline" in (await gateway.ask("POST", SET, headers, json={"power": 1}, ssl=trust)).said
    assert "Traceback" not in capsys.readouterr().err


async def test_metrics_listen_serves_two_pages_alone_once_its_port_is_free(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(listener, "_RETRY", 0.05)
    async with Gateway(tmp_path) as gateway:
        port = free_port()
        async with await asyncio.start_server(lambda *_: None, LOOPBACK, port):
            gateway.config |= {"metrics": {"listen": f"{LOOPBACK}:{port}"}, "web": {}}
            await gateway.servers.apply(gateway.load())
            await until(lambda: "cannot serve metrics" in capsys.readouterr().err)
        await until(lambda: listens(port))
        assert not listens(gateway.port)
        gateway.url, gateway.password = f"http://{LOOPBACK}:{port}", None
        paths = "/metrics", "/healthz", "/", "/api/units"
        statuses = [(await gateway.ask("GET", path, {"Host": "site.example"})).status for path in paths]
        assert statuses == [200, 200, 404, 404]
