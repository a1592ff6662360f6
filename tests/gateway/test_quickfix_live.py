"""Real QuickFIX, on the shipped configuration with validation on, through a running venue."""

import asyncio
import contextlib
from queue import Queue

import pytest
import quickfix

from atx import Client
from tests.support.live import PATIENCE_S, atx, take


class Application(quickfix.Application):
    def __init__(self, password):
        super().__init__()
        self.password, self.events, self.rejects = password, Queue(), []

    def onCreate(self, session):
        self.session = quickfix.SessionID(
            *(
                f.getValue()
                for f in (
                    session.getBeginString(),
                    session.getSenderCompID(),
                    session.getTargetCompID(),
                )
            )
        )

    def onLogon(self, session):
        self.events.put("logon")

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        if (type := message.getHeader().getField(35)) == "A":
            message.setField(554, self.password)
        elif type == "3":
            self.rejects.append(message.toString())

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            self.rejects.append(message.toString())

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        self.events.put(dict(f.split("=", 1) for f in message.toString().split("\x01") if f))

    def send(self, type, text):
        message = quickfix.Message()
        message.getHeader().setField(35, type)
        message.setField(quickfix.TransactTime())
        for field in text.split("|"):
            tag, value = field.split("=")
            message.setField(int(tag), value)
        quickfix.Session.sendToTarget(message, self.session)

    async def next(self):
        return await asyncio.to_thread(self.events.get, timeout=PATIENCE_S)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
async def test_it_trades_and_gets_each_missed_fill_once_after_a_kill(
    venue, symbol, tmp_path, version
):
    assert atx("fix-files", tmp_path).returncode == 0
    config = (tmp_path / "initiator.cfg").read_text().replace("9878", str(venue.port("fix")))
    config = config.replace("=FIX.4.4", f"={version}").replace(
        "=ATX-FIX44", f"=ATX-FIX4{version[-1]}"
    )
    (tmp_path / "initiator.cfg").write_text(config)
    amy = Application(venue.password("ALPHA.amy"))
    with contextlib.chdir(tmp_path):
        settings = quickfix.SessionSettings("initiator.cfg")
        store = quickfix.FileStoreFactory(settings)
        initiator = quickfix.ThreadedSocketInitiator(amy, store, settings)
        initiator.start()
        try:
            assert await amy.next() == "logon"
            amy.send("D", f"11=i|21=1|55={symbol}|54=1|38=1000|40=2|44=50.10|9500=Y|9501=0|9502=0")
            assert (await amy.next())["150"] == "0"

            async with Client(venue.url("BETA.bob")) as bob:
                [gateway] = venue.children("gateway")
                for quantity in (100, 200, 300):
                    await bob.order(symbol, "sell", quantity)
                    await take(bob.reports(), where=lambda report: report.type == "filled")
                    if quantity == 100:
                        gateway.suspend()
                gateway.kill()
            events = [await amy.next() for _ in range(4)]
            amy.send("F", f"11=c|41=i|55={symbol}|54=1")
            cancelled = await amy.next()
        finally:
            await asyncio.to_thread(initiator.stop)

    fills = [(event["32"], event["14"], event["375"]) for event in events if event != "logon"]
    assert fills == [("100", "100", "079"), ("200", "300", "079"), ("300", "600", "079")]
    assert (cancelled["150"], cancelled["14"], cancelled["6"]) == ("4", "600", "50.01")
    assert amy.rejects == []
