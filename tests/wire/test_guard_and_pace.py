"""When a unit may be asked: not while it may owe a reply, and not while it is deaf after its own."""

import pytest
from pytest import approx

from acbridge.protocol.messages import Request
from acbridge.wire.guard import Guard
from acbridge.wire.pace import Pace

ANALOG, CLOCK = Request("42"), Request("4D")


@pytest.mark.parametrize(("timeout", "free_at"), [(0.2, 102.1), (0.5, 102.1), (3, 104.6)])
def test_an_unanswered_request_holds_its_unit_back_for_longer_than_any_timeout(timeout, free_at):
    guard = Guard(timeout)
    guard.owe(1, 100, ours=True)
    assert guard.free_at(1) == approx(free_at)
    assert guard.blocks(1, free_at - 0.01)
    assert not guard.blocks(1, guard.free_at(1))
    assert not guard.blocks(2, 100)


def test_each_late_reply_pays_one_debt_and_the_newest_first():
    guard = Guard(0.5)
    guard.owe(1, 100, ours=True)
    guard.owe(1, 101, ours=False)
    assert (guard.settle(1, 101.1).ours, guard.free_at(1)) == (False, approx(102.1))
    assert (guard.settle(1, 101.2).ours, guard.blocks(1, 101.2)) == (True, False)
    assert guard.settle(1, 101.3) is None


@pytest.mark.parametrize(("after", "explained"), [(12, True), (12.2, False)])
def test_a_very_late_reply_is_still_no_sign_of_another_client(after, explained):
    guard = Guard(0.5)
    guard.owe(1, 100, ours=True)
    guard.owe(1, 111, ours=True)
    guard.settle(1, 111.6)
    assert (guard.settle(1, 100 + after) is not None) == explained


def test_after_a_reply_that_was_not_ours_the_true_one_shows_another_client():
    guard = Guard(0.5)
    guard.distrust(1, 100)
    assert guard.free_at(1) == approx(102.1)
    assert guard.settle(1, 100.2) is None


def test_a_restart_waits_for_the_replies_to_the_process_before():
    guard = Guard(0.5)
    guard.owe_all(100)
    guard.owe_all(50)
    guard.owe(2, 99, ours=True)
    assert (guard.free_at(1), guard.free_at(2)) == approx((102.1, 102.1))
    assert guard.settle(1, 102).ours is False
    assert guard.settle(1, 102.2) is None


def test_the_process_before_explains_only_one_reply_from_each_unit():
    guard = Guard(0.5)
    guard.owe_all(100)
    explained = [guard.settle(address, 101) is not None for address in (1, 2, 1)]
    assert explained == [True, True, False]


def test_beside_a_master_that_never_lets_go_the_wait_ends_and_the_unit_is_still_not_asked():
    guard = Guard(0.5)
    guard.owe(1, 50, ours=False)
    for time in range(100, 130):
        guard.owe(1, time, ours=False)
    assert (guard.free_at(1), guard.blocks(1, 130)) == (approx(110.1), True)


def answering(times):
    pace = Pace()
    for _ in range(times):
        pace.answered(ANALOG, 0.01, 100)
    return pace


def misses_until_it_pauses(pace, request=ANALOG):
    before = pace.pause
    for misses in range(1, 20):
        pace.missed(request, before + 0.01, 100)
        if pace.pause != before:
            return misses
    return None


@pytest.mark.parametrize(("answers", "misses"), [(1, 3), (3, 5), (6, 8), (1000, 8)])
def test_the_more_a_unit_has_answered_at_once_the_more_misses_are_put_down_to_noise(answers, misses):
    assert misses_until_it_pauses(answering(answers)) == misses


def test_an_answer_after_a_rest_says_nothing_for_asking_at_once():
    pace = Pace()
    for _ in range(10):
        pace.answered(ANALOG, 0.25, 100)
    assert misses_until_it_pauses(pace) == 2


def test_a_pause_that_is_too_short_grows_at_each_miss_up_to_the_longest():
    pace, pauses = answering(1), []
    misses_until_it_pauses(pace)
    for _ in range(3):
        pauses.append(pace.pause)
        pace.missed(ANALOG, pace.pause, 100)
    pace.replied_at = 200
    assert (pauses, pace.free_at) == ([0.25, 0.55, 1.1], 201.1)


def test_a_miss_after_a_while_calls_for_a_pause_longer_than_that():
    pace = answering(1)
    for _ in range(3):
        pace.missed(ANALOG, 0.6, 100)
    assert pace.pause == 1.1


def test_a_unit_that_is_silent_after_a_long_rest_is_not_deaf():
    pace = answering(1)
    for _ in range(20):
        pace.missed(ANALOG, 1.1, 100)
    assert pace.pause == 0


def test_a_command_that_the_unit_never_answers_teaches_no_pause():
    assert misses_until_it_pauses(answering(1), CLOCK) is None


@pytest.mark.parametrize(("missed_after_a_rest_too", "pause"), [(False, 0.25), (True, 0)])
def test_a_miss_counts_once_the_unit_shows_that_it_knows_the_command(missed_after_a_rest_too, pause):
    pace = Pace()
    for request in (ANALOG, CLOCK):
        pace.missed(request, 0.01, 100)
        if missed_after_a_rest_too:
            pace.missed(request, 2, 102)
        pace.answered(request, 2, 104)
    assert pace.pause == pause


def test_each_hour_a_shorter_pause_is_tried():
    pace, pauses = answering(1), []
    for _ in range(3):
        pace.missed(ANALOG, 0.6, 100)
    for time in (3700, 3701, 3702, 7302, 10903, 14504):
        pace.answered(ANALOG, 2, time)
        pauses.append(pace.pause)
    assert pauses == [1.1, 0.55, 0.55, 0.25, 0, 0]


def test_a_row_of_old_timeouts_excuses_only_one_reply():
    guard = Guard(0.5)
    for time in (100, 103, 106):
        guard.owe(1, time, ours=True)
    assert (guard.settle(1, 109).asked_at, guard.settle(1, 109.1)) == (106, None)


def test_a_new_pause_earns_credit_as_its_requests_are_answered():
    pace = answering(1)
    misses_until_it_pauses(pace)
    for _ in range(2):
        pace.answered(ANALOG, 0.26, 100)
    assert misses_until_it_pauses(pace) == 3


def test_an_old_miss_that_counts_late_never_shortens_the_longest_pause():
    pace = answering(1)
    pace.missed(CLOCK, 0.01, 100)
    for _ in range(3):
        pace.missed(ANALOG, 0.6, 100)
    pace.answered(CLOCK, 1.1, 100)
    assert pace.pause == 1.1
