import pytest

from acbridge.config.load import load
from acbridge.files.problems import FileError

SMALLEST = """\
site: hilltop
mqtt:
  url: mqtt://localhost
buses:
  - id: rs485
    port: /dev/ttyUSB0
    units:
      - {id: ac1, address: 10, dialect: tower2021, name: 一号机}
"""


@pytest.fixture
def loaded(tmp_path):
    def run(text):
        (tmp_path / "site.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load(tmp_path / "site.yaml")

    return run


@pytest.fixture
def problems(loaded, tmp_path):
    def run(text):
        with pytest.raises(FileError) as error:
            loaded(text)
        return str(error.value).replace(f"{tmp_path}/site.yaml:", "")

    return run
