# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A seeded random walk against a simple model.

WALK_SEED and WALK_STEPS make it another, or longer.
"""

import os
import random

import pytest
from cryptoki import CK, Failure, rv_of
from rig import FAULTS, PIN, READINGS, run, tool

SEED = int(os.environ.get("WALK_SEED", "1"))
STEPS = int(os.environ.get("WALK_STEPS", "400"))


class Walk:
    """Each step gives the states that the card may be in afterwards, as changes to the model."""

    def __init__(self, card, module, seed):
        self.card, self.module, self.random = card, module, random.Random(seed)
        self.model = {"pin": PIN, "tries": 5, "timeout": 300, "balance": 0}
        self.session, self.faulty, self.wrong = module.open(), False, 0

    def outcome(self, rv, change, may_apply_unreported=False):
        if rv == CK.R_OK:
            return [change]
        assert self.faulty, f"failed without a fault: {rv:#x}"
        return [{}, change] if may_apply_unreported or rv == CK.R_T104_OUTCOME_UNKNOWN else [{}]

    def log_in(self):
        if self.session.state() == CK.S_RW_USER_FUNCTIONS:
            return self.outcome(rv_of(self.session.logout), {})
        return self.outcome(rv_of(self.session.login, self.model["pin"]), {"tries": 5}, True)

    def wrong_pin(self):
        self.wrong += 1
        rv = rv_of(self.session.login, f"{self.wrong:06}")
        spent = {"tries": self.model["tries"] - 1}
        assert rv != CK.R_OK
        if rv == CK.R_USER_ALREADY_LOGGED_IN:
            return [{}]
        return [spent] if rv == CK.R_PIN_INCORRECT else self.outcome(rv, spent, True)

    def change_pin(self):
        new = str(self.random.randrange(10**9, 10**10))
        rv = rv_of(self.session.set_pin, self.model["pin"], new)
        return self.outcome(rv, {"pin": new, "tries": 5}) + [{"tries": 5}] * (rv != CK.R_OK)

    def set_timeout(self):
        timeout = self.random.randrange(300, 60000)
        rv = rv_of(self.session.act, "SET_TIMEOUT", timeout)
        if rv == CK.R_USER_NOT_LOGGED_IN:
            return [{}]
        return self.outcome(rv, {"timeout": timeout}, True)

    def move_money(self):
        amount = self.random.choice([1, -1]) * self.random.randint(1, 400)
        rv = rv_of(self.session.act, "WALLET_LOAD" if amount > 0 else "WALLET_PAY", abs(amount))
        if 0 <= self.model["balance"] + amount <= 1000:
            return self.outcome(rv, {"balance": self.model["balance"] + amount})
        assert rv != CK.R_OK
        return [{}]

    def read(self):
        try:
            assert self.session.read("timeout") == str(self.model["timeout"])
        except Failure as failure:
            return self.outcome(failure.rv, {})
        return [{}]

    def second_process(self):
        self.card.fault("none")
        choice = self.random.randrange(3)
        if choice == 0:
            run("opensc-tool", "--reset")
            return [{}]
        if choice == 1:
            tool("wallet", "reset", "--yes")
            return [{"balance": 0}]
        tool("timeout", "1h", env={"T104_PIN": self.model["pin"]})
        return [{"timeout": 3600, "tries": 5}]

    def step(self):
        steps = [self.log_in, self.change_pin, self.set_timeout, self.set_timeout, self.move_money,
                 self.move_money, self.read, self.second_process]
        step = self.random.choice(steps + [self.wrong_pin] * (self.model["tries"] > 2))
        self.faulty = self.random.random() < 0.3
        fault = self.random.choice(FAULTS) if self.faulty else "none"
        self.card.fault(fault, at=self.random.randint(1, 8))
        allowed = [{**self.model, **change} for change in step()]
        self.card.fault("none")
        state = self.card.state()
        self.model = {key: type(value)(state[key]) for key, value in self.model.items()}
        assert self.model in allowed, (step.__name__, fault)
        if state["present"] == "0":
            self.card.insert()
            self.session = self.module.open()


@pytest.mark.parametrize("reading", [*READINGS[:3], *READINGS[-2:]])
def test_walk(simulate, module, reading):
    card = simulate("--reading", reading)
    module.restart()
    walk = Walk(card, module, f"{SEED} {reading}")
    for _ in range(STEPS):
        walk.step()
    assert card.count("faults") > STEPS / 20


@pytest.mark.long
def test_keys_are_renewed_before_the_counters_run_out(card, session):
    """The virtual card closes a channel at 7FFF, so a late renewal would show as a 6FCC."""
    session.login()
    for step in range(16500):
        assert session.act("SET_TIMEOUT", 1000 + step) == str(1000 + step)
    assert card.count("apdus") > 0x8000 and "< 6FCC\n" not in card.do("trace")
    assert [card[name] for name in ("agreements", "pin-checks", "tries")] == ["2", "2", "5"]
