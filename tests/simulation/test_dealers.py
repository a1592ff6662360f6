"""What dealers meet in going live, one story each, on a simulated venue with two gateways."""

import asyncio
from functools import partial

import pytest

from atx.errors import Refused
from atx_gateway.fix import mapping
from atx_gateway.session import Sent
from atx_gateway.store import SessionStore
from tests.simulation.gateways import GatewayScene
from tests.simulation.lines import INTENT, PROTOCOLS, Line
from tests.simulation.scene import intent, order, simulated
from tests.support.venues import venue_text

ABOUT = "55=RY|54=1"
IN_THE_BOOK = f"{ABOUT}|38=100|40=2|44=49.00"

each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)
each_version = pytest.mark.parametrize("protocol", PROTOCOLS[:2])


async def logged_on(protocol="FIX.4.4", more="", **settings):
    scene = await GatewayScene(**{"schedule": "manual"} | settings).start()
    amy = Line(scene, protocol=protocol)
    assert (await amy.log_on(more))["35"] == "A"
    return scene, amy


async def enter(line, *texts):
    for text in texts:
        line.send("D", text if "55=" in text else f"{INTENT}|{text}")
        fields = await line.expect("150=0")
    return fields


async def crash_with_in_flight(scene, amy, *requests):
    """The gateway has stored them, and intake has not."""
    scene.stop("intake")
    for request in requests:
        amy.send(*request)
    await asyncio.sleep(0.2)
    scene.restart_gateway()
    scene.spawn("intake")


@each_protocol
@simulated
async def test_a_name_is_free_on_the_next_day_unless_its_order_is_live(protocol):
    scene, amy = await logged_on(protocol)
    await enter(amy, "11=2", "11=3|59=1", f"11=4|{IN_THE_BOOK}", "11=5")
    amy.send("F", f"11=9|41=4|{ABOUT}")  # the Book never answers
    await asyncio.sleep(0.1)
    amy.hang_up()
    await scene.next_day()

    await amy.log_on("141=Y")
    amy.send("D", f"11=2|{INTENT}")  # before it has heard that yesterday's has expired
    await amy.expect("11=2|150=C", "11=5|150=C", "35=9|11=9|39=C", "11=2|150=0")
    amy.send("F", f"11=5|41=2|{ABOUT}")
    await amy.expect("11=5|150=4")
    await enter(amy, "11=4")
    amy.send("D", f"11=3|{INTENT}")
    await amy.expect("150=8|39=0|103=6")

    await scene.next_day()  # while it is logged on
    await amy.expect("11=4|150=C")
    amy.send("F", f"11=5|41=3|{ABOUT}")
    await amy.expect("11=5|150=4")
    await enter(amy, "11=3")


@each_protocol
@simulated
async def test_a_resend_with_a_name_of_yesterday_is_entered(protocol):
    scene, amy = await logged_on(protocol)
    await enter(amy, "11=1")
    amy.send("D", f"11=2|{INTENT}|44=50.105")
    await amy.expect("150=8")
    await scene.next_day()
    await amy.expect("150=C")
    amy.hang_up()
    await amy.log_on("141=Y")
    amy.hang_up()
    amy.next_seq += 2  # both were lost with the connection

    await amy.log_on()
    await amy.expect("35=2|7=2")
    for seq in (2, 3):
        amy.send("D", f"11={seq - 1}|{INTENT}", seq)
    await amy.expect("11=1|150=0", "11=2|150=0")


@each_protocol
@simulated
async def test_a_second_logon_at_another_gateway_changes_nothing(protocol):
    scene, amy = await logged_on(protocol, "9503=Y")
    await enter(amy, "11=i")
    for seq, more in ((1, ""), (1, "141=Y"), (3, "")):
        other = Line(scene, protocol=protocol)
        other.next_seq = seq
        assert await other.log_on(more, gateway=1) is None

    assert (await enter(amy, "11=j"))["34"] == "3"
    assert await scene.live("ALPHA.amy") == ["i", "j"]


