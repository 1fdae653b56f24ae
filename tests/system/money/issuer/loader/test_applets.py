# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Listing, installing, deleting and locking with t104-tool, judged by the card's own state."""

import hmac
import os
import zipfile
from pathlib import Path

import pytest
from made_up_cap import (FRAMEWORK, OTHER, PURSE, WALLET, components, purse_cap, write_archive,
                         write_cap)
from rig import PIN, SAMPLES, error_of, exit_status, on_terminal, tool, tool_json
from scheme import ISSUER, RIVAL, at, cut_off, issue, key_file

TEST_KEY = "404142434445464748494A4B4C4D4E4F"
INITIALIZE, AUTHENTICATE, PUT_KEY, DELETE, INSTALL, LOAD = \
    "8050", "84820100", "84D8", "84E4", "84E6", "84E8"
CHANGES = (PUT_KEY, DELETE, INSTALL, LOAD)
KEYS = ("enc", "mac", "dek")
blank = pytest.mark.sim("--blank")


def content(card):
    """What was loaded, and the applets that do nothing."""
    return [value.split()[0] for name, value in card.state().items()
            if name.startswith(("manager-package", "manager-applet"))]


def keys_of(card):
    return [card[f"manager-{name}"] for name in KEYS]


def derived_keys(card, issuer=ISSUER):
    """As the manual gives the formula."""
    return [hmac.digest(issuer.master, bytes.fromhex(f"30{card.serial}0{number}"), "sha256")[:16]
            .hex().upper() for number in (1, 2, 3)]


def give_own_keys(card):
    keys = {name: f"{byte:02X}" * 8 + "0123456789ABCDEF" for byte, name in zip((2, 4, 8), KEYS)}
    card.set(*(f"manager-{name}={key}" for name, key in keys.items()))
    Path("card.keys").write_text("".join(f"{name}={key}\n" for name, key in keys.items()))
    return keys


def lock(issuer=ISSUER):
    return "applets", "lock", "--keys", key_file(0, issuer), "--yes"


def delete(target, *options):
    return "applets", "delete", target, "--yes", *options


@pytest.mark.parametrize("card", [(), ("--scp03",), ("--t0",), ("--reading", "guide")],
                         indirect=True, ids=["scp02", "scp03", "t0", "guide"])
@blank
def test_install_list_lock_and_delete(card):
    cap = write_cap("other.cap", *OTHER, version=(1, 7), code=1000)
    assert tool_json("applets", "install", cap)["changed"] and content(card) == list(OTHER)
    parts = components(*OTHER, version=(1, 7), code=1000)
    expected = b"".join(part for name, part in parts.items() if name not in ("Descriptor", "Debug"))
    assert b"".join(bytes.fromhex(apdu)[5:bytes.fromhex(apdu)[4] - 3]
                    for apdu in card.commands(LOAD)) == \
        b"\xc4\x82" + len(expected).to_bytes(2, "big") + expected

    assert tool_json(*lock())["changed"] and keys_of(card) == derived_keys(card)
    assert len(card.commands(PUT_KEY)) == 1 and card["manager-version"] == card["manager-scp"] + "0"
    assert not tool_json(*lock())["changed"] and card.commands(CHANGES) == []

    keys = ("--keys", key_file(0))
    listed = tool_json("applets", "installed", *keys)
    assert listed["card_manager"] == {"aid": "A000000003000000", "locked": True}
    assert [(each["aid"], each["version"]) for each in listed["packages"]] == \
        [("4B4D313034", "1.0"), (OTHER[0], "1.7")]
    assert [(each["aid"], each["name"]) for each in listed["applets"]] == \
        [("4B4D31303400", "the T104's management applet"), (OTHER[1], None)]

    assert tool_json(*delete(cap, *keys))["changed"] and content(card) == []
    assert not tool_json(*delete(cap, *keys))["changed"]
    assert card["manager-failures"] == "0"


@blank
def test_a_list_of_several_pages(card):
    aids = [f"F0{number:030X}" for number in range(12)]
    card.set(*(f"manager-package-{i}={aid} 1.0" for i, aid in enumerate(aids)))
    shown = tool("applets", "installed").stdout
    assert all(aid in shown for aid in aids) and card.commands("84F22003")


