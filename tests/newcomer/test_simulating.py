"""`atx up --simulate`, on a venue file that gives it nothing to go on."""

from decimal import Decimal

import pytest

from atx import sync
from atx.venue import parse_venue
from atx_cli.demo.live_simulation import with_dealers
from tests.support.live import PATIENCE_S, LiveVenue, wait_for

# One subscriber and one market, a manual schedule, an external Book, and no symbol.
BARE = '[[subscribers]]\nid = "SIM1"\nbroker = 999\nusers = [{ id = "me" }]\n'


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    with LiveVenue(tmp_path_factory.mktemp("simulated"), BARE, "--simulate") as running:
        with sync.Operator(running.url("operator")) as operator:
            operator.list_symbol("NEW", "20.00")
            wait_for(lambda: operator.symbols("NEW")[0].bid)
        yield running
    assert not running.said("Traceback"), "".join(running.output)


def next_of(client, type):
    return next(report for report in client.reports().within(PATIENCE_S) if report.type == type)


def test_it_says_what_it_did_and_leaves_the_file_alone(simulated):
    for told in ("dealers SIM2, SIM3, SIM4", "session is opened", "No symbol", "--own-book"):
        assert simulated.said(told)
    assert simulated.said("The console is at")
    assert simulated.venue_file.read_text() == BARE


def test_the_only_user_trades_with_the_dealers_and_has_no_report_but_its_own(simulated):
    with sync.Client(simulated.url("SIM1.me")) as me:
        id = me.intent("NEW", "buy", 20_000, limit="25.00", id="mine")

        assert next_of(me, "filled").venue == "ATX"
        reports = me.query_all({"type": "reports", "shard": 0})
        assert {report["id"] for report in reports} - {"far", "other"} == {id}


def test_the_simulated_book_holds_an_order_until_it_is_marketable(simulated):
    with sync.Client(simulated.url("SIM1.me")) as me:
        me.cancel_all()
        me.order("NEW", "sell", 500, limit="90.00", id="far")
        me.replace("NEW", "far", quantity=400, limit="1.00")

        reports = (report for report in me.reports().within(PATIENCE_S) if report.id == "far")
        filled = next(report for report in reports if report.type == "filled")
        assert (filled.venue, filled.quantity, filled.leaves) == ("XTSE", 400, 0)
        assert abs(filled.price - 20) < Decimal(2)

        me.order("NEW", "sell", 100, limit="90.00", id="other")
        me.cancel("NEW", "other")
        assert next_of(me, "cancelled").id == "other"


@pytest.mark.parametrize(
    "text",
    ["", "subscribers = []", 'subscribers = [{id="A", broker=998}]\n[venue]\nshards = 3 # end'],
)
def test_the_dealers_join_a_file_in_any_form_and_change_nothing_else(text):
    before, after = parse_venue(text), parse_venue(with_dealers(text))

    assert [subscriber.id for subscriber in after.subscribers[-3:]] == ["SIM1", "SIM2", "SIM3"]
    del after.subscribers[-3:]
    assert after == before
