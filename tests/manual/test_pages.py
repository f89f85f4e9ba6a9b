"""Links lead somewhere, every key is described, and the Chinese pages keep in step with the English."""

import re
import typing
from itertools import zip_longest
from urllib.parse import unquote

import pytest
import trustme
import yaml
from pydantic import BaseModel

from acbridge.config.load import load
from acbridge.config.model import BusConfig, Config, UnitConfig
from acbridge.config.mqtt import MqttConfig
from tests.manual.pages import ENGLISH, ORIGINALS, ROOT, Page


@pytest.mark.parametrize("name", [*ENGLISH, *ORIGINALS])
def test_links_and_anchors_resolve(name):
    page, broken = Page(name), []
    for link in page.links:
        path, _, anchor = unquote(link).partition("#")
        target = page.file.parent / path if path else page.file
        if "://" not in link and (not target.exists() or (anchor and anchor not in Page(target).anchors)):
            broken.append(unquote(link))
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(ENGLISH[1:]) - set(Page("README.md").links) == set()
    assert {*ENGLISH[1:], *ORIGINALS} - set(Page("README.zh-CN.md").links) == {"README.zh-CN.md"}


HEADINGS = {Config: "Top level", MqttConfig: "`mqtt`", BusConfig: "A bus", UnitConfig: "A unit"}


def sections_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from sections_in(inner)


def keys_of(model):
    for key, field in model.model_fields.items():
        inner = next(sections_in(field.annotation), None)
        if inner is None or inner in HEADINGS or (model, key) == (UnitConfig, "poll"):
            yield key
        else:
            yield from (f"{key}.{name}" for name in keys_of(inner))


@pytest.mark.parametrize("model", HEADINGS)
def test_the_tables_of_keys_are_the_model(model):
    section = Page("docs/configuration.md").text.split(f"\n## {HEADINGS[model]}\n")[1].split("\n## ")[0]
    first_cells = re.findall(r"^\| (`.*?) \|", section, re.M)
    assert set(re.findall("`(.+?)`", " ".join(first_cells))) == set(keys_of(model))


@pytest.mark.parametrize("name", ENGLISH)
def test_examples_of_the_site_file_are_valid(name, tmp_path, monkeypatch):
    monkeypatch.setenv("MQTT_PASSWORD", "secret")
    (tmp_path / "web-password").write_text("secret")
    trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
    unit = {"id": "ac1", "address": 1, "dialect": "tower2021"}
    smallest = {"site": "s", "buses": [{"id": "b", "port": "/dev/ttyS9", "units": [unit]}]}
    blocks = Page(name).blocks
    for block, after in zip_longest(blocks, blocks[1:]):
        if after and after.text.startswith("$ acbridge check"):
            continue  # the page shows its mistakes
        example = yaml.safe_load(block.text) if block.language == "yaml" else None
        if isinstance(example, dict) and example.keys() & Config.model_fields.keys():
            (tmp_path / "site.yaml").write_text(yaml.safe_dump(smallest | example))
            assert not load(tmp_path / "site.yaml").warnings


def test_the_commented_example_is_valid_with_its_options_too(tmp_path):
    text = (ROOT / "config/site.yaml").read_text()
    (tmp_path / "web-password").write_text("secret")
    (tmp_path / "site.yaml").write_text(
        re.sub(r"^# (?=(home_assistant|metrics|web|history):)", "", text, flags=re.M)
    )
    assert load(tmp_path / "site.yaml").config.web.listen == "0.0.0.0:8080"


def without_comments(block):
    return block.language, re.sub(r" +# .*", "", block.text) if block.language == "sh" else block.text


@pytest.mark.parametrize(("name", "original"), ORIGINALS.items())
def test_a_translation_has_the_same_commands_and_keys(name, original):
    chinese, english = Page(name), Page(original)
    assert list(map(without_comments, chinese.blocks)) == list(map(without_comments, english.blocks))
    assert set(chinese.code) == set(english.code)
    assert len(chinese.anchors) == len(english.anchors)
    assert "由模型翻译" in chinese.text
    assert english.file in [(chinese.file.parent / link).resolve() for link in chinese.links]
    assert chinese.file in [(english.file.parent / link).resolve() for link in english.links]