@simulated
async def test_of_two_logons_at_once_only_one_is_answered():
    scene = await GatewayScene().start()
    for _ in range(10):
        lines = [Line(scene), Line(scene)]
        answers = await asyncio.gather(*(one.log_on("141=Y", n) for n, one in enumerate(lines)))
        assert sum(answer is not None for answer in answers) == 1
        for line in lines:
            line.hang_up()
        await asyncio.sleep(0.1)


@each_protocol
@pytest.mark.parametrize("recovery", ["resend", "gap fill", "reset", "reuse"])
@simulated
async def test_requests_in_flight_at_a_crash_each_get_one_answer(protocol, recovery):
    scene, amy = await logged_on(protocol)
    await enter(amy, "11=old")
    requests = [("D", f"11=a|{INTENT}"), ("G", f"11=b|41=old|{INTENT}|38=500")]
    await crash_with_in_flight(scene, amy, *requests)

    amy.next_seq = 3 if recovery == "reuse" else amy.next_seq
    await amy.log_on("141=Y" * (recovery == "reset"), gateway=1)
    if recovery in ("resend", "gap fill"):
        await amy.expect("35=2|7=3")
    if recovery == "resend":
        for seq, request in enumerate(requests, 3):
            amy.send(*request, seq)
        await amy.expect("11=a|150=0", "11=b|150=5")
    else:
        if recovery == "gap fill":
            amy.send("4", "123=Y|36=6", 3)
        await enter(amy, f"11=new|{INTENT}|54=2|44=51.00")
        await amy.expect("11=a|150=8|39=8|103=8|58=stale", "35=9|11=b|39=0|58=stale")
        amy.send("D", f"97=Y|{requests[0][1]}")
        await amy.expect("11=a|150=I|39=8")

    await amy.expect_nothing()
    assert await scene.live("ALPHA.amy") == ["a" if recovery == "resend" else "new", "old"]


@simulated
async def test_a_cancel_that_the_venue_has_is_not_called_stale_while_the_book_is_silent():
    scene, amy = await logged_on()
    await enter(amy, f"11=o|{IN_THE_BOOK}")
    scene.gateways[0].ports[-1].inbox = type("Deaf", (list,), {"append": lambda *_: None})()
    amy.send("F", f"11=c|41=o|{ABOUT}")
    await asyncio.sleep(0.2)
    scene.restart_gateway()

    await amy.log_on("141=Y")
    await amy.expect_nothing()
    amy.send("H", f"11=o|{ABOUT}")
    await amy.expect("39=6")


@simulated
async def test_a_gateway_that_was_cut_off_does_not_enter_what_the_other_has_rejected():
    scene, amy = await logged_on()
    scene.stop("intake")
    amy.send("D", f"11=a|{INTENT}")
    await asyncio.sleep(0.2)
    scene.gateways[0].ports[0].is_frozen = True  # its client still tries

    await amy.log_on("141=Y", gateway=1)
    scene.spawn("intake")
    await amy.expect("11=a|150=8|58=stale")
    scene.gateways[0].ports[0].thaw()

    await amy.expect_nothing()
    assert await scene.live("ALPHA.amy") == []


@simulated
async def test_nothing_overtakes_a_request_that_got_no_receipt():
    scene, amy = await logged_on()
    scene.port_of("intake").is_frozen = True
    amy.send("D", f"11=first|{INTENT}")
    await asyncio.sleep(20)
    amy.send("D", f"11=second|{INTENT}")
    await amy.expect("35=0", "35=5|58=no receipt")
    scene.stop("intake")
    scene.spawn("intake")
    await asyncio.sleep(5)

    assert await scene.live("ALPHA.amy") == []
    await amy.log_on()
    await amy.expect("35=2|7=2")


