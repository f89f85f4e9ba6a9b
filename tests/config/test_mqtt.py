from tests.config.conftest import SMALLEST


def test_the_defaults(loaded):
    effective = loaded(SMALLEST).effective()
    assert effective["mqtt"] == {
        "url": "mqtt://localhost",
        "username": None,
        "password": None,
        "password_file": None,
        "version": "auto",
        "tls": {"ca_file": None, "cert_file": None, "key_file": None},
        "client_id": "acbridge-hilltop",
        "base_topic": "acbridge",
        "refresh": 60,
        "command_ttl": 30,
    }
    assert effective["home_assistant"] == {"discovery": True, "prefix": "homeassistant", "language": "en"}
