import pytest

from tests.config.conftest import SMALLEST


def test_the_defaults(loaded):
    effective = loaded(SMALLEST).effective()
    assert effective["metrics"] == {"listen": None}
    assert effective["history"] == {"days": 30, "every": 60}
    assert (effective["web"]["listen"], effective["web"]["password"]) == (None, None)


@pytest.mark.parametrize("listen", ["127.0.0.1:80", "127.9.9.9:80", "localhost:80", "[::1]:80"])
def test_loopback_needs_no_password(loaded, listen):
    assert loaded(f'{SMALLEST}web: {{listen: "{listen}"}}').web_password is None


def test_a_password_comes_from_the_file_or_its_own_and_is_never_shown(loaded, tmp_path):
    site = loaded(f'{SMALLEST}web: {{listen: "0.0.0.0:80", password: 0731}}')
    assert site.web_password == "0731"
    assert "0731" not in f"{site.effective()['web']} {site.config.web}"
    (tmp_path / "secret").write_bytes("\ufeff口令\r\n".encode())
    assert loaded(f"{SMALLEST}web: {{password_file: secret}}").web_password == "口令"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('web: {listen: "0.0.0.0:80"}', "add web.password, or listen on 127.0.0.1:80"),
        ('web: {listen: "[::]:80"}', "add web.password"),
        ('web: {listen: "localhost.example:80", password: }', "add web.password"),
        ('web: {listen: "0.0.0.0:80", password: "${EMPTY}"}', "the password is empty"),
        ('web: {listen: "0.0.0.0:80", password_file: empty}', "the password is empty"),
        ("web: {password_file: gone}", "gone cannot be read: No such file"),
        ("web: {password_file: site.yaml}", "must be one line"),
        ("web: {password: a, password_file: empty}", "keep one of them"),
        ("web: {listen: 8080}", "not a host and port"),
        ("web: {tls: {key_file: empty}}", "key_file needs its certificate"),
        ("web: {tls: {cert_file: empty}}", "must be PEM"),
        ("web: {tls: {cert_file: gone}}", "gone is missing"),
        ('web: {listen: "[::1]:80"}\nmetrics: {listen: "[::1]:80"}', "the page serves /metrics too"),
        ("history: {days: -1}", "must be at least 0"),
        ("history: {every: 0}", "must be at least 0.1"),
    ],
)
def test_mistakes(problems, tmp_path, monkeypatch, text, message):
    monkeypatch.setenv("EMPTY", "")
    (tmp_path / "empty").write_text("\n")
    assert message in problems(SMALLEST + text)
