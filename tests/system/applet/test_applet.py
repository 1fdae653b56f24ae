# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The Java applet on jCardSim. A test's name starts with its point in docs/purse/protocol.md, or
with another heading, and tests/mutate-applet.py picks tests by that.
"""
import contextlib
import itertools
import re
import subprocess

import pytest
import terminal
from java_card import (RELEASED_INSTRUCTIONS, JavaCard, PowerCut, compiled, java_environment,
                       payment_instructions)
from terminal import (BAD_CLASS, BAD_INSTRUCTION, BAD_LENGTH, BAD_P1P2, BAD_STATE, BAD_TAG,
                      BAD_VALUE, CASH_OUT, DESK, LIFE, LOAD, LOAD_REFUND, MAX_AMOUNT,
                      NO_SUCH_TILL, NOT_ALLOWED, OK, PAYMENT, REFUND, Desk, Forged, Issuer, Refused,
                      apdu, sale_of, status_word)

SERIAL = b"card 001"
MASTER = bytes(range(32))
MANAGER = bytes.fromhex("4B4D31303400")


class Purse:
    """A card with its issuer, who plays any till."""

    def __init__(self, java):
        self.java, self.send = java, java.send
        self.issuer = self.serial = None

    def new(self, granted=True):
        self.java.renew()
        self.select()
        if granted:
            assert terminal.register(self.send)
            self.java.grant(True)
        return self

    def issue(self, serial=SERIAL, tills=3, desks=2, life=LIFE, **terms):
        self.issuer, self.serial = Issuer(MASTER, tills, desks=desks, **terms), serial
        self.issuer.issue(self.send, serial, life)
        return self

    def funded(self, granted=True):
        self.new(granted).issue().move(0, LOAD, 5000, "first load")
        return self

    def select(self):
        return terminal.select(self.send)

    def status_of(self, command):
        return status_word(self.send(command))

    def begin(self, till, sale=None):
        return self.issuer.till(till).begin(self.send, self.serial, sale_of(sale) if sale else b"")

    def move(self, till, kind, amount, sale=None, **more):
        return self.issuer.till(till).move(self.send, self.serial, kind, amount,
                                           sale and sale_of(sale), **more)

    def show(self, till, digits):
        return self.issuer.till(till).show(self.send, self.serial, digits)

    def log(self):
        return self.issuer.till(0).receipts(self.send, self.serial)

    def state(self):
        """All that the card tells of its money."""
        views = [self.begin(till) for till in self.issuer.numbers()]
        return self.log(), [(view.revoked, view.balance, view.payment, view.load, view.newest,
                             view.last, view.takings) for view in views]

    @contextlib.contextmanager
    def unchanged(self):
        before = self.state()
        yield
        assert self.state() == before

    def refuses(self, status, *order, **more):
        with self.unchanged(), pytest.raises(Refused) as refusal:
            self.move(*order, **more)
        assert refusal.value.sw == status


@pytest.fixture(scope="module")
def java():
    with contextlib.closing(JavaCard()) as card:
        yield card


@pytest.fixture
def blank(java):
    return Purse(java).new()


@pytest.fixture
def purse(java):
    return Purse(java).funded()


def altered(command):
    """The command with each byte of its data changed in turn."""
    for at in range(5, len(command) - 1):
        yield command[:at] + bytes([command[at] ^ 1]) + command[at + 1:]


def opened(purse):
    desk = Desk()
    desk.opened(purse.send(desk.open()))
    return desk


def each_cut(java, prepare, act):
    """Cuts act() at each persistent write in turn, and yields the card once it is back."""
    for writes in itertools.count():
        prepared = prepare()
        java.cut_power_at(writes)
        try:
            act(prepared)
        except PowerCut:
            yield
        else:
            java.cut_power_at(None)
            assert writes > 0
            return


@pytest.mark.parametrize("kind, change", [(LOAD, 100), (CASH_OUT, -100), (LOAD_REFUND, -100)])
def test_point1_only_the_issuer_and_the_desks_handle_cash(purse, kind, change):
    for till in (1, 3):
        purse.refuses(NOT_ALLOWED, till, kind, 100)
    assert [purse.move(till, kind, 100).balance for till in (0, DESK + 1, DESK + 2)] == \
        [5000 + change * times for times in (1, 2, 3)]


@pytest.mark.parametrize("kind", [CASH_OUT, LOAD_REFUND])
def test_point1_cash_goes_out_up_to_the_balance_whatever_the_limit(purse, kind):
    purse.move(DESK + 1, LOAD, 15000, "a")
    purse.refuses(NOT_ALLOWED, DESK + 1, kind, 20001)
    receipt = purse.move(DESK + 1, kind, 20000, "a" if kind == LOAD_REFUND else "b")
    view = purse.begin(DESK + 1)
    assert (receipt.kind, view.balance, view.payment, view.takings) == (kind, 0, 0, 0)
    purse.refuses(NOT_ALLOWED, DESK + 1, REFUND, 1)


def test_point1_every_byte_of_a_commit_is_under_its_tag(purse):
    with purse.unchanged():
        for index in range(49):
            command = purse.begin(0).commit(LOAD, 100, sale_of("a"))
            assert purse.status_of(list(altered(command))[index]) == BAD_TAG


@pytest.mark.parametrize("kind, amount", [(PAYMENT, 0), (PAYMENT, 2**32 - 100), (PAYMENT, 2**31),
                                          (LOAD, MAX_AMOUNT + 1), (LOAD, 2**31 - 1), (0, 100),
                                          (6, 100), (0x82, 100)])
def test_point1_odd_kinds_and_amounts_are_refused(purse, kind, amount):
    purse.refuses(BAD_VALUE, 0, kind, amount)


def test_point1_a_payment_needs_the_money(purse):
    purse.refuses(NOT_ALLOWED, 1, PAYMENT, 5001)
    assert purse.move(1, PAYMENT, 5000).balance == 0


def test_point1_the_ceiling_and_the_limit_hold(purse):
    purse.refuses(NOT_ALLOWED, 0, LOAD, 95001)
    assert purse.move(0, LOAD, 95000).balance == 100000
    purse.refuses(NOT_ALLOWED, 1, PAYMENT, 10001)
    assert purse.move(1, PAYMENT, 10000).balance == 90000


def test_point1_a_till_gives_a_card_no_more_than_it_took_from_it(purse):
    purse.refuses(NOT_ALLOWED, 1, REFUND, 1, "never paid")
    purse.move(1, PAYMENT, 250, "older")
    purse.move(1, PAYMENT, 100, "last")
    purse.move(2, PAYMENT, 900, "another till's")
    purse.refuses(NOT_ALLOWED, 1, REFUND, 351, "older")
    assert purse.move(1, REFUND, 200, "older").balance == 3950
    assert [purse.begin(till).takings for till in range(4)] == [0, 150, 900, 0]
    purse.refuses(NOT_ALLOWED, 1, REFUND, 151, "last")
    assert purse.move(1, REFUND, 150, "last").balance == 4100
    for till in (0, 1, DESK + 1):
        purse.refuses(NOT_ALLOWED, till, REFUND, 1, "another till's")
    with purse.unchanged():
        assert purse.move(0, REFUND, 5000, "first load").kind == LOAD


def test_point1_takings_stop_growing_and_never_wrap(blank):
    purse = blank.issue(ceiling=MAX_AMOUNT, limit=MAX_AMOUNT)
    for _ in range(2):
        purse.move(0, LOAD, MAX_AMOUNT)
        purse.move(1, PAYMENT, MAX_AMOUNT)
    assert purse.begin(1).takings == MAX_AMOUNT


def test_point1_a_refund_may_pass_the_ceiling_but_not_the_largest_amount(blank):
    purse = blank.issue(ceiling=MAX_AMOUNT - 100)
    purse.move(0, LOAD, MAX_AMOUNT - 100)
    purse.move(1, PAYMENT, 100, "a")
    purse.move(2, PAYMENT, 1, "b")
    purse.move(0, LOAD, 101)
    assert purse.move(1, REFUND, 100, "a").balance == MAX_AMOUNT
    purse.refuses(NOT_ALLOWED, 2, REFUND, 1, "b")


def test_point1_a_sealed_purse_takes_no_other_keys(blank):
    issuer = Issuer(MASTER, 3)
    desk = issuer.put_keys(blank.send, SERIAL)
    assert blank.status_of(desk.seal(SERIAL, issuer.id, 3, 1000, 1000)) == OK
    assert blank.status_of(desk.put(5, [bytes(16)])) == BAD_STATE
    assert blank.status_of(desk.seal(SERIAL, issuer.id, 3, 9000, 9000)) == BAD_STATE
    assert blank.status_of(Desk().open()) == BAD_STATE


def test_point1_an_unsealed_purse_does_no_business(blank):
    session = terminal.Session(0, bytes(16))
    assert blank.status_of(session.begin()) == BAD_STATE
    assert blank.status_of(session.log()) == BAD_STATE


def test_point1_the_seal_needs_every_key(blank):
    """A key that was never put would be all zeros, which anyone knows."""
    issuer = Issuer(MASTER, 3)
    desk = issuer.put_keys(blank.send, SERIAL)
    for tills, desks in ((2, 0), (4, 0), (3, 1), (4, 255)):
        assert blank.status_of(desk.seal(SERIAL, issuer.id, tills, 1000, 1000, desks)) == BAD_VALUE
    assert blank.status_of(opened(blank).seal(SERIAL, issuer.id, 3, 1000, 1000)) == BAD_VALUE


def test_point2_another_issuers_till_and_this_card_refuse_each_other(purse):
    session = Issuer().till(0).session(SERIAL)
    answer = purse.send(session.begin())
    with pytest.raises(Forged):
        session.begun(answer)
    session.card_nonce = answer[:16]
    assert purse.status_of(session.commit(LOAD, 100, sale_of("a"))) == BAD_TAG


def test_point2_every_answer_is_tagged_for_its_question(purse):
    """The terminal checks each tag against the protocol, with its label and both nonces."""
    assert purse.move(1, PAYMENT, 250).balance == 4750
    assert purse.show(1, "42")
    assert len(purse.log()) == 2


def test_point2_an_old_answer_does_not_pass_for_a_new_one(purse):
    old, new = (purse.issuer.till(1).session(SERIAL) for _ in range(2))
    with pytest.raises(Forged):
        new.begun(purse.send(old.begin()))
    with pytest.raises(Forged):
        new.logged(purse.send(old.log()))


def test_point2_an_answer_about_one_sale_does_not_pass_for_another(purse):
    session = purse.issuer.till(DESK + 1).session(SERIAL)
    answer = purse.send(session.begin(sale_of("a")))
    assert session.begun(answer, sale_of("a")).desk_receipt is None
    with pytest.raises(Forged):
        session.begun(answer, sale_of("first load"))


def test_point3_one_tills_key_does_not_act_as_another(purse):
    with purse.unchanged():
        for own, other in itertools.permutations(purse.issuer.numbers(), 2):
            session = purse.begin(other)
            session.key = purse.issuer.till(own).card_key(SERIAL)
            assert purse.status_of(session.commit(PAYMENT, 100, sale_of("a"))) == BAD_TAG


def test_point3_one_cards_keys_fit_no_other(purse):
    session = purse.begin(1)
    session.key = purse.issuer.till(1).card_key(b"card 002")
    assert purse.status_of(session.commit(PAYMENT, 100, sale_of("a"))) == BAD_TAG


@pytest.mark.parametrize("till", [4, 5, 127, 128, DESK + 3, 255])
def test_point3_there_is_no_till_beyond_those_issued(purse, till):
    session = terminal.Session(till, bytes(16))
    assert purse.status_of(session.begin()) == NO_SUCH_TILL
    assert purse.status_of(session.log()) == NO_SUCH_TILL


def test_point3_each_of_127_tills_has_its_own_key_receipt_and_revocation(blank):
    purse = blank.issue(tills=127, desks=0)
    purse.move(0, LOAD, 10000)
    receipts = [purse.move(till, PAYMENT, till) for till in range(1, 128)]
    purse.move(0, LOAD, 1, revoked=[7, 8, 127])
    views = [purse.begin(till) for till in range(1, 128)]
    assert [view.last for view in views] == receipts
    assert [view.till for view in views if view.revoked] == [7, 8, 127]


def test_point3_a_desk_revokes_as_the_issuer_does_and_is_revoked_like_a_till(purse):
    purse.move(DESK + 1, LOAD, 100, revoked=[0, 2, DESK + 2])
    assert [till for till in purse.issuer.numbers() if purse.begin(till).revoked] == [2, DESK + 2]
    for kind in (LOAD, CASH_OUT, LOAD_REFUND):
        purse.refuses(NOT_ALLOWED, DESK + 2, kind, 100)
    assert purse.move(0, LOAD, 100).balance == 5200


def test_point3_a_revoked_till_can_only_settle(purse):
    receipt = purse.move(1, PAYMENT, 250, "open")
    purse.move(0, LOAD, 100, revoked=[0, 1])
    purse.move(0, LOAD, 100)
    assert purse.begin(1).revoked
    assert purse.move(1, PAYMENT, 250, "open") == receipt
    purse.refuses(NOT_ALLOWED, 1, PAYMENT, 250)
    purse.refuses(NOT_ALLOWED, 1, REFUND, 250, "open")
    with pytest.raises(Refused, match="6986"):
        purse.show(1, "1")


def test_point3_a_till_cannot_revoke_another(purse):
    purse.move(1, PAYMENT, 250, "a", revoked=[2])
    purse.move(1, REFUND, 250, "a", revoked=[2])
    assert not purse.begin(2).revoked


def test_point4_a_sale_that_is_sent_again_moves_nothing(purse):
    receipt = purse.move(1, PAYMENT, 250, "a")
    purse.move(2, PAYMENT, 100, "a")
    with purse.unchanged():
        assert purse.move(1, PAYMENT, 250, "a") == receipt
        assert purse.move(1, PAYMENT, 999, "a") == receipt
    assert purse.select().balance == 4650


@pytest.mark.parametrize("kind", [LOAD, CASH_OUT])
@pytest.mark.parametrize("first, second", [(DESK + 2, DESK + 1), (0, DESK + 2), (DESK + 1, 0)])
@pytest.mark.parametrize("later", ["nothing", "a full ring", "a load at that desk"])
def test_point4_a_sale_that_is_repeated_at_another_desk_moves_nothing(purse, kind, first, second,
                                                                      later):
    receipt = purse.move(first, kind, 700, "slip")
    for _ in range({"nothing": 0, "a full ring": 32, "a load at that desk": 30}[later]):
        purse.move(1, PAYMENT, 1)
    if later == "a load at that desk":
        purse.move(first, LOAD, 1)
    with purse.unchanged():
        assert purse.begin(second, "slip").desk_receipt == receipt
        assert purse.move(second, kind, 700, "slip") == receipt


def test_point4_a_tills_sale_is_no_desks(purse):
    purse.move(1, PAYMENT, 250, "a")
    purse.move(1, REFUND, 250, "a")
    assert purse.begin(DESK + 1, "a").desk_receipt is None
    assert purse.move(DESK + 1, LOAD, 250, "a").balance == 5250


@pytest.mark.parametrize("sale, refund, sign", [(PAYMENT, REFUND, 1), (LOAD, LOAD_REFUND, -1)])
def test_point4_a_refund_that_is_sent_again_moves_nothing(purse, sale, refund, sign):
    balance = purse.move(DESK + 1, sale, 300, "a").balance
    receipt = purse.move(DESK + 1, refund, 100, "a")
    assert (receipt.kind, receipt.balance) == (refund, balance + sign * 100)
    with purse.unchanged():
        assert purse.move(DESK + 1, refund, 100, "a") == receipt
        assert purse.move(DESK + 1, sale, 300, "a") == receipt


def test_point4_a_sale_of_zeros_is_not_taken_for_an_empty_receipt(purse):
    session = purse.begin(1)
    assert session.committed(purse.send(session.commit(PAYMENT, 250, bytes(8)))).balance == 4750


def test_point4_a_till_finds_its_receipt_whatever_others_did(purse):
    receipt = purse.move(1, PAYMENT, 250)
    for _ in range(40):
        purse.move(2, PAYMENT, 1)
    assert receipt not in purse.log()
    assert purse.begin(1).last == receipt


ENDINGS = {
    "begin": lambda purse: purse.begin(1),
    "begin with the same nonce": lambda purse: purse.issuer.till(1).session(
        SERIAL, b"n" * 16).begun(purse.send(apdu(terminal.BEGIN, b"\x01" + b"n" * 16))),
    "refused begin": lambda purse: purse.send(apdu(terminal.BEGIN)),
    "refused commit": lambda purse: purse.send(apdu(terminal.COMMIT, bytes(49))),
    "short commit": lambda purse: purse.send(apdu(terminal.COMMIT)),
    "short display": lambda purse: purse.send(apdu(terminal.DISPLAY)),
    "select": Purse.select,
    "reset": lambda purse: (purse.java.reset(), purse.select()),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_point4_a_commit_that_was_held_back_is_dead(purse, ending):
    with purse.unchanged():
        session = purse.issuer.till(1).session(SERIAL, b"n" * 16)
        held = session.begun(purse.send(session.begin())).commit(PAYMENT, 250, sale_of("a"))
        ENDINGS[ending](purse)
        assert purse.status_of(held) in (BAD_STATE, BAD_TAG)


@pytest.mark.parametrize("order", [(0, LOAD, 700, "b"), (2, PAYMENT, 300, "b"),
                                   (1, REFUND, 200, "a"), (DESK + 1, CASH_OUT, 700, "b"),
                                   (0, LOAD_REFUND, 700, "first load")],
                         ids=["load", "payment", "refund", "cash-out", "load-refund"])
def test_point5_a_cut_movement_leaves_the_old_state_or_the_new(java, order):
    purse = Purse(java)

    def prepare():
        purse.funded().move(1, PAYMENT, 250, "a")

    def act(_=None):
        purse.move(*order, revoked=[3, 120])

    prepare()
    old = purse.state()
    act()
    new = purse.state()
    outcomes = []
    for _ in each_cut(java, prepare, act):
        status = purse.select()
        outcomes.append([old, new].index(purse.state()))
        assert java.slots() == tuple(f"{amount / 100:.2f}" for amount in status[5:8])
        act()
        assert purse.state() == new
    assert outcomes == sorted(outcomes) and set(outcomes) == {0, 1}


def test_point5_cut_issuing_can_start_again(java):
    purse = Purse(java)
    for _ in each_cut(java, purse.new, lambda _: purse.issue(b"cut card", tills=1, desks=0)):
        assert purse.select() == (2, 0, bytes(8), bytes(4), 0, 0, 0, 0, 0, 0, 0)
        purse.issue(tills=1).issuer.check_receipt(SERIAL, purse.move(0, LOAD, 100))
        assert purse.move(1, PAYMENT, 100).balance == 0


def test_point5_a_cut_first_select_or_registration_can_start_again(java):
    purse = Purse(java)

    def act(_):
        purse.select()
        terminal.register(purse.send)

    for _ in each_cut(java, lambda: (java.renew(), java.leave_orphan()), act):
        purse.select()
        assert terminal.register(purse.send) and any(java.container_secret())
        java.grant(True)
        purse.issue(tills=1).move(0, LOAD, 100)
        assert java.screen() == "1.00"


def test_point5_a_cut_display_harms_nothing(java):
    purse = Purse(java)
    before = purse.funded().state()
    for _ in each_cut(java, purse.funded, lambda _: purse.show(1, "42")):
        purse.select()
        assert purse.state() == before and purse.show(1, "42")


FAILURES = {
    "broken screen": lambda java: java.break_screen(True),
    "no grant": lambda java: java.grant(False),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_point5_a_failed_screen_fails_no_payment_and_catches_up(purse, java, failure):
    FAILURES[failure](java)
    assert purse.move(1, PAYMENT, 250).balance == 4750
    assert not purse.select().mirrored and java.slots()[0] == "50.00"
    java.break_screen(False)
    java.grant(True)
    assert purse.select().mirrored and java.slots() == ("47.50", "2.50", "50.00")


def test_point5_a_transaction_that_the_openapi_leaves_open_fails_no_command(purse, java):
    java.break_storage()
    assert purse.move(1, PAYMENT, 250).balance == 4750
    assert not purse.select().mirrored


@pytest.mark.parametrize("has_manager", [True, False])
def test_point5_the_purse_works_without_the_openapi(java, has_manager):
    purse = Purse(java).new(granted=False)
    if not has_manager:
        java.delete(MANAGER)
        assert not terminal.register(purse.send)
    purse.issue().move(0, LOAD, 5000)
    assert purse.move(1, PAYMENT, 250).balance == 4750
    assert not purse.show(1, "42") and not purse.select().mirrored


def test_point6_receipts_are_numbered_without_gaps(purse):
    receipts = purse.log()
    for step in range(12):
        receipts.append(purse.move(1, PAYMENT, 250, f"sale {step}", time=2**32 - 1 - step))
        purse.move(1, PAYMENT, 250, f"sale {step}")
        purse.refuses(NOT_ALLOWED, 2, PAYMENT, 9999)
        receipts.append(purse.move(1, REFUND, 250, f"sale {step}"))
        receipts.append(purse.move(0, LOAD, 1))
        assert purse.log() == receipts[::-1][:32]
        assert purse.begin(3).newest == receipts[-1]
    assert [receipt.counter for receipt in receipts] == list(range(1, 38))
    assert receipts[1][:-2] == (PAYMENT, 1, sale_of("sale 0"), 2, 250, 4750, 2**32 - 1)
    session = purse.begin(1)
    assert session.logged(purse.send(session.log(30)), 30) == receipts[::-1][30:32]


def test_point6_a_receipt_is_under_the_audit_key_which_no_till_has(purse):
    purse.move(1, PAYMENT, 250, "a")
    purse.move(1, REFUND, 250, "a")
    receipts = purse.log()
    assert len(receipts) == 3
    for receipt in receipts:
        purse.issuer.check_receipt(SERIAL, receipt)


def test_point6_the_counter_stops_and_keeps_its_last_number_for_a_cash_out(purse, java):
    java.set_counter(0xFFFD)
    purse.move(1, PAYMENT, 1)
    purse.refuses(NOT_ALLOWED, 1, PAYMENT, 1)
    receipt = purse.move(DESK + 1, CASH_OUT, 1)
    assert (receipt.life, receipt.counter) == (LIFE, 0xFFFF)
    purse.refuses(NOT_ALLOWED, DESK + 1, CASH_OUT, 1)


def test_point6_receipts_carry_the_life_that_was_sealed(blank):
    purse = blank.issue(life=0xFEDC)
    assert purse.select().life == purse.begin(1).life == 0xFEDC
    receipt = purse.move(0, LOAD, 1)
    assert (receipt.life, receipt.counter) == (0xFEDC, 1)
    purse.issuer.check_receipt(SERIAL, receipt)
    with pytest.raises(Forged):
        purse.issuer.check_receipt(SERIAL, receipt._replace(life=LIFE))


def recorded_life(purse):
    """Every command and answer from a new card to its first sales."""
    record = []

    def send(command):
        record.append((command, purse.java.send(command)))
        return record[-1][1]

    purse.send = send
    purse.issue().move(0, LOAD, 5000)
    purse.move(1, PAYMENT, 250)
    purse.move(0, LOAD, 100)
    purse.move(1, PAYMENT, 100)
    purse.move(1, REFUND, 50)
    purse.move(DESK + 1, LOAD, 100)
    purse.move(DESK + 1, LOAD_REFUND, 50)
    purse.move(DESK + 2, CASH_OUT, 50)
    purse.show(1, "42")
    purse.log()
    purse.send = purse.java.send
    return record


def test_point7_a_recording_holds_no_key(blank):
    traffic = b"".join(itertools.chain(*recorded_life(blank)))
    for key in [*blank.issuer.card_keys(SERIAL), blank.java.container_secret()]:
        assert key[:8] not in traffic and key[8:] not in traffic


def test_point7_a_replay_moves_and_shows_nothing(blank, java):
    record = recorded_life(blank)
    redraws = java.redraws()
    with blank.unchanged():
        for command, _ in record:
            blank.send(command)
    assert java.redraws() == redraws


def test_point7_nothing_from_an_earlier_life_works(blank):
    record = recorded_life(blank)
    purse = blank.new().issue(life=LIFE + 1)
    purse.move(0, LOAD, 5000)
    with purse.unchanged():
        answers = [(command[1], purse.status_of(command)) for command, _ in record]
    assert {status for ins, status in answers if ins == terminal.COMMIT} == {BAD_TAG}
    purse.refuses(NOT_ALLOWED, 1, REFUND, 1)


def test_point7_a_session_serves_one_command(purse):
    session = purse.begin(1)
    assert session.displayed(purse.send(session.display("1")))
    assert purse.status_of(session.display("1")) == BAD_STATE
    assert purse.status_of(session.commit(PAYMENT, 250, sale_of("a"))) == BAD_STATE


def test_point7_recorded_issuing_does_not_replay(blank):
    issuer, desk = Issuer(MASTER, 1), opened(blank)
    put = desk.put(0, issuer.card_keys(SERIAL))
    assert blank.status_of(put) == OK
    assert blank.status_of(put) == BAD_VALUE
    assert blank.status_of(desk.open()) == OK
    assert blank.status_of(put) == BAD_TAG
    assert blank.status_of(desk.seal(SERIAL, issuer.id, 1, 1000, 1000)) == BAD_TAG


def test_point7_issuing_takes_nothing_altered(blank):
    issuer, desk = Issuer(MASTER, 1), opened(blank)
    for command in (desk.put(0, issuer.card_keys(SERIAL)),
                    desk.seal(SERIAL, issuer.id, 1, 1000, 1000)):
        assert {blank.status_of(bad) for bad in altered(command)} == {BAD_TAG}
        assert blank.status_of(command) == OK


def test_point7_issuing_needs_a_live_key_agreement(blank):
    desk = Desk()
    desk.cipher_key = desk.tag_key = bytes(32)
    assert blank.status_of(desk.put(0, [bytes(16)])) == BAD_STATE
    hybrid = bytes([6 + desk.point[-1] % 2]) + desk.point[1:]
    for point in (desk.point[:-1] + bytes([desk.point[-1] ^ 1]), hybrid, b"\x04" + bytes(64)):
        desk = opened(blank)
        assert blank.status_of(apdu(terminal.OPEN, point)) == BAD_VALUE
        assert blank.status_of(desk.put(0, [bytes(16)])) == BAD_STATE
    desk = opened(blank)
    blank.select()
    assert blank.status_of(desk.put(0, [bytes(16)])) == BAD_STATE


def test_form_faults_are_found_in_the_protocols_order(purse):
    for command, status in [("00FF0101", BAD_CLASS), ("80FF0101", BAD_INSTRUCTION),
                            ("80220100", BAD_P1P2), ("80220001", BAD_P1P2), ("80322000", BAD_P1P2),
                            ("80220000", BAD_LENGTH), ("8022000031" + "00" * 49, BAD_STATE)]:
        assert purse.status_of(bytes.fromhex(command)) == status, command


def test_form_each_command_has_its_lengths(purse):
    lengths = {terminal.REGISTER: range(255), terminal.OPEN: [65],
               terminal.PUT: range(32, 225, 16),
               terminal.SEAL: [40], terminal.BEGIN: [17, 25], terminal.COMMIT: [49],
               terminal.REDRAW: range(255),
               terminal.DISPLAY: range(17, 24), terminal.LOG: [17]}
    for instruction, right in lengths.items():
        assert [length for length in range(255)
                if purse.status_of(apdu(instruction, bytes(length))) != BAD_LENGTH] == list(right)


def test_form_issuing_checks_its_values(blank):
    desk = Issuer(MASTER, 0).put_keys(blank.send, SERIAL)
    assert blank.status_of(desk.seal(SERIAL, bytes(4), 0, 1, 1)) == BAD_VALUE
    desk = Issuer(MASTER, 127).put_keys(blank.send, SERIAL)
    assert blank.status_of(desk.put(129, [bytes(16)])) == BAD_VALUE
    for terms in [(0, 1), (1, 0), (MAX_AMOUNT + 1, 1), (1, MAX_AMOUNT + 1), (1, 1, 0, 0x7FFF)]:
        assert blank.status_of(desk.seal(SERIAL, bytes(4), 127, *terms)) == BAD_VALUE
    assert not blank.select().sealed


def test_screen_shows_the_amounts_with_one_redraw_for_each_movement(blank, java):
    blank.select()
    purse = blank.issue(ceiling=MAX_AMOUNT)
    assert java.redraws() == 0
    purse.select()
    assert java.slots() == ("0.00", "0.00", "0.00")
    purse.move(0, LOAD, MAX_AMOUNT)
    purse.move(1, PAYMENT, 5, "a")
    purse.move(1, PAYMENT, 5, "a")
    purse.select()
    assert java.slots() == ("999999.94", "0.05", "999999.99")
    assert (java.screen(), java.redraws()) == ("999999.94", 3)
    purse.move(1, REFUND, 5, "a")
    assert java.slots() == ("999999.99", "0.05", "999999.99")


def test_screen_gives_a_till_five_digits_and_the_issuer_seven(purse, java):
    java.grant(False)
    assert purse.show(0, "1234567") and java.screen() == "1234567"
    assert purse.show(1, "09876")
    for digits, status in [("123456", "6986"), ("1 2", "6A80"), ("1:2", "6A80"), ("/", "6A80")]:
        with pytest.raises(Refused, match=status):
            purse.show(1, digits)
    assert purse.status_of(next(altered(purse.begin(1).display("1")))) == BAD_TAG
    java.break_screen(True)
    assert not purse.show(1, "1") and java.screen() == "09876"


def test_screen_a_redraw_brings_the_balance_back_and_needs_no_key(blank, java):
    assert blank.status_of(apdu(terminal.REDRAW)) == BAD_STATE
    purse = blank.funded()
    purse.show(1, "42")
    with purse.unchanged():
        assert (purse.send(apdu(terminal.REDRAW)).hex(), java.screen()) == ("019000", "50.00")
    java.break_screen(True)
    assert purse.send(apdu(terminal.REDRAW)).hex() == "009000" and not purse.select().mirrored


@pytest.mark.parametrize("how, answer", [("full", 0), ("", 1), ("absent", 2), ("throws", 3),
                                         ("garbled", 4)])
def test_screen_registering_says_what_went_wrong(java, how, answer):
    purse = Purse(java).new(granted=False)
    java.break_registration(how)
    if how == "absent":
        java.delete(MANAGER)
    assert terminal.data_of(purse.send(apdu(terminal.REGISTER))) == bytes([answer])


def test_screen_registering_again_keeps_the_grant(purse, java):
    assert terminal.register(purse.send)
    purse.move(1, PAYMENT, 250)
    assert java.screen() == "47.50"


def test_screen_each_card_has_its_own_secret(java):
    assert len({Purse(java).new().java.container_secret() for _ in range(3)}) == 3


def test_screen_deleting_the_purse_frees_its_container(purse, java):
    assert java.container_secret()
    java.delete(terminal.AID)
    assert not java.container_secret()


def test_platform_nothing_is_allocated_after_the_first_select(java):
    purse = Purse(java).new(granted=False)
    allocations = java.allocations()
    assert len(allocations) > 1
    assert terminal.register(purse.send)
    java.grant(True)
    recorded_life(purse)
    java.reset()
    purse.select()
    purse.move(1, PAYMENT, 1, "a")
    purse.move(1, REFUND, 1, "a")
    purse.refuses(NOT_ALLOWED, 1, LOAD, 1)
    assert java.allocations() == allocations


def test_platform_a_failed_start_says_why_and_allocates_nothing_twice(java):
    java.renew()
    installed = len(java.allocations())
    needed = Purse(java).new(granted=False).java.allocations()
    failures = []
    for count in range(installed, len(needed)):
        java.renew()
        java.limit_allocations(count)
        answer, = {terminal.data_of(java.send(terminal.SELECT)) for _ in range(3)}
        assert answer[:2] == b"\x02\x02" and java.allocations() == needed[:count]
        assert status_word(java.send(apdu(terminal.REGISTER))) == BAD_STATE
        failures.append(answer[2:].hex())
        java.limit_allocations(len(needed))
        purse = Purse(java)
        assert not purse.select().sealed and java.allocations() == needed
        assert purse.issue(tills=1).move(0, LOAD, 100).balance == 100
    assert [failure for failure, _ in itertools.groupby(failures)] == [
        *(f"0{step}010003" for step in range(1, 7)), "07020005", "07020002", "08020005"]


def test_platform_a_curve_that_the_chip_refuses_fails_the_start(java):
    java.renew()
    java.refuse_curve(True)
    assert java.send(terminal.SELECT).hex() == "0202030100019000"
    allocations = java.allocations()
    assert java.send(terminal.SELECT).hex() == "0202030100019000"
    assert java.allocations() == allocations and "array" not in allocations


def test_platform_the_purse_fits_in_700_bytes_of_ram(purse, java):
    assert 0 < java.ram() <= 700


def test_platform_a_payment_takes_under_half_the_released_applets_work(java):
    assert 0 < payment_instructions(java) < RELEASED_INSTRUCTIONS / 2


def test_platform_reading_wears_no_memory(purse, java):
    writes = java.writes()
    purse.select()
    purse.state()
    assert java.writes() == writes


def test_platform_a_redraw_writes_nothing_of_the_purses(purse, java):
    """The OpenAPI writes twice for a login, and once for the slots."""
    writes = java.writes()
    purse.send(apdu(terminal.REDRAW))
    assert java.writes() == writes + 3


def test_platform_the_openapi_has_the_cards_token_order():
    """The converter numbers the methods in the order of the class file."""
    listing = subprocess.check_output(["javap", "-s", compiled() / "KM104/T104OpenAPI.class"],
                                      text=True, env=java_environment())
    assert ["".join(found) for found in re.findall(r"(\w+)\(.*\n *descriptor: (.*)", listing)] == [
        "appLogin([BSS)S", "createAOCContainer(B[BSSS)Z", "destroyAOCContainer()Z",
        "manageAOCContainer(B[BSSS[BS)Z", "getAOCInfo([BS)S", "getCardInfo([BS)S",
        "displayToScreen([BSS[BS)V", "setGlobalWalletAmount(B[BSS[BSS[BSS[BS)S",
        "getGlobalWalletAmount(B[BS[BS)S"]
