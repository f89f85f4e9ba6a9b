from tests.config.conftest import SMALLEST


def test_the_defaults(loaded):
    assert loaded(SMALLEST).effective()["metrics"] == {"listen": None}
