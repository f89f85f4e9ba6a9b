"""Which dialect is named where several fit, or none does at its own scale."""

import pytest

from acbridge.dialects import naming
from acbridge.dialects.catalog import Catalog
from tests.dialects.test_fit import CATALOG, analog, ask, settings, simulated, words

IN_TENTHS = ask({"42": analog(270, count=6), "47": settings(250, 380)})


def names(profiles):
    return [profile.name for profile in profiles]


@pytest.mark.parametrize(("switch", "found"), [("000000", ["ydt1363"]), ("0", ["v30"])])
def test_an_inferred_layout_that_does_not_fit_counts_only_where_another_dialect_fits_wholly(switch, found):
    replies = simulated("v30", "47") | ask({"43": switch})
    assert names(naming.fitting(CATALOG.all(), replies)) == found


def test_a_dialect_stays_a_candidate_while_its_required_read_may_yet_be_answered():
    profiles, replies = [CATALOG.get("ydt1363"), CATALOG.get("acm03u1")], ask({"42": analog(2700, count=2)})
    assert names(naming.fitting(profiles, replies)) == ["ydt1363", "acm03u1"]


@pytest.mark.parametrize("measured", [(270, 500, 2200), (27, 50, 220)])
def test_a_dialect_is_never_named_without_its_required_read_at_any_scale(measured):
    replies = ask({"42": words(*measured, *[0] * 12)})
    assert "acm03u1" not in names(naming.likely(CATALOG, replies, None))


@pytest.mark.parametrize(
    ("version", "model", "found"),
    [
        (None, None, ["daikin", "ydt1363"]),
        (0x21, "KFR-72", ["ydt1363"]),
        (0x20, None, ["daikin"]),
        (0x21, "DIS2001A", ["daikin"]),
    ],
)
def test_the_count_breaks_a_tie_then_the_model_and_then_the_version(version, model, found):
    assert names(naming.likely(CATALOG, simulated("daikin", "42"), version, model)) == found


def test_the_advice_follows_the_units_version():
    advice = naming.advice(CATALOG, CATALOG.get("emerson"), simulated("daikin", "42"), 0x21)
    assert advice == "try dialect: ydt1363"


def test_a_dialect_whose_required_read_was_asked_in_vain_is_not_advised():
    advice = naming.advice(CATALOG, CATALOG.get("emerson"), simulated("acm03u1", "42"), 0x21)
    assert advice.startswith("no dialect fits at any scale")


def test_another_scale_is_named_although_a_users_profile_cannot_have_every_scale(tmp_path):
    (tmp_path / "own.yaml").write_text("""
        reads:
          C7: {group: settings, fields: [{point: setpoint, size: 2, write: 49 86}]}
    """)
    catalog = Catalog(tmp_path)
    assert not catalog.problems
    advice = naming.advice(catalog, catalog.get("tower2021"), IN_TENTHS, 0x20)
    assert advice == "try dialect: tower2021, scale: 10"


def test_the_nearest_dialect_need_not_have_the_units_count():
    assert naming.nearest([CATALOG.get("tower2021")], ask({"42": analog(27, count=1)})).name == "tower2021"
