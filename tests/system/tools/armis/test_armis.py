# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""armis-tool and the virtual ARMIS card."""

import shutil
from functools import partial
from pathlib import Path

import pytest
import rig
from rig import SAMPLES, run

pytestmark = pytest.mark.sim("--kind", "armis")
armis, armis_json, error_of = (partial(each, program="armis-tool")
                               for each in (rig.tool, rig.tool_json, rig.error_of))

TON_AID = "313132323333343435353636"
KEYS = ("--keys", SAMPLES / "0.1/armis-keys.txt")
KEYGEN = ("keygen", "--out", "card.pub", "--yes", *KEYS)
WRITE = ("write-cert", "card.crt", "--public-key", "card.pub", *KEYS)


def issue(name="card.crt", key="card.pub", comment=""):
    """Gives the certificate as DER, and leaves it in a PEM file."""
    run("openssl", "genpkey", "-algorithm", "EC", "-pkeyopt", "group:P-384", "-out", "ca.key")
    Path("extensions").write_text(f"nsComment=x{comment}\n")
    run("openssl", "x509", "-new", "-subj", "/CN=Card 1", "-key", "ca.key", "-force_pubkey", key,
        "-extfile", "extensions", "-out", name)
    return run("openssl", "x509", "-in", name, "-outform", "der", stdin=b"").stdout


@pytest.mark.parametrize("level", ["01", "03", "33"])
@pytest.mark.parametrize("curve, name", [(("--curve", "P-256"), "prime256v1"), ((), "secp384r1"),
                                         (("--curve", "secp521r1"), "secp521r1")])
def test_a_key_and_its_certificate(card, curve, name, level):
    at_level = ("--level", level)
    assert armis_json(*KEYGEN, *curve, *at_level)["pem"] == Path("card.pub").read_text()
    text = run("openssl", "pkey", "-pubin", "-in", "card.pub", "-text", "-noout").stdout
    assert name in text and card["public-key"].lower() in "".join(text.replace(":", "").split())
    der = issue(comment="y" * 1400)
    assert armis_json(*WRITE, *at_level)["size"] == len(der) > 1700
    assert (card["state"], card["certificate"]) == ("7", der.hex().upper())
    assert armis("read-cert", *KEYS, *at_level).stdout == Path("card.crt").read_text()
    assert armis("read-cert", "--format", "der", *KEYS, *at_level, stdin=b"").stdout == der
    assert all(apdu[4:6] == level for apdu in card.commands("8482"))


def test_status(card):
    assert armis_json("status") == {"ok": True, "certificate": "unknown", "subject": None}
    assert armis_json("status", *KEYS)["certificate"] == "none"
    assert error_of("read-cert", *KEYS) == "no-certificate"
    armis(*KEYGEN)
    issue(comment="y" * 400)
    card.fault("pull", match="84E2", at=2)
    armis(*WRITE, status=3)
    card.insert()
    assert armis_json("status", *KEYS)["certificate"] == error_of("read-cert", *KEYS) == \
        "incomplete"
    armis(*WRITE)
    assert "CN=Card 1" in armis("status", *KEYS).stdout


def test_der_windows_pem_and_short_answers(card):
    armis(*KEYGEN)
    pem_path, der = Path("card.crt"), issue()
    for contents in (pem_path.read_text().replace("\n", "\r\n").encode("utf-16"), der):
        card.set(state=3, certificate="", answer_limit=1)
        pem_path.write_bytes(contents)
        armis(*WRITE)
    armis("read-cert", "--out", "back.der", "--format", "der", *KEYS)
    assert Path("back.der").read_bytes() == der


def test_keygen_asks_first_and_loses_no_key(card):
    assert error_of("keygen", "--out", "card.pub", *KEYS) == "not-confirmed"
    assert error_of("keygen", "--out", "missing/card.pub", "--yes", *KEYS) == "file"
    assert card["state"] == "1" and list(Path().iterdir()) == []
    armis(*KEYGEN)
    before = card.stored()
    assert error_of(*KEYGEN) == "file-exists" and card.stored() == before


def test_certificates_that_are_refused(card):
    run("sh", "-c",
        "openssl genpkey -algorithm EC -pkeyopt group:P-384 | openssl pkey -pubout >other.pub")
    issue(key="other.pub")
    assert "no key yet" in armis("write-cert", "card.crt", "--public-key", "other.pub", *KEYS,
                                 status=1).stderr
    armis(*KEYGEN)
    card.commands()
    assert error_of(*WRITE) == "wrong-key"
    der = issue(comment="y" * 1700)
    assert error_of(*WRITE) == "too-large"
    for junk in (b"", b"hello", der[:300], Path("card.pub").read_bytes()):
        Path("card.crt").write_bytes(junk)
        assert error_of(*WRITE) == "bad-file"
    assert card.commands() == []
    issue()
    armis(*WRITE)
    issue()
    assert "already has a certificate" in armis(*WRITE, status=1).stderr


def test_wrong_keys_stop_at_once(card):
    wrong = {"ARMIS_ENC_KEY": "00" * 16, "ARMIS_MAC_KEY": "00" * 16}
    assert error_of("status", env=wrong) == "wrong-keys"
    assert [apdu[:4] for apdu in card.commands("8")] == ["8050"] and card["failures"] == "1"
    card.set(failures=5)
    assert "locked" in armis("status", *KEYS, status=1).stderr


