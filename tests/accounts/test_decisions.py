"""Who may change which account, and how the register lies over the venue file."""

import copy
from itertools import count

import msgspec
import pytest

from atx.errors import FileError, Refused
from atx.messages.accounts import AccountRequest
from atx.register import KEPT_CHANGES, AccountChange, Register
from atx.runtime.deployment import Deployment
from atx.times import SECOND
from atx.venue import MAX_USERS, parse_venue
from atx_host.credentials import Credentials
from atx_host.permissions import nats_users
from atx_host.registrar.decisions import MAX_ADDED_USERS, MAX_CHANGES_A_MINUTE, Decision
from atx_intake.control import Control
from tests.support.venues import venue_text


class Office:
    def __init__(self, text=None):
        self.credentials, self.times = Credentials(), count(SECOND, SECOND)
        self.edit(text or venue_text())

    def edit(self, text):
        self.credentials.provide_for(file := parse_venue(text))
        self.file = file

    def ask(self, by, type, **fields):
        draft = copy.deepcopy(self.credentials)
        request = msgspec.convert({"type": type, **fields}, AccountRequest)
        receipt = Decision(draft, self.file, by, next(self.times)).make(request)
        self.credentials = draft
        return receipt

    def refusal(self, by, type, **fields):
        with pytest.raises(Refused) as refused:
            self.ask(by, type, **fields)
        return str(refused.value)

    @property
    def sign_ins(self):
        return {user["user"]: user["password"] for user in nats_users(self.file, self.credentials)}


@pytest.fixture
def office():
    return Office()


@pytest.mark.parametrize("type", ["add_user", "disable_user", "enable_user", "reset_password"])
def test_nobody_touches_or_learns_of_another_firms_users(office, type):
    answers = {
        office.refusal("ALPHA.root", type, subscriber=subscriber, user=user)
        for subscriber, user in (("BETA", "bob"), ("BETA", "nobody"), ("NONE", "nobody"))
    }

    assert answers == {"not_permitted: an administrator may change only its own firm's users"}
    for by in ("ALPHA.amy", "regulator", "public", "exchange", "market.CHIC"):
        assert "not_permitted" in office.refusal(by, type, subscriber="ALPHA", user="pat")


def test_a_firm_keeps_an_administrator_unless_the_operator_disables_the_last(office):
    office.ask("ALPHA.root", "add_user", user="two", role="admin")
    assert "your own account" in office.refusal("ALPHA.root", "disable_user", user="root")

    office.ask("ALPHA.two", "disable_user", user="root")

    assert "not_permitted" in office.refusal("ALPHA.root", "disable_user", user="two")
    office.ask("operator", "disable_user", subscriber="ALPHA", user="two")
    assert not {"ALPHA.root", "ALPHA.two"} & office.sign_ins.keys()
    receipt = office.ask("operator", "enable_user", subscriber="ALPHA", user="root")
    assert office.sign_ins["ALPHA.root"] == receipt.password


def test_an_administrator_undoes_nothing_of_the_operators():
    office = Office(venue_text().replace('"dan",', '"dan", disabled = true,'))
    office.ask("operator", "disable_user", subscriber="ALPHA", user="amy")
    office.ask("ALPHA.root", "disable_user", user="amy")
    office.credentials.passwords["ALPHA.pat"] = None

    assert "operator disabled" in office.refusal("ALPHA.root", "enable_user", user="amy")
    assert "is disabled" in office.refusal("ALPHA.root", "reset_password", user="amy")
    assert "operator revoked" in office.refusal("ALPHA.root", "reset_password", user="pat")
    assert "venue file disables" in office.refusal("ALPHA.root", "enable_user", user="dan")
    assert [name for name in office.sign_ins if name.startswith("ALPHA")] == ["ALPHA.root"]


def test_a_retry_is_answered_again_but_never_with_a_later_password(office):
    first = office.ask("ALPHA.root", "reset_password", user="amy", id="r")

    assert office.ask("ALPHA.root", "reset_password", user="amy", id="r") == first
    assert office.credentials.register.revision == 1
    assert "duplicate_id" in office.refusal("ALPHA.root", "reset_password", user="pat", id="r")
    assert "duplicate_id" in office.refusal("ALPHA.root", "disable_user", user="amy", id="r")
    office.ask("ALPHA.amy", "change_password", old_password=first.password, new_password="x" * 12)
    assert "duplicate_id" in office.refusal("ALPHA.root", "reset_password", user="amy", id="r")