@blank
def test_the_wallets_come_to_life(card):
    assert "wallet setup" in tool("applets", "install", write_cap("w.cap", *WALLET)).stdout
    tool("wallet", "setup", env={"T104_PIN": PIN})
    tool("wallet", "load", "5")
    tool("wallet", "reset", "--yes")
    assert "applets cleanup" in tool(*delete(WALLET[1])).stdout
    tool("applets", "cleanup", "--yes", env={"T104_PIN": PIN})
    tool("applets", "install", purse_cap())
    issue(card)
    assert (card["wallet-aid"], card.screen(), content(card)) == ("", "balance 50.00", [PURSE[0]])


@blank
def test_progress_is_shown_only_on_a_terminal(card):
    terminal = on_terminal("applets", "install", write_cap("other.cap", *OTHER, code=1000))
    terminal.expect(r"Loading: 247 of 1\d\d\d bytes")
    assert exit_status(terminal) == 0
    assert tool("applets", "install", purse_cap()).stderr == ""


def spoil(path, **changes):
    parts = {**components(*OTHER), **changes}
    return write_archive(path, {name: part for name, part in parts.items() if part})


def write_bytes(path, data):
    Path(path).write_bytes(data)


def flip_a_packed_byte(path):
    write_cap(path, *OTHER)
    data = bytearray(Path(path).read_bytes())
    data[zipfile.ZipFile(path).getinfo("made/up/javacard/Method.cap").header_offset + 80] ^= 1
    write_bytes(path, data)


BAD_FILES = [
    (lambda path: None, "file", "No such file"),
    (os.mkdir, "file", "directory"),
    (lambda path: write_bytes(path, b""), "not-cap", "it is empty"),
    (lambda path: write_bytes(path, b"<html>Not the raw file</html>"), "not-cap", "not a zip"),
    (lambda path: write_bytes(path, Path(purse_cap()).read_bytes()[:-30]), "not-cap", "cut short"),
    (lambda path: write_archive(path, {"a": b"b"}), "not-cap", "no Java Card package"),
    (flip_a_packed_byte, "not-cap", "Method component cannot be unpacked"),
    (lambda path: spoil(path, Method=None), "not-cap", "Method component is missing"),
    (lambda path: spoil(path, Applet=None), "not-cap", "Applet component is missing"),
    (lambda path: spoil(path, Class=b"\6\0\1\0"), "not-cap", "Class component"),
    (lambda path: spoil(path, Header=b"\1\0\1\0"), "not-cap", "Header component"),
    (lambda path: write_archive(spoil(path), components(*PURSE), "b/javacard"), "not-cap",
     "more than one package"),
    (lambda path: write_cap(path, *OTHER, code=65500), "cap-too-large", "bytes to load"),
    (lambda path: spoil(path, Method=bytes(1 << 24)), "cap-too-large", "Method component"),
    (lambda path: os.symlink("/dev/zero", path), "cap-too-large", "4 MiB"),
    (lambda path: write_cap(path, *OTHER, imports=[(FRAMEWORK, 1, 6)]), "cap-too-new",
     "javacard.framework 1.6"),
    (lambda path: write_cap(path, *OTHER, imports=[("A00000006202050F", 1, 0)]), "cap-too-new",
     "A00000006202050F"),
    (lambda path: write_cap(path, *OTHER, form=(2, 3)), "cap-too-new", "format 2.3"),
    (lambda path: write_cap(path, "4B4D313034"), "protected-aid", "EWalletApplet.cap"),
    (lambda path: write_cap(path, OTHER[0], "4B4D31303401"), "protected-aid", "another AID")]


@blank
def test_a_bad_file_is_refused_before_anything_is_sent(card):
    for number, (make, code, words) in enumerate(BAD_FILES):
        make(f"{number}.cap")
        error = tool_json("applets", "install", f"{number}.cap", status=1)["error"]
        assert error["code"] == code and words in f"{error['message']} {error['hint']}", error
    assert card.commands() == []


@blank
def test_the_largest_package_loads(card):
    framing = sum(map(len, components(*OTHER, code=0).values())) - 23 - 33 + 4
    tool("applets", "install", write_cap("big.cap", *OTHER, code=65535 + 4 - framing))
    assert len(card.commands(LOAD)) == 266 and content(card) == list(OTHER)


