# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The challenge: a verifier is convinced by the card alone, and can do the card no harm."""

import re
import runpy
import shutil
import sys
from hashlib import sha256
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptoki import CK, rv_of
from rig import BUILD, LOGS_IN, PIN, ROOT, error_of, pkcs11_tool, run, start, tool, tool_json
from scheme import issue, key_file

pytestmark = pytest.mark.both_cards

VERIFIER = ROOT / "examples/verify.py"
PRIME = 2**256 - 2**32 - 977
while_logged_in = pytest.mark.parametrize("logged_in", [False, True])


def new(secret="secret"):
    if not Path("card.pem").exists():
        Path("card.pem").write_text(tool("pubkey", "--reader", "0").stdout)
    return tool_json("challenge", "new", "--key", "card.pem", "--secret", secret)["challenge"]


def check(answer, *options, **more):
    return tool("challenge", "check", answer, "--secret", "secret", *options, status=None,
                **more).returncode


def challenge_for(card, header, data):
    """What a verifier would send who wants another command carried out."""
    example = runpy.run_path(str(VERIFIER))
    card_point = bytes.fromhex(card["public-key"])
    card_key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256K1(), card_point)
    own = ec.generate_private_key(ec.SECP256K1())
    point = example["point_of"](own.public_key())
    key = sha256(own.exchange(ec.ECDH(), card_key)).digest()
    nonce = sha256(point + card_point).digest()[:12]
    return (point + example["envelope"](key, nonce, 0, bytes.fromhex(header), data)).hex()


@pytest.mark.parametrize("honest", [True, False])
def test_the_example_and_stock_pkcs11_tool(card, honest):
    Path("card.pem").write_text(tool("pubkey").stdout)
    verifier = start(sys.executable, VERIFIER, "card.pem")
    challenge = verifier.stdout.readline()
    answer = pkcs11_tool("--sign", "-m", "0x80104007", stdin=challenge if honest else new()).stdout
    verifier.communicate(answer)
    assert len(answer) == 32 and verifier.returncode == (0 if honest else 1)


def test_the_page(card):
    (commands,) = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/presence.md").read_text(),
                             re.M | re.S)
    shown = run("sh", "-ec", commands.replace("t104-tool", str(BUILD / "t104-tool"))).stdout
    assert shown == "The card answered the challenge.\n" and not Path("visit.secret").exists()


@while_logged_in
def test_the_callers_login_goes_on_but_is_not_the_verifiers(card, p11, logged_in):
    challenge, session = new(), p11.open()
    if logged_in:
        session.login()
    answer = session.act("CHALLENGE", challenge)
    assert card["logged-in"] == "0" and check(answer, "--code", card.screen()) == 0
    assert rv_of(session.act, "PAIR", card.screen()) == CK.R_T104_WRONG_CODE
    assert rv_of(session.act, "SET_TIMEOUT", 60) == (0 if logged_in else CK.R_USER_NOT_LOGGED_IN)
    assert (card["timeout"], card["tries"]) == ("60" if logged_in else "300", "5")


@pytest.mark.parametrize("login", ["none", "ours", "left behind"])
@pytest.mark.parametrize("header, data", [
    ("84820100", b"000000"), ("84820100", PIN.encode()), ("84D20200", b"\0\x3c"),
    ("84D20101", b"654321"), ("84D20100", b"654321")])
def test_an_envelope_for_another_command_changes_nothing(card, session, login, header, data):
    if login == "ours":
        session.login()
    if login == "left behind":
        host = start(sys.executable, "-Bc", LOGS_IN, env={"PYTHONPATH": ROOT / "tests/system"})
        assert host.stdout.readline() == "logged in\n"
        host.kill()
        host.communicate()
    before, checks = card.stored(), card["pin-checks"]
    card.commands()
    assert rv_of(session.act, "CHALLENGE", challenge_for(card, header, data)) == \
        CK.R_T104_FOREIGN_CARD
    assert (card.stored(), card["pin-checks"]) == (before, checks)
    assert [apdu[:8] for apdu in card.commands(("8482", "84D2"))] == ["8482FF00"]
    assert session.act("CHALLENGE", challenge_for(card, "8482FF00", b""))


