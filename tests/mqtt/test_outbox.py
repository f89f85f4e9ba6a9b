from acbridge.mqtt.outbox import Message, Outbox, Rank


def emptied(outbox):
    messages = []
    while message := outbox.first():
        outbox.remove(message)
        messages.append((message.topic, message.payload))
    return messages


def test_a_result_takes_its_own_units_documents_along():
    outbox = Outbox()
    outbox.put(Message(Rank.HISTORY, "a/history", b"", retain=False))
    outbox.put(Message(Rank.DOCUMENT, "b/settings", b""))
    outbox.put(Message(Rank.DOCUMENT, "a/settings", b"old"))
    outbox.put_result("a/result", b"", behind=["a/settings", "a/switch"])
    outbox.put(Message(Rank.DOCUMENT, "a/settings", b"new"))
    outbox.put(Message(Rank.EVENT, "b/event", b"", retain=False))
    assert emptied(outbox) == [
        ("b/event", b""),
        ("a/settings", b"new"),
        ("a/result", b""),
        ("b/settings", b""),
        ("a/history", b""),
    ]


def test_a_refused_topic_waits_with_its_latest_message():
    outbox = Outbox()
    outbox.hold(Message(Rank.ALARM, "a/alarm", b"old"))
    outbox.put(Message(Rank.ALARM, "a/alarm", b"new"))
    outbox.put(Message(Rank.DOCUMENT, "a/info", b""))
    assert emptied(outbox) == [("a/info", b"")]
    outbox.release("a/alarm")
    assert emptied(outbox) == [("a/alarm", b"new")]


def test_only_results_outlast_a_connection_and_they_are_bounded():
    outbox = Outbox()
    outbox.put(Message(Rank.DOCUMENT, "a/info", b""))
    outbox.put_result("a/result", b"waiting")
    outbox.restart([Message(Rank.RESULT, "a/result", b"in flight", retain=False)])
    assert emptied(outbox) == [("a/result", b"in flight"), ("a/result", b"waiting")]
    for size, kept in (10, 10_000), (4096, 1024):
        for _ in range(10_001):
            outbox.put_result("a/result", bytes(size))
        assert len(emptied(outbox)) == kept