@each_protocol
@simulated
async def test_an_answer_that_was_stored_and_never_sent_outlasts_a_reset(protocol, monkeypatch):
    scene, amy = await logged_on(protocol)
    save = SessionStore.save

    async def save_and_die(store, sent):
        await save(store, sent)
        if sent:
            monkeypatch.setattr(SessionStore, "save", save)
            scene.restart_gateway()

    await enter(amy, "11=heard")
    monkeypatch.setattr(SessionStore, "save", save_and_die)
    amy.send("D", f"11=unheard|{INTENT}")
    assert await amy.receive() is None

    await amy.log_on("141=Y")
    await amy.expect("11=unheard|150=0|97=Y|34=2")
    await amy.expect_nothing()


@each_protocol
@simulated
async def test_a_logon_may_say_what_it_expects_and_may_reset_within_the_session(protocol):
    scene, amy = await logged_on(protocol, "789=1|383=4096|384=1|372=D|385=S|464=N|553=amy")
    await enter(amy, "11=a")
    amy.hang_up()
    assert "but 3 is the next" in (await amy.log_on("789=9"))["58"]
    assert (await amy.log_on("789=2"))["789"] == "3"  # it resends its refused logon's place unasked
    await amy.expect("34=2|43=Y|11=a", "35=4|34=3|36=5")
    amy.send("4", "123=Y|36=5", 3)

    amy.send("D", f"11=b|{INTENT}")
    amy.next_seq = 1
    amy.send("A", "98=0|108=30|141=Y")
    await amy.expect("35=A|34=1|141=Y", "34=2|11=b|150=0")
    scene.restart_gateway()
    await amy.log_on()
    amy.send("2", "7=2|16=2")
    await amy.expect("34=2|43=Y|11=b")


@each_version
@simulated
async def test_a_harmless_tag_is_passed_over_and_an_instruction_is_rejected_by_name(protocol):
    _, amy = await logged_on(protocol)
    market = f"{ABOUT}|38=100|40=1"
    harmless = ["54=5|114=N", "18=1 B", "461=ESVUFR", "526=x", "581=1", "111=0", "110=0", "44=0"]
    harmless += ["453=1|448=a|447=D|452=1|802=1|523=b|803=2", "47=A|21=1|100=XTSE|167=CS|15=CAD"]
    for n, text in enumerate(harmless):
        await enter(amy, f"370=20260615-14:00:00|11=h{n}|{market}|{text}")
    fields = await enter(amy, "11=s|55=BBD|65=B|54=1|38=100|40=1")
    assert (fields["55"], fields["65"]) == ("BBD", "B")
    await enter(amy, "11=i")
    amy.send("F", f"11=c|41=i|{ABOUT}|15=CAD|40=2|44=50.10")
    await amy.expect("150=4")

    refused = ["111=100", "114=Y", "18=G", "18=M", "59=2", "40=3", "54=8", "63=3", "99=50"]
    refused += ["110=100", "15=USD", "167=OPT", "168=20260615-15:00:00", "847=1", "7713=XX"]
    for text in refused:
        amy.send("D", f"11=r|{market}|{text}")
        await amy.expect(f"150=8|39=8|58={text.partition('=')[0]}")
    amy.send("G", f"11=r|41=h1|{market}|210=100")
    await amy.expect("35=9|39=0|58=MaxShow (210) 100 is not supported")


@each_version
@simulated
async def test_reports_return_what_the_dealer_routes_and_matches_by(protocol):
    scene, amy = await logged_on(protocol)
    amy.send("D", f"115=HUB|50=desk|11=i|{ABOUT}|38=500|40=P|18=M|44=50.10|59=6|432=20260619")
    await amy.expect("150=0|128=HUB|57=desk|40=P|18=M|59=6|432=20260619")
    [live] = await scene.query("ALPHA.amy", "intents")
    assert (float(live["min_spread"]), live["min_volume"]) == (0, 0)
    await scene.send("BETA.bob", order("o"))
    await amy.expect("150=F|128=HUB|57=desk")
    amy.send("G", f"11=j|41=i|{ABOUT}|38=500|40=P|18=M|44=50.11|59=6|126=20260618-15:00:00")
    await amy.expect("150=5|126=20260618-15:00:00.000|432=")
    amy.send("H", f"50=other|11=j|{ABOUT}|790=q1")
    await amy.expect("150=I|790=q1|57=other")
    amy.send("F", f"115=HUB|11=k|41=none|{ABOUT}")
    await amy.expect("35=9|128=HUB")