def spoilt_challenges(good):
    point, body = good[:130], good[130:]
    x, y = int(point[2:66], 16), int(point[66:], 16)
    root = pow(8, (PRIME + 1) // 4, PRIME)  # (1, root) is on the curve
    assert root * root % PRIME == 8
    points = [f"04{x:064x}{y ^ 1:064x}", f"04{1 + PRIME:064x}{root:064x}", "04" + "00" * 64,
              "00" * 65, f"{6 + y % 2:02x}" + point[2:], f"{2 + y % 2:02x}" + point[2:]]
    return [*(each + body for each in points), good[:-2], good + "00", good[:-1] + "g", "5 order"]


@while_logged_in
def test_a_bad_point_is_never_sent(card, p11, logged_in):
    good, session = new(), p11.open()
    if logged_in:
        session.login()
    card.commands()
    for challenge in spoilt_challenges(good):
        assert rv_of(session.act, "CHALLENGE", challenge) == CK.R_DATA_INVALID
        assert error_of("challenge", "answer", challenge, status=2) == "bad-challenge"
    assert card.commands() == []


@pytest.mark.sim("--cards", "2")
def test_another_card_cannot_answer(card):
    challenge = new()
    assert error_of("challenge", "answer", challenge, "--reader", "1") == "not-genuine"
    Path("card.pem").write_text(tool("pubkey", "--reader", "1").stdout)
    others = tool("challenge", "answer", new("other"), "--reader", "1").stdout
    assert check(others) == 1


def test_a_secret_serves_one_attempt(card):
    answer = tool("challenge", "answer", new()).stdout
    assert Path("secret").stat().st_mode & 0o077 == 0
    shutil.copy("secret", "kept")
    for first, status in ([answer], 0), (["00" * 16], 1), (["no hex"], 1), \
            ([answer, "--code", f"{(int(card.screen()) + 1) % 10**6}"], 1), \
            ([answer, "--code="], 1):
        shutil.copy("kept", "secret")
        assert [check(*first), check(answer)] == [status, 1]


@pytest.mark.parametrize("reading", ["", "manager-code"])
def test_the_code_in_either_form(simulate, reading):
    card = simulate("--reading", reading)
    assert check(tool("challenge", "answer", new()).stdout, "--code", card.screen()) == 0


@pytest.mark.parametrize("age, status", [(280, 0), (310, 1), (-60, 1)])
def test_a_late_answer(card, age, status):
    answer = tool("challenge", "answer", new()).stdout
    Path("secret").write_text(re.sub(r"made=(\d+)", lambda made: f"made={int(made[1]) - age}",
                                     Path("secret").read_text()))
    assert check(answer) == status


def test_no_other_file_is_taken_for_a_secret_or_a_key(card):
    new()
    keys = key_file(0)
    text = keys.read_text()
    assert error_of("challenge", "new", "--key", "card.pem", "--secret", keys) == "file"
    assert error_of("challenge", "check", "00" * 16, "--secret", keys) == "file"
    assert error_of("challenge", "new", "--key", keys, "--secret", "secret") == "file"
    assert keys.read_text() == text


@pytest.mark.sim("--purse")
def test_the_code_stays_on_a_card_with_the_purse(card):
    issue(card)
    assert check(tool("challenge", "answer", new()).stdout, "--code", card.screen()) == 0
    answer = pkcs11_tool("--sign", "-m", "0x80104007", "--login", "--pin", PIN, stdin=new(),
                         env={"T104_KEYS": key_file(1)}).stdout
    assert check(answer, "--code", card.screen()) == 0 and card["logged-in"] == "0"


def test_signing_with_no_mechanism_fails(card):
    assert "CKR_DATA_INVALID" in pkcs11_tool("--sign", stdin="5 order17", status=1).stderr


@pytest.mark.parametrize("answer", ["--help", "-h", "--version"])
def test_an_answer_that_looks_like_an_option_does_not_pass(card, answer):
    new()
    assert check(answer) == 2
    assert "ANSWER" in tool("challenge", "check", "--help").stdout
