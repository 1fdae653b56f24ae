# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What each version of the purse can do, and a purse that cannot start or register."""

import shutil

import pytest
from rig import PIN, SAMPLES, error_of, tool, tool_json
from scheme import COMMIT, ISSUER, at, issue, key_file, money, serial_of, stranger
from terminal import DESK, PAYMENT

pytestmark = pytest.mark.sim("--purse")
REGISTER = "8034"


def test_version_1_is_issued_pays_and_refunds_but_knows_no_desk(card):
    card.set(purse_version=1)
    issue(card)
    for sale in ("older", "last"):
        tool("wallet", "pay", "2", "--id", sale, *at(1))
    tool("wallet", "refund", "--id", "last", *at(1))
    card.commands()
    for words, till, code in ((("refund", "--id", "older"), 1, "not-refundable"),
                              (("load", "1"), DESK + 1, "old-purse")):
        error = tool_json("wallet", *words, *at(till), status=1)["error"]
        assert error["code"] == code and "version 1" in error["message"]
    assert (card.commands(COMMIT), money(card), card["purse-life"]) == ([], (4800, 4), "0")


def test_a_released_key_file_issues_version_2_with_four_desks(card):
    keys = shutil.copy(SAMPLES / "0.2/issuer.keys", ".")
    tool("wallet", "setup", "--keys", keys, env={"T104_PIN": PIN})
    tool("wallet", "load", "5", "--keys", keys)
    assert (card["purse-version"], card["purse-desks"], money(card)) == ("2", "4", (500, 1))


def test_a_desk_beyond_those_that_were_sealed_is_unknown(card):
    issue(card)
    card.set(purse_desks=1)
    assert error_of("wallet", "load", "1", *at(DESK + 2)) == "unknown-till"


def test_a_purse_that_has_used_up_its_receipts_says_so(card):
    issue(card).set(purse_counter=0xFFFD)
    with stranger() as send:
        ISSUER.till(1).move(send, serial_of(card), PAYMENT, 1)
    assert error_of("wallet", "pay", "1", *at(1)) == "purse-full"


@pytest.mark.parametrize("step, words", [
    (3, "step 3, a key pair on secp256k1, failed because the chip lacks the algorithm"),
    (7, "step 7, objects and their RAM, failed because the chip has too little RAM free"),
    (8, "(SystemException, reason 5)")])
def test_a_purse_that_cannot_start_says_why(card, step, words):
    card.set(purse_failing_step=step)
    for keys in ((), at(1)):
        error = tool_json("wallet", "balance", *keys, status=1)["error"]
        assert error["code"] == "purse-cannot-start" and words in error["message"]


@pytest.mark.parametrize("answer, words", [("00", "containers"), ("02", "does not offer"),
                                           ("03", "exception"), ("04", "cannot log in")])
def test_a_failed_registration_names_its_cause(card, answer, words):
    card.fault(f"answer={answer}9000", match=REGISTER, times=2)
    error = tool_json("wallet", "setup", "--keys", key_file(0), env={"T104_PIN": PIN},
                      status=1)["error"]
    assert error["code"] == "register-failed" and words in error["message"]
    assert ("containers" in error["message"]) == (answer == "00")