@simulated
async def test_no_one_message_ends_a_session(monkeypatch):
    _, amy = await logged_on()
    for time in ("99991231-23:59:59.9999999", "99991231-23:59:60", "00010101-00:00:00"):
        amy.send("D", f"11=a|{INTENT}|59=6|126={time}")
        await amy.expect("150=8|58=expires")
    monkeypatch.setitem(mapping._TERMS, "38", ("quantity", lambda text: 1 / 0))
    amy.send("D", f"11=a|{INTENT}")
    await amy.expect("35=3|58=it had no effect")
    await amy.expect_nothing()


@each_protocol
@simulated
async def test_mass_status_and_mass_cancel(protocol):
    scene, amy = await logged_on(protocol)
    root = Line(scene, "ALPHA.root", protocol)
    await root.log_on()
    await enter(root, "11=own")
    await enter(amy, "11=a", f"11=b|{INTENT}|54=2|44=51", f"11=c|{INTENT}|55=TD", "11=d")
    root.send("q", "11=m|530=7")
    await root.expect("35=r|11=m|531=7|533=1", "11=own|150=4")

    amy.send("AF", "584=s|585=1|55=ry|54=1")
    await amy.expect("11=a|150=I|584=s|911=2|912=N", "11=d|39=0|911=2|912=Y")
    amy.send("q", "11=m1|530=7|54=2")
    await amy.expect("35=r|533=1", "11=b|150=4")
    amy.send("q", "11=m2|530=1|55=NOPE")
    await amy.expect("35=r|531=0|58=unknown_symbol")
    amy.send("q", "11=m3|530=1|55=TD")
    await amy.expect("35=r|531=1|533=1", "11=c|150=4")
    await crash_with_in_flight(scene, amy, ("q", "11=m4|530=7"))
    await amy.log_on("141=Y")
    amy.send("D", f"11=later|{INTENT}")
    await amy.expect("35=r|11=m4|533=2", "11=a|150=4", "11=d|150=4", "11=later|150=0")
    amy.send("q", "97=Y|11=m4|530=7")
    await amy.expect("35=r|11=m4|533=2")
    amy.send("AF", "584=t|585=1|55=TD")
    await amy.expect("150=I|584=t|911=0|912=Y")
    assert await scene.live("ALPHA.amy") == ["later"]


@pytest.mark.parametrize("scope", ["530=7", "530=7|54=1"])
@pytest.mark.parametrize(
    ("late_s", "told"), [(0.2, ["35=r", "11=a|150=4"]), (0.95, ["11=a|150=4", "35=r"])]
)
@simulated
async def test_a_mass_cancels_reports_wait_a_moment_for_its_receipt(scope, late_s, told):
    scene, amy = await logged_on()
    await enter(amy, "11=a")
    port, loop = scene.port_of("intake"), asyncio.get_running_loop()
    port.publish = partial(loop.call_later, late_s, port.publish)

    amy.send("q", f"11=m|{scope}")

    await amy.expect(*told)