def test_keys_derived_by_kdf3_and_other_settings(card):
    master, kdd = "8C" * 32, "D9B1DE5D0362DEDCE4FB"

    def derived(kind):
        return "".join(run("openssl", "mac", "-cipher", "AES-256-CBC", "-macopt",
                           f"hexkey:{master}", "CMAC",
                           stdin=bytes.fromhex(f"0{i}0000000{kind}00{kdd}")).stdout.decode().strip()
                       for i in (1, 2))

    card.set(enc=derived(1), mac=derived(2), diversification=kdd, domain_aid="A000000151535041",
             applet_aid="A00000099901", key_version="02", scp_options="00")
    env = {"ARMIS_MASTER_KEY": master}
    aids = ("--applet-aid", "a0:00:00:09:99:01", "--domain-aid", "A000000151535041")
    assert error_of("status", env=env, status=3) == "no-card"
    assert error_of("status", *aids[:2], env=env) == "no-domain"
    assert "key version" in armis("status", *aids, "--key-version", "30", env=env, status=1).stderr
    assert armis_json("status", *aids, "--key-version", "2", env=env)["certificate"] == "none"
    assert [apdu[:6] for apdu in card.commands("8482")] == ["848203"]


@pytest.mark.parametrize("line, status", [
    ("keygen --out k", 2), ("keygen", 2), ("keygen --out k --curve sect283k1", 2),
    ("keygen --out k --curve nonsense", 2), ("write-cert c", 2), ("status --level 02", 2),
    ("status --serial 00", 2), ("status --applet-aid 00", 2), ("read-cert --format xml", 2),
    ("status --keys /dev/null", 1), ("status --keys missing", 1)])
def test_bad_arguments_touch_no_card(card, line, status):
    assert armis(*line.split(), status=status).stderr and card.commands() == []


@pytest.mark.parametrize("fault", ["pull", "pull-after", "flip"])
def test_a_fault_at_each_apdu_then_a_rerun(card, fault):
    armis(*KEYGEN)
    for position in range(1, len(card.commands()) + 1):
        Path("card.pub").unlink()
        card.fault(fault, at=position)
        if armis(*KEYGEN, status=None).returncode != 0:
            card.tap_again()
            armis(*KEYGEN)
    der = issue()
    card.commands()
    armis(*WRITE)
    for position in range(1, len(card.commands()) + 1):
        card.set(state=3, certificate="")
        card.fault(fault, at=position)
        result = armis(*WRITE, status=None)
        assert result.stderr if result.returncode else card["state"] == "7"
        card.tap_again()
        armis(*WRITE)
        assert (card["state"], card["certificate"]) == ("7", der.hex().upper())


@pytest.mark.parametrize("kind, selected", [
    ("t104", None), ("t104", "4B4D313034"), ("t104", "wallet"), ("foreign", None),
    ("ton", None), ("ton", TON_AID)])
@pytest.mark.parametrize("accepts_the_select", [False, True])
def test_a_card_of_another_kind_is_only_read(simulate, kind, selected, accepts_the_select):
    card = simulate("--kind", kind)
    aid = card["wallet-aid"] if selected == "wallet" else selected
    run("openssl", "genpkey", "-algorithm", "EC", "-pkeyopt", "group:P-384", "-out", "old.key")
    run("openssl", "pkey", "-in", "old.key", "-pubout", "-out", "old.pub")
    issue(key="old.pub")
    before = card.stored()
    for command in (("status",), ("status", *KEYS), ("read-cert", *KEYS), KEYGEN,
                    ("write-cert", "card.crt", "--public-key", "old.pub", *KEYS)):
        if aid:
            select = f"00A40400{len(aid) // 2:02X}{aid}"
            assert "SW1=0x90" in run("opensc-tool", "-c", "default", "-s", select).stdout
        if accepts_the_select:
            card.fault("status=9000", match="00A4")
        card.commands()
        error = armis_json(*command, status=3)["error"]
        assert error["code"] == "no-card" and "another kind" in error["message"]
        assert {apdu[:4] for apdu in card.commands()} <= {"00A4", "00CB", "B0CB"}
    assert card.stored() == before and not Path("card.pub").exists()


@pytest.mark.parametrize("kind, aid", [
    ("ton", TON_AID), ("t104", "4B4D313034"), ("armis", "D233000000444F4D")])
def test_the_aid_of_another_applet_is_not_enough(simulate, kind, aid):
    card = simulate("--kind", kind)
    assert error_of("status", "--applet-aid", aid, *KEYS, status=3) == "no-card"
    assert card.commands("8") == []


def test_a_card_that_itself_refuses_an_unknown_aid(card):
    card.fault("status=6A82", match="00A4", at=2)
    assert armis_json("status", *KEYS)["certificate"] == "none"


def test_curves_that_the_applet_cannot_take(card):
    assert error_of(*KEYGEN, "--curve", "secp160r1", status=2) == "bad-curve"
    assert armis_json(*KEYGEN, "--curve", "prime239v1", status=1)["status_word"] == "6A81"
    assert card["state"] == "1" and not Path("card.pub").exists()


def test_a_card_stored_by_version_0_1(simulate):
    simulate("--card", shutil.copy(SAMPLES / "0.1/armis.card", "."))
    assert armis_json("status", *KEYS)["subject"] == "CN=Sample"
