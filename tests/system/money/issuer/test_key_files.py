# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The issuer's commands, and the key files that they write and that people save again."""

import os
import shutil
import time
from pathlib import Path

import pytest
from rig import SAMPLES, error_of, tool, tool_json
from scheme import ISSUER, issue, key_file
from terminal import Issuer


def fields(path):
    lines = Path(path).read_text().splitlines()
    return dict(line.split("=") for line in lines if not line.startswith("#"))


def make_till(number, keys="issuer.keys", out="till.keys"):
    return "issuer", "till", number, "--keys", keys, "--out", out


def test_the_files_hold_the_protocols_keys_and_are_private():
    umask = os.umask(0)
    try:
        tool("issuer", "init", "issuer.keys")
        tool(*make_till(32))
        tool("issuer", "revoke", "3", "--keys", "issuer.keys")
    finally:
        os.umask(umask)
    issuer = Issuer(bytes.fromhex(fields("issuer.keys")["key"]))
    assert fields("till.keys") == {name: value.upper() for name, value in
                                   fields(key_file(32, issuer)).items()}
    assert (fields("issuer.keys")["tills"], fields("issuer.keys")["revoked"]) == ("32", "3")
    assert {Path(name).stat().st_mode & 0o777 for name in ("issuer.keys", "till.keys")} == {0o600}
    assert tool_json("issuer", "init", "other.keys")["issuer"] != issuer.id.hex().upper()


def test_no_file_is_overwritten():
    tool("issuer", "init", "issuer.keys")
    Path("empty").touch()
    Path("link").symlink_to("issuer.keys")
    before = Path("issuer.keys").read_text()
    for name in ("issuer.keys", "empty", "link"):
        for command in (("issuer", "init", name), make_till(1, out=name)):
            assert "never overwritten" in tool(*command, "--yes", status=1).stderr
    assert (Path("issuer.keys").read_text(), Path("empty").read_text()) == (before, "")
    assert sorted(os.listdir()) == ["empty", "issuer.keys", "link"]


@pytest.mark.sim("--purse")
def test_the_terms_are_sealed_into_the_card(card):
    tool("issuer", "init", "issuer.keys", "--tills", "11", "--ceiling", "99,5", "--limit", "0.75")
    tool("provision", "--record", "box.csv", "--count", "1", "--keys", "issuer.keys")
    assert [card[f"purse-{name}"] for name in ("tills", "ceiling", "limit", "balance")] == \
        ["11", "9950", "75", "0"]


@pytest.mark.parametrize("option", ["--tills=0", "--tills=128", "--ceiling=1,000", "--limit=0",
                                    "--desks=96", "--desks=x"])
def test_bad_terms_make_no_file(option):
    tool("issuer", "init", "issuer.keys", option, status=2)
    assert os.listdir() == []


def test_only_the_issuer_makes_and_revokes_tills_and_only_its_own():
    for number in ("0", "5", "257", "x"):
        assert error_of(*make_till(number, key_file(0)), status=2) == "bad-till"
        assert error_of("issuer", "revoke", number, "--keys", key_file(0), status=2) == "bad-till"
    assert error_of(*make_till(2, key_file(1))) == "not-issuer"
    assert error_of("issuer", "revoke", "2", "--keys", key_file(1)) == "not-issuer"
    for number, revoked in (("4", [4]), ("1", [1, 4]), ("4", [1, 4])):
        assert tool_json("issuer", "revoke", number, "--keys", key_file(0))["revoked"] == revoked
    assert error_of(*make_till(4, key_file(0))) == "till-revoked"
    assert not Path("till.keys").exists()


@pytest.mark.parametrize("old, new, cause", [
    ("key=00", "key=01", "the key is wrong"), ("till=0", "till=1", "the key is wrong"),
    ("key=00", "key=0", "64 hex digits"), ("t104-keys=1", "t104-keys=2", "newer release"),
    ("t104-keys=1\n", "", "not a key file"), ("revoked=none\n", "", "revoked="),
    ("revoked=none", "revoked=5", "revoked="), ("revoked=none", "revoked=,", "revoked="),
    ("limit=25.00", "limit=1.000", "limit="), ("tills=4", "tills=4\ntills=5", "given twice"),
    ("key=", "", "a line starts with none of")])
