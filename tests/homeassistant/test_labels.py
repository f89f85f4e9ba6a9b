"""What a person reads."""

from collections import defaultdict

import pytest
import yaml

from acbridge.dialects.vocabulary import standard_point, vocabulary
from tests.system import DEPLOY

WIDTH = {"en": 18, "zh": 9}
"""Characters that a device page shows beside a control."""


@pytest.mark.parametrize("language", WIDTH)
@pytest.mark.parametrize("group", ["analog", "switch", "alarm", "settings"])
def test_labels_differ_before_they_are_cut(group, language):
    by_start = defaultdict(list)
    for name in vocabulary().points[group]:
        by_start[standard_point(group, name).label(language)[: WIDTH[language]]].append(name)
    assert [names for names in by_start.values() if len(names) > 1] == []


def test_the_blueprint_names_every_alarm_as_the_entities_do():
    text = (DEPLOY / "home-assistant/alarm-notices.yaml").read_text()
    labels = yaml.load(text, yaml.BaseLoader)["variables"]["labels"]
    points = [standard_point("alarm", name) for name in vocabulary().points["alarm"]]
    assert labels == {p.name: [p.label("en"), p.label("zh")] for p in points if p.kind.type == "alarm"}
