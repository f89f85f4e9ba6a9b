"""No configuration or profile inside the limits gives a traceback: it loads, or its mistakes are named."""

import copy
import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import acbridge.dialects
from acbridge.config.load import load
from acbridge.config.model import Config
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.model import ProfileSpec
from acbridge.files.problems import FileError
from acbridge.files.reading import YamlFile
from acbridge.text import to_json

RELEASED = Path(__file__).parents[1] / "released"
PROFILES = {
    path.stem: path
    for folder in (Path(acbridge.dialects.__file__).with_name("profiles"), RELEASED / "profiles")
    for path in sorted(folder.glob("*.yaml"))
}
NUMBERS = [
    "0",
    "-1",
    "1",
    "2",
    "3",
    "0.5",
    "255",
    "256",
    "65536",
    "1e15",
    "1e999",
    "1e-999",
    "9" * 20,
    "9" * 5000,
]
NUMBERS += ["nan", ".inf", "0xFFFFFFFF", "²", "٣", "1_0"]
TEXTS = [
    "",
    " ",
    "\0",
    "a\0b",
    "\n",
    "\x1b[2J",
    "ë",
    "空调",
    "x" * 300,
    "x" * 5000,
    "true",
    "{",
    "%s{0}",
    "${NOT_SET}",
]
PATHS = [
    ".",
    "..",
    "/",
    "~",
    "~\0",
    "~no such user/x",
    "loop",
    "loop/x",
    "site.yaml/x",
    "/dev/null",
    "a/" * 500,
]
URLS = [
    f"{scheme}://{rest}"
    for scheme in ("mqtt", "wss", "tcp", "listen", "")
    for rest in (
        "",
        "[",
        "[::1",
        "[x]:1",
        "h:99999",
        "h:²",
        "a..b:1",
        "℀:1",
        "u:%ff@h:1",
        "x" * 70 + ":1",
        ":1",
    )
]
SCALARS = st.one_of(*map(st.sampled_from, (NUMBERS, TEXTS, PATHS, URLS)), st.none(), st.text(max_size=5))


def keys_of(model):
    schema = model.model_json_schema()
    return sorted({key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())})


def places(data):
    """Each container, with each of its keys."""
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


@st.composite
def mutants(draw, original, keys):
    """A sound file with up to three changes: to odd values, or to those from elsewhere in it."""
    data, dice = copy.deepcopy(original), draw(st.randoms(use_true_random=True))
    odd = SCALARS | st.lists(SCALARS, max_size=2) | st.dictionaries(SCALARS.map(str), SCALARS, max_size=2)
    for _ in range(draw(st.integers(1, 3))):
        if not (everywhere := list(places(data))):
            break
        (parent, key), (other, other_key) = dice.choice(everywhere), dice.choice(everywhere)
        value = draw(odd) if dice.random() < 0.7 else copy.deepcopy(other[other_key])
        change = dice.choice(["set", "set", "set", "add", "add", "rename", "delete"])
        if change == "add" and isinstance(parent, dict):
            parent[dice.choice(keys)] = value
        elif change == "rename" and isinstance(parent, dict):
            parent[str(draw(SCALARS))] = parent.pop(key)
        elif change == "delete":
            del parent[key]
        else:
            parent[key] = value
    return json.dumps(data, ensure_ascii=False).encode()


def loads_or_is_refused(content, name="site.yaml"):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "loop").symlink_to("loop")
        Path(folder, name).write_bytes(content)
        try:
            if name == "site.yaml":
                assert json.loads(to_json(load(Path(folder, name)).effective()), parse_constant=pytest.fail)
            elif problems := (catalog := Catalog(Path(folder))).problems:
                raise FileError(problems)
            else:
                assert catalog.get("mine", 0).name == "mine"
        except FileError as error:
            assert error.problems
            assert str(error).replace("\n", "").replace("\u3000", "").isprintable()


SITE = """\
site: hilltop
state_dir: state
timezone: Asia/Shanghai
profiles_dir: null
log: {level: info, format: auto}
mqtt: {url: "mqtts://localhost", username: u, password: p, password_file: null, tls: {ca_file: null}}
home_assistant: {prefix: ha, language: zh}
metrics: {listen: "127.0.0.1:9363"}
poll: {alarm: 2}
buses:
  - id: rs485
    port: /dev/ttyUSB0
    baudrate: 9600
    timeout: 0.5
    units:
      - {id: ac1, name: 甲, address: 1, dialect: tower2021, limits: {setpoint: [20, 30]}, sync_clock: true}
      - {id: ac2, address: 2, dialect: daikin, line: 1, password: "1234", version: "2.1", poll: {analog: 1}}
  - {id: far, port: "tcp://localhost:4196", units: [{id: ac3, address: 1, dialect: v30}]}
""".encode()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    (path := tmp_path_factory.mktemp("sound") / "site.yaml").write_bytes(SITE)
    assert load(path).config.site == "hilltop"
    return YamlFile(path).data


SITE_KEYS, PROFILE_KEYS = keys_of(Config), keys_of(ProfileSpec)


@given(data=st.data())
def test_a_configuration_with_odd_values(site, data):
    loads_or_is_refused(data.draw(mutants(site, SITE_KEYS)))


@given(data=st.data(), name=st.sampled_from(sorted(PROFILES)))
def test_a_profile_with_odd_values(data, name):
    loads_or_is_refused(data.draw(mutants(YamlFile(PROFILES[name]).data, PROFILE_KEYS)), "mine.yaml")


SYNTAX = [
    b"&a ",
    b"*a",
    b"<<: ",
    b"? ",
    b"!!set ",
    b"!%ff ",
    b"\n---\n",
    b"%YAML 9.9\n",
    b'"\\ud800"',
    b'"\\U7fffffff"',
]


@pytest.mark.parametrize("libyaml", [True, False])
@pytest.mark.parametrize(
    "content",
    [
        b"site: !%ed%a0%80 s",
        b'site: "\\U7fffffff"',
        b'site: "\\Uffffffff"',
        b"%YAML 1." + b"9" * 5000 + b"\n---",
    ],
    ids=["tag", "escape", "larger escape", "version"],
)
def test_what_the_yaml_library_does_not_catch(problems, monkeypatch, libyaml, content):
    if not libyaml:
        monkeypatch.delattr("yaml.CSafeLoader", raising=False)
    assert "not valid YAML" in problems(content)


@given(
    st.lists(
        st.tuples(st.integers(0, len(SITE)), st.sampled_from(SYNTAX) | st.binary(max_size=4)), max_size=4
    )
)
def test_a_configuration_with_odd_bytes(insertions):
    content = bytearray(SITE)
    for at, junk in insertions:
        content[at:at] = junk
    loads_or_is_refused(content)


def test_variables_cannot_blow_a_file_up(problems, monkeypatch):
    monkeypatch.setenv("LONG", "x" * 100_000)
    assert "over the limit of 1 MiB" in problems("site: " + "${LONG}" * 100_000)