def test_a_damaged_file_is_named_with_the_cause_and_never_quoted(old, new, cause):
    Path("bad.keys").write_text(key_file(0).read_text().replace(old, new))
    error = tool_json(*make_till(1, "bad.keys"), status=1)["error"]
    assert error["code"] == "key-file" and error["message"].startswith("bad.keys: ")
    assert cause in error["message"] and ISSUER.master.hex()[4:16] not in str(error).lower()


@pytest.mark.parametrize("name", ["0.1/armis-keys.txt", "0.1/record.csv", "0.2/journal.db"])
def test_a_file_of_another_kind(name):
    assert "not a key file" in tool(*make_till(1, SAMPLES / name), status=1).stderr


@pytest.mark.sim("--purse")
def test_files_as_editors_save_them(card):
    issue(card)
    for till in (0, 1):
        text = key_file(till).read_text()
        for saved in (text.encode("utf-8-sig"), text.replace("\n", "\r\n").encode("utf-16"),
                      text.replace("=", " = ").replace(".", ",").rstrip().encode()):
            Path("saved.keys").write_bytes(saved)
            result = tool_json("wallet", "pay", "1", "--keys", "saved.keys")
            assert result["receipt"] == card[f"purse-last-{till}"]


def test_the_issuers_sample_gives_the_tills():
    shutil.copy(SAMPLES / "0.2/issuer.keys", ".")
    tool(*make_till(1))
    assert fields("till.keys") == fields(SAMPLES / "0.2/till.keys")


@pytest.mark.parametrize("options, desks", [((), 4), (("--desks", 0), 0), (("--desks", 95), 95),
                                            (("--tills", 125), 2)])
def test_the_number_of_desks(options, desks):
    assert tool_json("issuer", "init", "issuer.keys", *options)["desks"] == desks
    assert fields("issuer.keys")["desks"] == str(desks)


@pytest.mark.sim("--purse")
def test_a_desk_loads_until_another_passes_on_that_it_is_revoked(card):
    def make_desk(number, out):
        return "issuer", "desk", number, "--keys", "issuer.keys", "--out", out

    shutil.copy(SAMPLES / "0.2/issuer.keys", "issuer.keys")
    tool("provision", "--record", "box.csv", "--count", 1, "--keys", "issuer.keys")
    assert (card["purse-version"], card["purse-desks"]) == ("2", "4")
    assert tool_json(*make_desk(1, "stolen.keys"))["desk"] == 1
    tool("wallet", "load", 5, "--keys", "stolen.keys")
    revocation = tool_json("issuer", "revoke", "--desk", 1, "--keys", "issuer.keys")
    assert revocation["revoked_desks"] == [1]
    assert error_of(*make_desk(1, "again.keys")) == "till-revoked"
    tool(*make_desk(4, "desk.keys"))
    tool("wallet", "load", 2, "--keys", "desk.keys")
    assert error_of("wallet", "load", 9, "--keys", "stolen.keys") == "till-revoked"
    tool("wallet", "pay", 1, "--keys", SAMPLES / "0.2/till.keys")
    assert card["purse-balance"] == "600"


def test_a_desks_key_makes_no_key_and_issues_no_card():
    tool("issuer", "init", "issuer.keys")
    tool("issuer", "desk", 1, "--keys", "issuer.keys", "--out", "desk.keys")
    for command in ("issuer till 1 --out new", "issuer desk 2 --out new", "issuer revoke 1",
                    "issuer revoke --desk 2", "provision --record new"):
        assert error_of(*command.split(), "--keys", "desk.keys") == "not-issuer"
    for command, code in [("desk 0 --out new", "bad-desk"), ("desk 5 --out new", "bad-desk"),
                          ("revoke --desk 129", "bad-desk"), ("revoke", "usage"),
                          ("revoke 1 --desk 1", "usage")]:
        assert error_of("issuer", *command.split(), "--keys", "issuer.keys", status=2) == code
    assert sorted(os.listdir()) == ["desk.keys", "issuer.keys"]


def test_a_revocation_keeps_its_first_time_which_is_past():
    shutil.copy(SAMPLES / "0.2/issuer.keys", "issuer.keys")
    before = int(time.time())
    tool("issuer", "revoke", 2, "--keys", "issuer.keys")
    noted = fields("issuer.keys")["revoked-at"]
    assert before <= int(noted.split("@")[-1]) < int(time.time())
    tool("issuer", "revoke", 2, "--keys", "issuer.keys")
    assert fields("issuer.keys")["revoked-at"] == noted
