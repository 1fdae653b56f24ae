# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The Java applet and t104-sim's model behind one interface, each with a terminal of its own."""

import terminal
from terminal import (BEGIN, COMMIT, DESK, DISPLAY, LOG, OK, OPEN, Desk, Issuer, Session,
                      status_word)

AID = terminal.AID.hex()
SERIAL = bytes.fromhex("0123456789ABCDEF")
# More keys than any card takes.
ISSUER = Issuer(bytes(range(32)), tills=255)
KEYS = ISSUER.card_keys(SERIAL)
TAG_AND_STATUS = 18


class Model:
    """Gives the virtual card the methods of JavaCard."""

    def __init__(self, card, client):
        self.card, self.client = card, client
        self.old_redraws = 0

    def send(self, apdu):
        return bytes.fromhex(self.client.send(apdu.hex()))

    def renew(self):
        self.card.set("purse=0", "purse=1", container_0="", balance="", payment="", loaded="",
                      screen="", screen_broken=0)
        self.old_redraws = self.card.count("redraws")

    def reset(self):
        self.client.reset()

    def grant(self, granted):
        if container := self.card["container-0"]:
            aid, _, rest = container.split(" ", 2)
            self.card.set(container_0=f"{aid} {'granted' if granted else 'revoked'} {rest}")

    def break_screen(self, broken):
        self.card.set(screen_broken=int(broken))

    def counter(self):
        return self.card.count("purse-counter")

    def set_counter(self, value):
        self.card.set(purse_counter=value)

    def leave_orphan(self):
        self.card.set(container_0=f"{AID} revoked password 31 99/99")


def look_at_model(model):
    state = model.card.state()
    # The model's layout puts the slot's name before an amount.
    return ((state["balance"], state["payment"], state["loaded"]),
            state["screen"].removeprefix("balance "), int(state["redraws"]) - model.old_redraws)


def look_at_applet(applet):
    return applet.slots(), applet.screen(), applet.redraws()


class Twin:
    """One of the two cards, with the keys and nonces that are its own."""

    def __init__(self, card, look):
        self.card, self.look = card, lambda: look(card)
        self.built = []
        self.tills = 0
        # Until a card has answered, commands are tagged for a session that it never had.
        self.desk = Desk()
        self.desk.cipher_key = self.desk.tag_key = bytes(32)
        self.session = Session(0, KEYS[1])
        self.session.card_nonce = bytes(16)

    def key_of(self, till):
        """The desks have the keys that were put after the tills'."""
        return KEYS[1 + (till if till < DESK else self.tills + till - DESK)]

    def exchange(self, apdu):
        """Checks what depends on the card's random numbers, and returns the rest of the answer."""
        answer = self.card.send(apdu)
        ins, data = apdu[1], apdu[5:-1]
        if status_word(answer) != OK or ins not in (OPEN, BEGIN, COMMIT, DISPLAY, LOG):
            return answer
        if ins == OPEN:
            self.desk.opened(answer)
            return answer[-2:]
        if ins == BEGIN:
            self.session = Session(data[0], self.key_of(data[0]), data[1:17])
            self.session.begun(answer, data[17:])
            answer = answer[16:]
        elif ins == COMMIT:
            ISSUER.check_receipt(SERIAL, self.session.committed(answer))
        elif ins == DISPLAY:
            self.session.displayed(answer)
        else:
            Session(data[0], self.key_of(data[0]), data[1:]).logged(answer, apdu[2])
        return answer[:-TAG_AND_STATUS] + answer[-2:]