@blank
def test_an_import_that_the_card_lacks_and_then_has(card):
    library = "F0AABBCCDD"
    cap = write_cap("other.cap", *OTHER, imports=[(library, 1, 0)])
    error = tool_json("applets", "install", cap, status=1)["error"]
    assert "import" in error["message"] and "6A80" in error["message"] and content(card) == []
    tool("applets", "install", write_cap("library.cap", library))
    tool("applets", "install", cap)
    assert content(card) == [library, *OTHER]


@blank
def test_a_package_that_stayed_behind_is_loaded_anew(card):
    cap = write_cap("other.cap", *OTHER)
    card.fault("refuse=6A84", match=INSTALL + "0C")
    assert "no room" in tool("applets", "install", cap, status=1).stderr
    assert content(card) == [OTHER[0]] and card.commands(LOAD)
    tool("applets", "install", cap)
    assert content(card) == list(OTHER)
    assert [apdu[:4] for apdu in card.commands(CHANGES)] == [DELETE, INSTALL, LOAD, INSTALL]


@blank
def test_nothing_is_ever_replaced(card):
    tool("applets", "install", purse_cap(version=1))
    issue(card)
    assert not tool_json("applets", "install", purse_cap(version=1))["changed"]
    for cap in purse_cap(version=2), write_cap("other.cap", OTHER[0], PURSE[1]):
        assert error_of("applets", "install", cap) == "applet-in-the-way"
    assert card.commands(CHANGES) == [] and card["purse-balance"] == "5000"


@blank
def test_keys_that_we_lack_get_one_command_and_no_more(card):
    give_own_keys(card)
    for command in ("applets", "install", purse_cap()), lock():
        assert error_of(*command) == "wrong-card-keys"
        sent = [apdu for apdu in card.commands() if not apdu.startswith("00A4")]
        assert [apdu for apdu in sent if apdu.startswith(INITIALIZE)] == sent[-1:]
    for _ in range(5):
        assert error_of("applets", "installed") == "wrong-card-keys"
    assert card.commands(INITIALIZE) == [] and card["manager-failures"] == "2"
    tool("applets", "installed", "--card-keys", "card.keys", "--keys", key_file(0))
    assert len(card.commands(INITIALIZE)) == 1 and card["manager-failures"] == "0"
    card.set(manager_failures=5)
    assert error_of("applets", "installed", "--card-keys", "card.keys") == "card-manager-blocked"


@blank
def test_a_card_that_was_locked_here_is_not_asked_without_its_keys(card):
    tool(*lock())
    card.commands()
    for keys in (), ("--keys", key_file(1)), ("--keys", key_file(0, RIVAL)):
        error = tool_json("applets", "installed", *keys, status=1)["error"]
        assert error["code"] == "wrong-card-keys"
    assert card.commands(INITIALIZE) == []
    card.set(*(f"manager-{name}={TEST_KEY}" for name in KEYS))
    os.unlink(error["message"].split()[-1])
    assert not tool_json("applets", "installed")["card_manager"]["locked"]


@blank
def test_separate_runs_stop_after_three_failures(card):
    keys = give_own_keys(card)
    Path("wrong.keys").write_text(f"enc={keys['enc']}\nmac={TEST_KEY}")
    assert [error_of("applets", "installed", "--card-keys", "wrong.keys") for _ in range(5)] == \
        ["wrong-card-keys"] * 3 + ["card-manager-tried"] * 2
    assert card["manager-failures"] == "3"


@blank
def test_a_file_of_card_keys_that_is_wrong(card):
    keys = give_own_keys(card)
    for text, code in [("enc=12", "card-keys-file"),
                       (f"enc={keys['enc']}\nmac={keys['mac']}", "card-keys-file"),
                       (f"enc={keys['enc']}\nmac={keys['mac']}\ndek={TEST_KEY}",
                        "card-manager-refused"),
                       (f"enc={keys['enc']}\nmac={TEST_KEY}\ndek={TEST_KEY}", "wrong-card-keys")]:
        Path("wrong.keys").write_text(text)
        assert error_of(*lock(), "--card-keys", "wrong.keys") == code
        assert keys_of(card) == list(keys.values())
    tool(*lock(), "--card-keys", "card.keys")
    assert keys_of(card) == derived_keys(card)


