"""Market data over FIX at its limits, and when the venue does not answer."""

from atx.errors import NoAnswer
from atx_gateway.market_data import requests
from atx_gateway.public_market import PublicMarket
from tests.simulation.scene import simulated
from tests.simulation.test_fix_market_data import ALL_OF_RY, cross, watching

SNAPSHOT = "262=s|263=0|264=1|267=1|269=0|146=1|55=RY"


@simulated
async def test_a_request_that_names_no_symbol_is_refused():
    _, line = await watching()

    line.ask("V", SNAPSHOT.replace("146=1|55=RY", "146=0"))
    await line.expect("35=Y|262=s|281=0|58=name a symbol in Symbol (55)")
    line.ask("x", "320=x|559=0")
    await line.expect("35=j|372=x|379=x|58=tag 559 must be 4, or 0 with a Symbol (55)")
    line.ask("c", "320=c|321=2|55=RY")
    await line.expect("35=j|372=c|379=c|58=tag 321 must be 3, or 0 with a Symbol (55)")


@simulated
async def test_a_quote_a_tape_and_a_status_each_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(requests, "MAX_TOPICS", 3)
    _, line = await watching(request=ALL_OF_RY)

    line.ask("V", ALL_OF_RY.replace("262=m", "262=n"))
    line.ask("e", "324=third|55=RY|263=1")
    line.ask("e", "324=fourth|55=TD|263=1")
    line.ask("V", SNAPSHOT)
    await line.expect("35=Y|262=n|281=2", "35=f|324=third", "35=j|379=fourth|58=may follow 3")
    await line.expect("35=W|262=s")

    line.ask("V", ALL_OF_RY.replace("263=1", "263=2"))
    line.ask("e", "324=fourth|55=TD|263=1")
    await line.expect("35=f|324=fourth")


@simulated
async def test_a_request_is_refused_while_too_many_are_waiting(monkeypatch):
    _, line = await watching()

    with monkeypatch.context() as patch:
        patch.setattr(requests, "MAX_WAITING_REQUESTS", 0)
        line.ask("V", SNAPSHOT)
        await line.expect("35=Y|262=s|281=2|58=are waiting already")

    line.ask("V", SNAPSHOT)
    await line.expect("35=W|262=s")


@simulated
async def test_a_request_that_the_venue_did_not_answer_may_be_sent_again(monkeypatch):
    async def unanswered(*_):
        raise NoAnswer("no answer")

    _, line = await watching(request=SNAPSHOT)

    with monkeypatch.context() as patch:
        patch.setattr(PublicMarket, "refresh", unanswered)
        line.ask("V", ALL_OF_RY)
        await line.expect("35=Y|262=m|58=the venue is not answering; ask again")

    line.ask("V", ALL_OF_RY)
    await line.expect("35=W|262=m")


@simulated
async def test_with_full_refreshes_a_trade_comes_as_a_snapshot():
    scene, line = await watching(request="262=m|263=1|264=1|265=0|267=1|269=2|146=1|55=RY")

    await cross(scene, "a")

    await line.expect("35=W|262=m|55=RY|268=1|269=2|270=50.01|271=100|58=RY-A1")


@simulated
async def test_a_new_listing_reaches_those_who_follow_the_list_and_not_another_symbol():
    scene, line = await watching()
    line.ask("x", "320=one|559=0|55=RY|263=1")
    line.ask("x", "320=all|559=4|263=1")
    await line.expect("35=y|320=one", "35=y|320=all")

    await scene.send("operator", {"type": "list", "symbol": "NEW", "previous_close": "0.50"})

    await line.expect("35=y|320=all|146=1|55=NEW|561=500")
    await line.expect_nothing()
