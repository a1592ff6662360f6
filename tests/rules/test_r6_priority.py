"""R6: priority."""

from tests.support.day import matches, refusal


def sweep(day, user="amy"):
    return matches(day.order(user, f"sweep{len(day.published)}", "sell", 10**6), "tier")


def test_own_subscriber_then_blocks_by_time_then_the_rest_by_time(day):
    day.intent("gus", "small", "buy", 4999, "99.00")
    day.intent("bob", "block", "buy", 5000, "50.01", anonymous=True)
    day.intent("gus", "bigger", "buy", 9000, "60.00")
    day.intent("bob", "later", "buy", 100, "60.00")
    day.intent("pat", "own", "buy", 1, "50.01")

    assert sweep(day) == [("own", 1), ("block", 2), ("bigger", 2), ("small", 3), ("later", 3)]


def test_a_block_worked_below_the_threshold_falls_with_its_old_time_stamp(day):
    day.intent("gus", "early", "buy", 100, "60.00")
    day.intent("bob", "block", "buy", 5000, "60.00")
    day.intent("gus", "late", "buy", 100, "60.00")
    day.order("amy", "o", "sell", 100)

    assert sweep(day) == [("early", 3), ("block", 3), ("late", 3)]


def test_pending_quantity_does_not_count_towards_the_threshold(slow_day):
    slow_day.intent("gus", "early", "buy", 100, "60.00")
    slow_day.intent("bob", "block", "buy", 5000, "60.00")
    slow_day.order("amy", "o", "sell", 1)

    assert sweep(slow_day) == [("early", 3), ("block", 3)]


def test_a_change_of_groups_reranks_at_once_and_keeps_time_stamps(day):
    day.intent("dan", "nobodys", "buy", 1, "60.00", account="IN")
    day.intent("pat", "prop", "buy", 1, "60.00", account="IN")
    day.intent("pat", "client1", "buy", 1, "60.00")
    day.intent("amy", "client2", "buy", 1, "60.00")

    pags = [{"name": "clients", "accounts": ["CL"]}, {"name": "prop", "users": ["pat"]}]
    day.request("root", "set_pags", "p", pags=pags)

    assert [id for id, _ in sweep(day)] == ["client1", "client2", "prop", "nobodys"]


def test_a_group_is_never_a_field_of_an_intent(day):
    assert refusal(day.intent("amy", "i", "buy", 1, "1.00", pag="first")) == "invalid_field"


def test_a_new_threshold_is_announced_when_sent_and_applied_on_time(day):
    later = "2007-06-13T15:00:00Z"
    notices = day.control("rules", volume_priority=200, effective_at=later).on("atx.notices")
    day.intent("gus", "small", "buy", 199, "60.00")
    day.intent("bob", "medium", "buy", 300, "60.00")

    assert notices.pick("volume_priority", "effective_at") == [(200, later)]
    assert matches(day.order("amy", "before", "sell", 1)) == [("small",)]
    day.wait(until=later)
    assert matches(day.order("amy", "after", "sell", 1)) == [("medium",)]
