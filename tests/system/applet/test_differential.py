# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The Java applet and the model take the same random walk, and may never differ.

WALK_SEED and WALK_STEPS choose another walk, or a longer one.
"""

import copy
import os
import random
from collections import deque

import pytest
import terminal
from java_card import JavaCard
from pcsc_client import Client
from terminal import (BAD_CLASS, BAD_INSTRUCTION, BAD_LENGTH, BAD_P1P2, BAD_STATE, BAD_TAG,
                      BAD_VALUE, BEGIN, CASH_OUT, COMMIT, DESK, DISPLAY, LOAD, LOAD_REFUND,
                      LOG, MAX_AMOUNT, NO_SUCH_TILL, NOT_ALLOWED, OK, OPEN, PAYMENT, PUT, REDRAW,
                      REFUND, REGISTER, SEAL, apdu, status_word)
from applet_and_model import ISSUER, KEYS, SERIAL, Model, Twin, look_at_applet, look_at_model

SEED = int(os.environ.get("WALK_SEED", "1"))
STEPS = int(os.environ.get("WALK_STEPS", "12000"))
SELECT_MANAGER = bytes.fromhex("00A40400064B4D31303400")
RING = 32
LAST_COUNTER = 0xFFFF
# jCardSim has no room for 255 bytes of data and an Le.
LONGEST = 254
FIELD_PRIME = 2**256 - 2**32 - 977
EDGES = [0, 1, 0xFF, 0x100, 0x7FFF, 0x8000, 0xFFFF, 0x10000, MAX_AMOUNT, MAX_AMOUNT + 1,
         0x7FFFFFFF, 0x80000000, 0xFFFFFFFF]

ANSWERS = {REGISTER: [], OPEN: [BAD_STATE, BAD_VALUE], PUT: [BAD_STATE, BAD_TAG, BAD_VALUE],
           SEAL: [BAD_STATE, BAD_TAG, BAD_VALUE], BEGIN: [BAD_STATE, NO_SUCH_TILL],
           COMMIT: [BAD_STATE, BAD_TAG, BAD_VALUE, NOT_ALLOWED],
           DISPLAY: [BAD_STATE, BAD_TAG, BAD_VALUE, NOT_ALLOWED], LOG: [BAD_STATE, NO_SUCH_TILL],
           REDRAW: [BAD_STATE]}
GOALS = {
    *[(ins, sw) for ins, words in ANSWERS.items()
      for sw in [OK, BAD_CLASS, BAD_P1P2, BAD_LENGTH, *words]
      if sw != BAD_LENGTH or ins not in (REGISTER, REDRAW)],
    (0xFE, BAD_INSTRUCTION),
    *[(outcome, kind) for outcome in ("moved", "repeated", "refused")
      for kind in (LOAD, PAYMENT, REFUND, CASH_OUT, LOAD_REFUND)],
    ("another desk's", LOAD), ("another desk's", CASH_OUT), "desk receipt", "revoked desk",
    *[(flag, value) for flag in ("shown", "mirrored", "revoked") for value in (0, 1)],
    "ring wrapped", "last counter", "largest balance", "over the ceiling", "most tills",
}


def with_data(command, data):
    return command[:4] + apdu(0, data)[4:]


def with_byte(command, index, value):
    return command[:index] + bytes([value]) + command[index + 1:]


class Walk:
    """Every random choice is made once, before a command is built for each twin."""

    def __init__(self, twins):
        self.twins, self.model, self.random = twins, twins[0].card, random.Random(SEED)
        self.steps, self.reached, self.trail = 0, set(), deque(maxlen=12)

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def do(self, action, *arguments):
        self.trail.append((action, *arguments))
        for twin in self.twins:
            getattr(twin.card, action)(*arguments)

    def send(self, build, spoil=True):
        """Returns the answer that both cards gave, without what is random in it."""
        commands = [build(twin) for twin in self.twins]
        while spoil and self.chance(12):
            commands = list(map(self.spoiler(), commands))
        self.steps += 1
        self.trail.append(commands[0].hex())
        results = [(twin.exchange(command).hex(), *twin.look())
                   for twin, command in zip(self.twins, commands)]
        assert results[0] == results[1], \
            "\n".join(map(str, [f"seed {SEED}, step {self.steps}, after:", *self.trail]))
        answer = bytes.fromhex(results[0][0])
        self.reached.add((commands[0][1], status_word(answer)))
        if commands[0][1] in ANSWERS:
            self.keep(commands)
        return answer

    def keep(self, commands):
        for twin, command in zip(self.twins, commands):
            twin.built = [command, *twin.built[:7]]

    def spoiler(self):
        cla, ins = self.pick(0x00, 0x84, 0x90, 0xA0), self.pick(0x00, 0x11, 0x30, 0xA2, 0xFE)
        value = self.pick(1, 31, 32, 0x7F, 0x80, 0xFF)
        length, change = self.pick(0, 1, 16, 224, LONGEST), self.pick(-16, -1, 1, 16)
        place, bit = self.random.randrange(1 << 16), 1 << self.random.randrange(8)

        def resize(command, size):
            return with_data(command, (command[5:-1] + bytes(LONGEST))[:max(0, min(size, LONGEST))])

        def flip(command, span):
            data = command[5:-1]
            index = len(command) - 2 - place % max(1, min(span, len(data)))
            return with_byte(command, index, command[index] ^ bit) if data else command

        return self.pick(lambda command: with_byte(command, 0, cla),
                         lambda command: with_byte(command, 1, ins),
                         lambda command: with_byte(command, 2, value),
                         lambda command: with_byte(command, 3, value),
                         lambda command: resize(command, length),
                         lambda command: resize(command, len(command[5:-1]) + change),
                         lambda command: flip(command, 16),
                         lambda command: flip(command, LONGEST))

    def select(self):
        answer = self.send(lambda twin: terminal.SELECT, spoil=False)
        status = terminal.parse_status(answer)
        self.keys_put = None
        if status.sealed:
            self.reached.add(("mirrored", status.mirrored))

    def reset(self):
        self.do("reset")
        self.select()

    def visit_manager(self):
        self.send(lambda twin: SELECT_MANAGER, spoil=False)
        self.select()

    def register(self):
        self.send(lambda twin: apdu(REGISTER))

    def redraw(self):
        self.send(lambda twin: apdu(REDRAW))

    def grant(self):
        self.do("grant", self.chance(75))

    def break_screen(self):
        self.do("break_screen", self.chance(25))

    def replay(self):
        if self.twins[0].built:
            index = self.random.randrange(len(self.twins[0].built))
            self.send(lambda twin: twin.built[index])

    def open(self):
        # The last is the point with X = 1, but with the field's prime added to that.
        y = pow(8, (FIELD_PRIME + 1) // 4, FIELD_PRIME).to_bytes(32, "big")
        point = self.twins[0].desk.point
        if self.chance(20):
            point = self.pick(b"\x06" + point[1:], b"\x07" + point[1:], b"\x04" + bytes(64),
                              b"\x04" + (FIELD_PRIME + 1).to_bytes(32, "big") + y)
        if status_word(self.send(lambda twin: apdu(OPEN, point))) == OK:
            self.keys_put = 0

    def put(self):
        first = self.keys_put or 0
        count = min(13, max(1, self.tills + self.desks + 2 - first))
        if self.chance(15):
            count = self.random.randint(1, 14)
        if self.chance(8):
            first = self.pick(0, first + 1, max(0, first - 1))
        answer = self.send(lambda twin: twin.desk.put(first, KEYS[first:first + count]))
        if status_word(answer) == OK:
            self.keys_put = first + count

    def seal(self):
        terms = [max(0, (self.keys_put or 0) - 2 - self.desks), self.ceiling, self.limit,
                 self.desks, self.pick(0x7FFF, 0x8000, 0xFFFF, self.random.getrandbits(16))]
        if self.chance(10):
            terms[3] = self.pick(0, self.desks + 1, 127, 128, 255)
        if self.chance(15):
            terms[0] = self.pick(0, terms[0] + 1, 127, 128, 255)
        if self.chance(30):
            terms[self.pick(1, 2)] = self.pick(0, MAX_AMOUNT + 1, 0x80000000, 0xFFFFFFFF)
        if status_word(self.send(lambda twin: twin.desk.seal(SERIAL, ISSUER.id, *terms))) == OK:
            self.sealed, self.tills, self.desks = True, terms[0], terms[3]
            for twin in self.twins:
                twin.tills = self.tills
            if self.tills + self.desks == 127:
                self.reached.add("most tills")

    def issue(self):
        if self.keys_put is None or self.chance(4):
            self.open()
        elif self.keys_put < self.tills + self.desks + 2 or self.chance(15):
            self.put()
        else:
            self.seal()

    def hello(self):
        till = self.pick(0, 0, 0, 1, 1, self.tills, self.random.randint(0, self.tills))
        if self.desks and self.chance(30):
            till = DESK + self.pick(1, self.desks)
        if self.chance(5):
            till = self.pick(self.tills + 1, 127, 128, DESK + self.desks + 1, 255)
        return bytes([till]) + self.random.randbytes(16)

    def some_sale(self):
        """One that is new, or one that this card has had lately or long ago."""
        return self.pick(bytes(8), *self.sales[-1:], self.random.choice(self.sales),
                         *[self.random.randbytes(8)] * 6)

    def begin(self):
        hello = self.hello() + self.some_sale() * self.chance(40)
        if status_word(self.send(lambda twin: apdu(BEGIN, hello))) != OK:
            return False
        seen = self.twins[0].session
        self.reached.add(("revoked", seen.revoked))
        self.reached.update(goal for goal, met in [
            ("desk receipt", seen.desk_receipt),
            ("revoked desk", seen.revoked and seen.till > DESK)]
            if met)
        return True

    def log(self):
        hello, skip = self.hello(), self.pick(0, 28, 29, 31, self.random.randrange(32))
        answer = self.send(lambda twin: apdu(LOG, hello, skip))
        if skip == 31 and status_word(answer) == OK and self.model.counter() > RING:
            self.reached.add("ring wrapped")

    def signer(self):
        """Now and then, a command is tagged with another key."""
        impostor = self.chance(3)

        def session_of(twin):
            session = copy.copy(twin.session)
            session.key = KEYS[0] if impostor else session.key
            return session

        return session_of

    def order(self, seen):
        kind = self.pick(PAYMENT, PAYMENT, PAYMENT, REFUND, REFUND, LOAD, CASH_OUT, LOAD_REFUND)
        if not 0 < seen.till < DESK and self.chance(50):
            kind = LOAD
        room = {LOAD: seen.ceiling - seen.balance, PAYMENT: min(seen.balance, seen.limit),
                REFUND: seen.takings}.get(kind, seen.balance)
        amount = self.pick(room, room, room + 1, 1, self.pick(*EDGES),
                           *[self.random.randint(1, max(1, room))] * 4)
        sale = self.some_sale()
        refunds = kind in (REFUND, LOAD_REFUND)
        if seen.last and self.chance(60 if refunds else 12):
            sale = seen.last.sale
        if self.chance(4):
            kind = self.pick(0, 6, 0x81, 0xFF)
        return kind, max(0, amount), sale

    def commit(self, fresh=False):
        seen, session_of = self.twins[0].session, self.signer()
        kind, amount, sale = self.order(seen) if fresh else (PAYMENT, 1, b"no begin")
        time = self.pick(0, 0xFFFFFFFF, self.random.getrandbits(32))
        revoked = [self.pick(0, 1, self.tills, 127, self.random.randrange(128))] * self.chance(6)

        def build(twin):
            return session_of(twin).commit(kind, amount, sale, time, revoked)

        if self.chance(4):
            self.keep([build(twin) for twin in self.twins])  # held back, for a replay
            return
        answer = self.send(build)
        if status_word(answer) == NOT_ALLOWED:
            self.reached.add(("refused", kind))
        elif status_word(answer) == OK:
            receipt = terminal.parse_receipt(answer[:-2])
            self.sales.append(sale)
            moved = receipt.counter > (seen.newest.counter if seen.newest else 0)
            repeated = "repeated" if receipt.till == seen.till else "another desk's"
            self.reached.add(("moved" if moved else repeated, kind))
            self.reached.update(goal for goal, met in [
                ("last counter", receipt.counter == LAST_COUNTER),
                ("largest balance", receipt.balance == MAX_AMOUNT),
                ("over the ceiling", receipt.balance > seen.ceiling)] if met)

    def display(self):
        digits = bytes(self.random.choices(b"0123456789", k=self.random.randint(0, 8)))
        if self.chance(15):
            digits = with_byte(digits, self.random.randrange(7), self.pick(*b" ./:\x00\xB0"))
        session_of = self.signer()
        answer = self.send(lambda twin: session_of(twin).display(digits))
        if status_word(answer) == OK:
            self.reached.add(("shown", answer[0]))

    def sale(self):
        begun = self.begin()
        if self.chance(15):
            self.anything()
        if self.chance(20):
            self.display()
        else:
            self.commit(fresh=begun)

    def anything(self):
        self.pick(self.select, self.reset, self.visit_manager, self.register, self.register,
                  self.grant, self.grant, self.break_screen, self.replay, self.replay, self.open,
                  self.put, self.seal, self.begin, self.commit, self.display, self.log, self.log,
                  self.redraw)()

    def life(self):
        """A new card is issued and then used."""
        self.do("renew")
        # On jCardSim every new card draws the same EC keys, so another card's PUT would fit.
        for twin in self.twins:
            twin.built = []
        self.tills, self.desks = self.pick((1, 0), (2, 2), (3, 1), (8, 2), (32, 4), (127, 0),
                                           (1, 126), (125, 2))
        self.sales = [b"one sale"]
        self.ceiling = self.pick(1, 1000, 0x10000, 100000, MAX_AMOUNT, MAX_AMOUNT)
        self.limit = self.pick(1, 500, 0x8000, MAX_AMOUNT, MAX_AMOUNT)
        self.sealed = False
        self.reset()
        if self.chance(25):
            self.do("leave_orphan")
        if self.chance(60):
            self.register()
            self.grant()
        while not self.sealed:
            (self.anything if self.chance(20) else self.issue)()
        self.use(self.pick(20, 100, 300))
        if self.model.counter() >= RING:
            # The counter jumps by whole turns of a full ring, so that the two still fit together.
            edge = self.pick(0x8000, LAST_COUNTER + 1, LAST_COUNTER + 1)
            self.do("set_counter", edge - RING + self.model.counter() % RING)
            self.use(150)

    def use(self, times):
        for _ in range(times):
            (self.anything if self.chance(30) else self.sale)()


@pytest.fixture
def twins(card):
    applet = JavaCard()
    with Client() as client:
        both = [Twin(Model(card, client.connect()), look_at_model), Twin(applet, look_at_applet)]
        both[1].desk = copy.copy(both[0].desk)
        yield both
    applet.close()


@pytest.mark.sim("--purse")
def test_the_model_and_the_applet_agree(twins):
    walk = Walk(twins)
    while walk.steps < STEPS:
        walk.life()
    assert GOALS - walk.reached == set()