@blank
def test_lock_asks_first_and_takes_only_the_issuers_key(card):
    asked = tool(*lock()[:-1], stdin="n\n", status=1).stderr
    assert "lose" in asked and f"no applet on {card.serial} can ever be changed" in asked
    assert error_of("applets", "lock", "--yes") == "needs-keys"
    assert error_of("applets", "lock", "--yes", "--keys", key_file(1)) == "not-issuer"
    assert error_of("issuer", "card-keys", card.serial, "--keys", key_file(1)) == "not-issuer"
    assert keys_of(card) == [TEST_KEY] * 3
    tool(*lock()[:-1], stdin="y\n")
    assert keys_of(card) == derived_keys(card)


@blank
def test_the_printed_keys_open_a_locked_card(card):
    card.set(manager_version="FF")
    tool(*lock())
    assert card["manager-version"] == "01"
    command = ("issuer", "card-keys", card.serial.lower(), "--keys", key_file(0))
    assert [tool_json(*command)[name] for name in KEYS] == keys_of(card)
    Path("card.keys").write_text(tool(*command).stdout)
    tool(*lock(RIVAL), "--card-keys", "card.keys")
    assert keys_of(card) == derived_keys(card, RIVAL)


@blank
def test_lock_believes_only_a_channel_under_the_new_keys(card):
    card.fault("refuse=9000", match=PUT_KEY)
    assert error_of(*lock()) == "not-applied" and keys_of(card) == [TEST_KEY] * 3
    card.fault("flip", match=PUT_KEY)
    assert error_of(*lock(), status=4) == "outcome-unknown"
    assert not tool_json(*lock())["changed"] and keys_of(card) == derived_keys(card)


@blank
def test_a_card_that_cannot_prove_its_serial_gets_no_keys(card):
    card.set(private_key="11" * 32)
    tool(*lock(), status=1)
    assert card.commands(INITIALIZE) == []


@pytest.mark.sim("--purse")
def test_a_purse_is_not_locked_under_another_issuers_key(card):
    issue(card)
    assert error_of(*lock(RIVAL)) == "foreign-card" and keys_of(card) == [TEST_KEY] * 3
    tool(*lock())
    assert card.screen() == "balance 50.00"


@pytest.mark.sim("--purse")
def test_a_purse_that_holds_money_is_never_deleted(card):
    issue(card, "0.01")
    for target in *PURSE, purse_cap():
        for keys in (), ("--keys", key_file(0, RIVAL)):
            assert error_of(*delete(target, "--force", *keys)) == "holds-money"
    tool("wallet", "pay", "0.01", *at(1))
    tool(*delete(PURSE[1])[:-1], stdin="n\n", status=1)
    assert card.commands(CHANGES) == []
    tool(*delete(PURSE[1]))
    assert (card["purse"], card["container-0"]) == (None, None)


@pytest.mark.sim("--purse")
def test_an_empty_purse_that_would_be_missed_needs_force(card):
    issue(card, "10")
    cut_off(card, "pull-after", "wallet", "pay", "10", *at(1))
    command = delete(PURSE[0], "--journal", "till1.db")
    assert "open entry" in tool(*command, status=1).stderr
    tool("journal", "settle", *at(1))
    card.set(tries=0)
    assert "PIN is locked" in tool(*command, status=1).stderr and card["purse"] == "1"
    tool(*command, "--force")
    assert card["purse"] is None


@pytest.mark.sim("--purse", "--cards", "2")
@pytest.mark.parametrize("keys", [False, True])
def test_a_purse_whose_balance_was_moved_can_be_deleted(card, keys):
    other, first = card.simulator.card(2), ("--serial", card.serial)
    desk = ("--keys", key_file(0), "--journal", "desk.db")
    for each in card, other:
        tool("wallet", "setup", *desk[:2], "--serial", each.serial, env={"T104_PIN": "12345678"})
    tool("wallet", "load", "9", *desk, *first)
    for amount, ending in ("5", ""), ("4", "-2"):
        assert error_of(*delete(PURSE[0], *desk[0 if keys else 2:], *first)) == "holds-money"
        tool("wallet", "load", amount, "--id", f"for-{card.serial}{ending}", *desk,
             "--serial", other.serial)
    assert error_of(*delete(PURSE[0], *first)) == "holds-money"
    tool(*delete(PURSE[0], *desk[0 if keys else 2:], *first))
    assert card["purse"] is None


