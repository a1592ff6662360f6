"""Session-level faults that other FIX engines shipped."""

import pytest

from atx_gateway.fix import VERSIONS, FixParser, encode_frame
from atx_gateway.session import SequenceNumbers
from tests.gateway import wire
from tests.gateway.harness import Client, pick


def test_simplefix_58_a_checksum_has_three_digits():
    frames = [encode_frame("FIX.4.2", b"35=0\x01112=A%c\x01" % byte) for byte in range(256)]
    (frame,) = [frame for frame in frames if sum(frame[:-7]) % 256 == 88]
    assert frame.endswith(b"\x0110=088\x01")


def test_simplefix_16_a_data_field_holding_a_trailer_is_one_message_wherever_it_is_split():
    frame = wire.fix_frame("35=A|95=13|96=a|10=123|8=FI|108=30")
    for first in range(len(frame)):
        for second in range(first, len(frame)):
            chunks = frame[:first], frame[first:second], frame[second:]
            (message,) = wire.drain(FixParser(), chunks)
            assert message.pairs[2:] == [("96", "a\x0110=123\x018=FI"), ("108", "30")]


@pytest.mark.parametrize("length", [b"", b"9" * 60, b"0" * 60, b"999999999", b"-1"])
def test_quickfixgo_678_a_bad_length_before_logon_disconnects(length):
    client = Client("FIX.4.2")
    assert client.exchange(b"8=FIX.4.2\x019=%b\x0135=A\x01" % length) == b""
    assert client.closed


def test_quickfixgo_678_an_empty_length_is_dropped_and_the_session_goes_on():
    client = Client("FIX.4.2")
    client.log_on()
    assert client.exchange(b"8=FIX.4.2\x019=\x0135=0\x0110=000\x01") == b""
    assert pick(client.say("1", 2, "112=hi"), "35", "112") == [("0", "hi")]


def test_quickfixgo_678_a_huge_length_disconnects_without_waiting_for_its_end():
    client = Client("FIX.4.2")
    client.log_on()
    answer = client.read(client.exchange(b"8=FIX.4.2\x019=" + b"9" * 60))
    assert pick(answer, "35", "58") == [("5", "a message may be at most 8192 bytes long")]
    assert client.closed


@pytest.mark.parametrize("protocol", [*VERSIONS, "STAMP"])
def test_quickfixj_474_a_wrong_password_resets_nothing(protocol):
    owner = Client(protocol)
    owner.log_on()
    owner.report("fill")
    owner.wait()
    stranger = Client(protocol, owner.store)
    assert pick(stranger.log_on(1, "141=Y|554=guess"), "35", "58") == [("5", "wrong password")]
    assert stranger.closed
    assert owner.store.numbers == SequenceNumbers(next_in=2, next_out=3)
    assert list(owner.store.sent) == [2]


@pytest.mark.parametrize("last", [0, 4, 999999])
@pytest.mark.parametrize("protocol", [*VERSIONS, "STAMP"])
def test_quickfix_374_the_closing_gap_fill_follows_the_last_application_message(protocol, last):
    client = Client(protocol)
    client.log_on()
    client.report("fill")
    client.say("1", 2, "112=a")
    client.say("1", 3, "112=b")
    answer = client.say("2", 4, f"7=2|16={last}")
    assert pick(answer, "35", "34", "36") == [("8", "2", None), ("4", "3", "5")]
