"""STAMP's format, byte for byte, and its own checks."""

import pytest

from atx_gateway.session import Fault, Reason
from atx_gateway.session.message import Garbled
from atx_gateway.stamp import StampParser, encode_fields
from tests.gateway import wire
from tests.gateway.harness import Client, pick

CONTROL = "17=ATX|54=ALPHA.amy|50=2|56=20260302150000123456"


@pytest.fixture
def client():
    client = Client("STAMP")
    client.log_on()
    return client


def say(client, business, control=CONTROL):
    return wire.read_stamp(client.exchange(wire.stamp_frame(control, business)))


def test_the_answer_to_a_sign_on():
    client = Client("STAMP")
    assert client.exchange(client.frame("A", 1, "108=30|554=secret")) == wire.stamp_frame(
        "17=ALPHA.amy|54=ATX|50=1|56=20260302150000000", "6=SignOn|9011=30"
    )


def test_a_business_message_is_passed_up_and_can_be_rejected_from_above(client):
    assert say(client, "6=Order|70.0=7|70.1=1|160=Société") == []
    message = client.received[0].message
    assert pick([message.fields], "6", "70.0", "70.1", "160") == [("Order", "7", "1", "Société")]
    client.session.reject(message, Fault(Reason.MISSING_TAG, "no symbol", "55"), client.now)
    answer = wire.read_stamp(client.flush())
    assert pick(answer, "6", "9018", "9019", "616") == [("Reject", "2", "55", "missing_tag")]


@pytest.mark.parametrize(
    ("business", "tag", "code"),
    [
        ("55=RY", "6", "missing_tag"),
        ("6=TestRequest", "9013", "missing_tag"),
        ("6=Order|41=1|41=2", "41", "repeated_tag"),
        ("6=Order|41=", "41", "empty_value"),
        ("6=Order|9003=yes", "9003", "wrong_format"),
        ("6=Order|9002=today", "9002", "wrong_format"),
        ("6=ResendRequest|9014=a|9015=0", "9014", "wrong_format"),
    ],
)
def test_a_fault_is_rejected_by_tag(client, business, tag, code):
    assert pick(say(client, business), "6", "9019", "616") == [("Reject", tag, code)]
    assert client.received == []


@pytest.mark.parametrize(
    ("old", "new", "code"), [("amy", "dan", "wrong_party"), ("0215", "0210", "wrong_time")]
)
def test_another_sender_or_local_time_ends_the_session(client, old, new, code):
    answer = say(client, "6=Order", CONTROL.replace(old, new))
    assert pick(answer, "6", "616") == [("Reject", code), ("SignOff", None)]
    assert client.received == []


@pytest.mark.parametrize(
    "content", [b"\x01\x1e6=a", b"\x01\x1c\x1e6", b"\x01\x1c\x1e70.2=7", b"\x01\x1c\x1e6=\xff"]
)
def test_a_good_checksum_does_not_save_bad_content(content):
    (frame,) = wire.drain(StampParser(), [wire.sealed(content)])
    assert isinstance(frame, Garbled)


def test_a_frame_cut_short_does_not_cost_the_next():
    frame = wire.stamp_frame(CONTROL, "6=Heartbeat")
    for cut in range(1, len(frame)):
        garbled, message = wire.drain(StampParser(), [frame[:cut] + frame])
        assert (garbled.size, message.type) == (cut, "Heartbeat")


def test_a_huge_length_ends_the_session_at_once(client):
    assert pick(wire.read_stamp(client.exchange(b"\x021999999")), "6") == [("SignOff",)]
    assert client.closed.why == "a message may be at most 8192 bytes long"


def test_text_cannot_add_a_field_or_a_frame():
    assert encode_fields([("160", "a\x1e64=9\x02"), ("1", "")]) == b"\x1e160=" rb"a\x1e64=9\x02"
