"""A venue's exported day, loaded and run as a study."""

import asyncio
from datetime import date

import pytest

from atx.errors import FileError
from atx_records.exporting import export_day
from atx_records.source import Records
from atx_study import load_day, run
from tests.simulation.scene import QUOTE, Scene, intent, order, simulated
from tests.study.days import Listener


@simulated
async def test_it_trades_as_it_did_and_takes_no_other_conditions(tmp_path):
    await (scene := Scene()).start()
    await scene.send("market.XTSE", QUOTE)
    await scene.send("ALPHA.amy", intent("a", quantity=100))
    await scene.send("BETA.bob", order("o"))
    await asyncio.sleep(1)
    records, lines = Records(scene.port, scene.venue, tmp_path), []
    await export_day(records, date(2026, 6, 15), lines.append)
    (tmp_path / "day.jsonl").write_bytes(b"".join(lines))

    day = load_day(tmp_path / "day.jsonl", venue=scene.venue)

    assert sorted((f.user, f.side, f.quantity, str(f.price)) for f in run(day).fills) == [
        ("amy", "buy", 100, "50.01"),
        ("bob", "sell", 100, "50.01"),
    ]
    for conditions in (
        {"agents": Listener("ALPHA.amy")},
        {"rules": {"short_sale_tick_test": False}},
        {"validation_delay_ms": 5},
    ):
        with pytest.raises(FileError, match="is an exported day"):
            run(day, **conditions)