@each_protocol
@simulated
async def test_a_drop_copy_has_the_owners_facts_and_ids(protocol):
    scene, amy = await logged_on(protocol)
    older = await enter(amy, "11=older|1=ACC1|6750=CL")
    await scene.send("ALPHA.pat", intent("by-nats", limit="49.00"))
    await scene.live("ALPHA.pat")
    root = Line(scene, "ALPHA.root", protocol)
    await root.log_on("9504=Y", gateway=1)

    await scene.send("BETA.bob", order("o"))
    amy.send("D", f"11=newer|1=ACC2|{IN_THE_BOOK}")
    amy.send("G", f"11={'n' * 60}|41=older|{INTENT}|38=900")
    told = [await amy.receive() for _ in range(3)]
    await scene.send(
        "ALPHA.pat", {"type": "cancel", "id": "c", "symbol": "RY", "target": "by-nats"}
    )

    same = ("37", "17", "11", "41", "1", "150", "39", "14", "151", "6")
    for own in told:
        await root.expect("|".join(f"{tag}={own.get(tag, '')}" for tag in same))
        if own["37"] == older["37"]:
            facts = {"FIX.4.2": ("109", "440", "18"), "FIX.4.4": ("797", "448", "18")}
            tags = facts.get(protocol, ("62", "2", "9500"))
            assert [root.raw[tag] for tag in tags] in (
                ["amy", "CL", "M"],
                ["Y", "CL", "M"],
                ["amy", "CL", "Y"],
            )
    await root.expect("11=by-nats|150=4")

    root.hang_up()  # and stays away while a name is used on two days
    for account in ("MON", "TUE"):
        amy.send("D", f"11=1|1={account}|{INTENT}|59=3")
        while (await amy.receive())["150"] != "4":
            pass
        await scene.next_day()
    await root.log_on("9504=Y")
    await root.expect("1=MON|150=0", "1=MON|150=4", "1=ACC1|150=C", "1=TUE|150=0")


@simulated
async def test_the_operator_sees_sets_and_resets_the_numbers():
    scene, amy = await logged_on()
    await enter(amy, "11=a")
    [info] = await scene.operator.dealer_sessions()
    assert (info.account, info.next_in, info.next_out, info.is_logged_on) == (
        "ALPHA.amy",
        3,
        3,
        True,
    )
    with pytest.raises(Refused, match="is logged on"):
        await scene.operator.set_session_numbers("ALPHA.amy", "FIX.4.4", next_in=9)
    with pytest.raises(Refused, match="no user's account"):
        await scene.operator.dealer_sessions("ALPHA.nobody")
    amy.hang_up()

    await scene.operator.set_session_numbers("ALPHA.amy", "FIX.4.4", next_in=50, next_out=70)
    assert "expecting 50" in (await amy.log_on())["58"]
    amy.next_seq = 50
    assert (await amy.log_on())["34"] == "71"
    amy.send("2", "7=2|16=0")
    await amy.expect("34=2|11=a", "35=4|34=3|36=72")
    amy.hang_up()
    await scene.operator.set_session_numbers("ALPHA.amy", "FIX.4.4", next_in=1, next_out=1)
    amy.next_seq = 1
    assert (await amy.log_on())["34"] == "1"
    amy.send("F", f"11=c|41=a|{ABOUT}")
    await amy.expect("34=2|150=4")


@simulated
async def test_a_daily_reset_logs_the_dealer_out_and_starts_from_1():
    text = venue_text().replace('{ id = "amy" }', '{ id = "amy", daily_reset = "10:00" }')
    scene = await GatewayScene("2026-06-15T09:59:50-04:00", text).start()
    amy = Line(scene)
    await amy.log_on()
    await enter(amy, "11=a")
    await amy.expect("35=5|58=start again from 1")
    amy.hang_up()

    amy.next_seq = 1
    assert (await amy.log_on())["34"] == "1"
    amy.hang_up()
    assert (await amy.log_on())["34"] == "2"


@simulated
async def test_the_store_stays_flat_through_resets_and_holds_a_step_of_any_size():
    scene, sizes = await GatewayScene().start(), []
    for _ in range(5):
        store = SessionStore(scene.port, "FIX.4.4 ALPHA.amy")
        await store.load()
        store.forget_sent(1)
        await store.save([])
        store.head.next_out = 2501
        await store.save([Sent(seq, 0, "8", bytes(900)) for seq in range(1, 2501)])
        kept = [s.data for subject, s in scene.world.latest.items() if ".dealer." in subject]
        assert max(map(len, kept)) < 1 << 20
        sizes.append(sum(map(len, kept)))

    assert [sent.seq for sent in await store.sent(1, 2500)] == list(range(1, 2501))
    assert sizes[-1] < 1.01 * sizes[0]