@pytest.mark.sim("--purse")
def test_a_purse_that_cannot_start_can_be_deleted(card):
    card.set(purse_failing_step=3)
    tool(*delete(PURSE[0]))
    assert card["purse"] is None


def test_the_vendors_wallet_is_not_deleted_with_money(card):
    card.set(balance=3, purse=1)
    assert error_of(*delete(WALLET[0], "--force", "--keys", key_file(0))) == "holds-money"
    card.set(wallet_aid=OTHER[1], container_0=f"{OTHER[1]} granted")
    Path("opensc.conf").write_text(
        f"app default {{ card_driver t104 {{ wallet_aid = {OTHER[1]}; }} }}")
    assert error_of(*delete(OTHER[1], "--force"), env={"OPENSC_CONF": "opensc.conf"}) == \
        "holds-money"
    tool(*delete(WALLET[0], "--force"), status=1)
    card.set(wallet_aid=WALLET[1], container_0=f"{WALLET[1]} revoked")
    assert error_of(*delete(WALLET[0])) == "needs-force" and card.commands(CHANGES) == []
    tool(*delete(WALLET[0], "--force"))
    assert (card["wallet-aid"], card["purse"]) == ("", "1")


def test_one_spoiled_answer_does_not_make_a_wallet_empty(card):
    card.set(balance=1)
    card.fault("flip", match="000303")
    assert error_of(*delete(WALLET[0], "--force")) == "holds-money" and card.count("faults") == 1


@blank
def test_other_aids_need_force_and_the_cards_own_never_go(card):
    tool("applets", "install", write_cap("other.cap", *OTHER))
    card.commands()
    assert [error_of(*delete(aid)) for aid in OTHER] == ["needs-force"] * 2
    for aid in ("4B4D313034", "4B4D31303400", "A000000003000000", "A0000001515350", "D00000000002",
                "544D43524F4F5401", FRAMEWORK, write_cap("KM104.cap", "4B4D313034")):
        assert error_of(*delete(aid, "--force")) == "protected-aid"
    assert card.commands() == []
    card.set(manager_applet_5=f"D0000000000201 {OTHER[0]}")
    assert error_of(*delete("other.cap")) == "protected-aid"
    card.set(manager_applet_5="")
    tool(*delete(OTHER[1], "--force"))
    assert content(card) == [OTHER[0]]
    tool(*delete(OTHER[0], "--force"))
    assert content(card) == []


@pytest.mark.parametrize("card, protocol", [((), "SCP02"), (("--scp03",), "SCP03")],
                         indirect=["card"])
def test_doctor_names_the_card_manager_without_authenticating(card, protocol):
    def line():
        return {check["name"]: check for check in tool_json("doctor")["checks"]}["card manager"]

    assert line()["detail"].startswith(f"A000000003000000, {protocol}")
    card.fault("refuse=6A82", match="00A4040000")
    assert line()["status"] == "ok" and card.count("faults") == 1
    assert card.commands(INITIALIZE) == []


@pytest.mark.parametrize("sample", ["0.1/t104.card", "0.2/t104.card", "0.2/issued.card"])
def test_a_released_card_file_has_the_test_key(simulate, sample):
    Path("my.card").write_bytes((SAMPLES / sample).read_bytes())
    simulate("--card", "my.card")
    assert ("the purse" if "issued" in sample else "the vendor's wallet") in \
        tool("applets", "installed").stdout


def test_the_sample_of_a_locked_card_opens_with_its_issuers_key(simulate):
    Path("my.card").write_bytes((SAMPLES / "0.3/locked.card").read_bytes())
    card = simulate("--card", "my.card")
    memory = Path("state/t104/card-managers", card.serial)
    memory.parent.mkdir(parents=True)
    memory.write_bytes((SAMPLES / "0.3/card-manager").read_bytes())
    assert error_of("applets", "installed") == "wrong-card-keys" and not card.commands(INITIALIZE)
    for keys in ("--keys", SAMPLES / "0.2/issuer.keys"), ("--card-keys", SAMPLES / "0.3/card.keys"):
        assert OTHER[1] in tool("applets", "installed", *keys).stdout