@pytest.mark.parametrize(
    "new", ["too short", "x" * 129, " a space in front", "mot de passé long", "$2a$11$abcdefghijk"]
)
def test_an_invalid_password_is_refused_without_being_quoted(office, new):
    old = office.sign_ins["ALPHA.amy"]

    said = office.refusal("ALPHA.amy", "change_password", old_password=old, new_password=new)

    assert "`new_password`" in said and new not in said


def test_ones_own_password_changes_only_with_the_old_one(office):
    passwords = {"old_password": "a guess", "new_password": "x" * 12}

    assert "not your password" in office.refusal("ALPHA.root", "change_password", **passwords)
    assert "your own account" in office.refusal("ALPHA.root", "reset_password", user="root")


@pytest.mark.parametrize(
    ("subscriber", "broker", "fault"),
    [
        ("alpha", 5, "there is a ALPHA"),
        ("market", 5, "there is a market"),
        ("DELTA", 79, "the number of BETA"),
        ("DELTA", 1, "anonymous"),
    ],
)
def test_a_new_subscriber_takes_nobodys_name_or_number(office, subscriber, broker, fault):
    fields = {"subscriber": subscriber, "broker": broker, "administrator": "dee"}

    assert fault in office.refusal("operator", "add_subscriber", **fields)
    assert "only the operator" in office.refusal("ALPHA.root", "add_subscriber", **fields)


def test_a_new_user_takes_nobodys_name():
    office = Office(venue_text().replace('"bob"', '"bob", comp_id = "ALPHA.zoe"'))

    assert "there is a ALPHA.amy" in office.refusal("ALPHA.root", "add_user", user="Amy")
    assert office.refusal("ALPHA.root", "add_user", user="zoe").endswith("a name in FIX")


def test_users_and_changes_have_their_limits(office):
    roles = office.credentials.register.roles
    roles |= {f"ALPHA.u{n}": "trader" for n in range(MAX_ADDED_USERS)}
    roles |= {f"GAMMA.u{n}": "trader" for n in range(MAX_USERS - MAX_ADDED_USERS - 9)}

    assert "ask the operator" in office.refusal("ALPHA.root", "add_user", user="more")
    office.ask("operator", "add_user", subscriber="ALPHA", user="more")
    assert "no room" in office.refusal("BETA.boss", "add_user", user="more")
    for _ in range(MAX_CHANGES_A_MINUTE):
        office.credentials.register.note(AccountChange(0, "ALPHA.x", "", "add_user", "ALPHA.y"))
    assert "rate_limited" in office.refusal("ALPHA.root", "disable_user", user="amy")
    office.ask("BETA.boss", "disable_user", user="bob")


def test_no_edit_of_the_venue_file_undoes_a_change(office):
    office.ask("ALPHA.root", "add_user", user="zoe")
    office.ask("ALPHA.root", "disable_user", user="amy")
    office.ask("operator", "add_subscriber", subscriber="DELTA", broker=4, administrator="dee")
    before = office.sign_ins

    office.edit(venue_text().replace('{ id = "amy" },', ""))
    office.edit(venue_text().replace('{ id = "amy" }', '{ id = "zoe", role = "admin" }'))
    assert office.credentials.register.over(office.file).users()["ALPHA.zoe"].role == "admin"
    office.edit(venue_text())

    assert office.sign_ins == before
    with pytest.raises(FileError, match=r"broker 4 more than once.*DELTA \(broker 4\)"):
        office.edit(venue_text(more='[[subscribers]]\nid = "OTHER"\nbroker = 4'))


def test_an_old_copy_of_the_register_undoes_nothing(office):
    office.ask("operator", "add_subscriber", subscriber="DELTA", broker=4, administrator="dee")
    stored = Deployment(1, venue_text(), {"DELTA": "key"}, register=office.credentials.register)

    assert stored.with_accounts(Register(), {}) == stored


def test_each_change_is_audited_once_by_whichever_instance_is_active():
    register, first, second = Register(), Control(), Control()

    def change(times):
        for _ in range(times):
            register.note(AccountChange(0, "operator", f"c{register.revision}", "add_user", "A.b"))

    change(KEPT_CHANGES)
    assert len(first.audit(1, register)) == KEPT_CHANGES
    change(2)
    second.recall(first.memo())

    assert [entry.change.id for _, entry in second.audit(2, register)] == ["c1000", "c1001"]
    assert second.audit(3, register) == []
