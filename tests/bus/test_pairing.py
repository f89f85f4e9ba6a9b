"""Which overheard request a reply answers. Here a request stays open for two seconds."""

from acbridge.bus.pairing import Pairing
from acbridge.protocol.messages import Request

A, B, C = Request("42"), Request("43"), Request("44")


def asked(*requests):
    """Of unit 1, a tenth of a second apart from time 0."""
    pairing = Pairing(2)
    for number, request in enumerate(requests):
        pairing.asked(1, request, number / 10)
    return pairing


def answer(pairing, time, *suits, address=1):
    return pairing.answered(address, time, lambda request: request in suits)


def test_a_request_is_answered_once_by_its_own_unit_and_in_time():
    pairing = asked(A)
    assert [answer(pairing, 1, A, address=2), answer(pairing, 1.9, A), answer(pairing, 1.9, A)] == [
        None,
        A,
        None,
    ]
    assert answer(asked(A), 2, A) is None


def test_the_layout_tells_two_open_requests_apart():
    pairing = asked(A, B)
    assert [answer(pairing, 1, A), answer(pairing, 1.1, A, B)] == [A, B]


def test_a_request_that_is_repeated_is_no_rival_of_itself():
    assert answer(asked(A, A), 1, A) == A


def test_a_reply_in_no_layout_is_an_odd_answer_only_to_a_lone_request():
    assert answer(asked(A), 1) == A
    assert answer(asked(A, B), 1) is None


def test_a_reply_that_could_answer_either_leaves_both_in_doubt_until_the_older_has_expired():
    def third_reply(time):
        pairing = asked(A)
        pairing.asked(1, B, 1)
        assert answer(pairing, 1.1, A, B) is None
        pairing.asked(1, C, 1.5)
        return answer(pairing, time, B, C)

    assert (third_reply(1.9), third_reply(2.1)) == (None, C)


def test_something_unreadable_may_have_been_a_newer_request_to_a_unit_that_owes_a_reply():
    pairing = asked(A)
    pairing.missed(0.5)
    pairing.asked(2, A, 0.6)
    assert (answer(pairing, 1, A), answer(pairing, 1, A, address=2)) == (None, A)


def test_steady_noise_does_not_keep_a_doubt_alive():
    pairing = asked(A)
    for time in (1, 2.5, 4):
        pairing.missed(time)
    pairing.asked(1, B, 4.1)
    assert answer(pairing, 4.2, B) == B


def test_a_burst_of_requests_does_not_hide_the_first_one():
    assert answer(asked(A, *[B] * 16), 1.9, A, B) is None


def test_a_doubt_about_the_newest_of_three_requests_ends_with_its_rival():
    def last_reply(time):
        pairing = asked(A, C)
        pairing.asked(1, B, 1)
        assert answer(pairing, 1.1, A, B) is None
        return answer(pairing, time, B, C)

    assert (last_reply(1.9), last_reply(2.05)) == (None, C)
