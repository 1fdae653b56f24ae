# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Every command, and the module, finds the keys, the journal and the blocklist in the same way."""

import os
from pathlib import Path

import pytest
from books import audit, set_up
from canteen import as_printed, at, balance, issue, make_keys, query
from cryptoki import CK, check, rv_of
from rig import error_of, tool, tool_json

pytestmark = pytest.mark.sim("--purse")
NAMES = {"keys": ("T104_KEYS", "purse_keys"), "blocklist": ("T104_BLOCKLIST", "blocklist")}


def naming(way, kind, path):
    """Names a file in one of the three ways, and gives the options that this needs."""
    variable, setting = NAMES[kind]
    if way == "option":
        return [f"--{kind}", path]
    if way == "variable":
        os.environ[variable] = path
    else:
        Path("opensc.conf").write_text(
            f'app default {{ card_driver t104 {{ {setting} = "{Path(path).resolve()}"; }} }}')
        os.environ["OPENSC_CONF"] = str(Path("opensc.conf").resolve())
    return []


@pytest.fixture(params=["option", "variable", "setting"])
def way(request, monkeypatch):
    for variable, _ in NAMES.values():
        monkeypatch.setenv(variable, "")
    return request.param


def test_every_command_of_the_issuer_finds_the_keys(way):
    tool("issuer", "init", "0.keys")
    options = naming(way, "keys", "0.keys")
    tool("issuer", "till", "2", "--out", "2.keys", *options)
    tool("issuer", "desk", "1", "--out", "desk.keys", *options)
    tool("issuer", "card-keys", "0123456789ABCDEF", *options)
    assert tool_json("issuer", "revoke", "2", *options)["revoked"] == [2]
    assert "revoked=2" in Path("0.keys").read_text()


def test_revoking_without_any_keys_says_how_to_name_them():
    assert error_of("issuer", "revoke", "2", status=2) == "usage"


@pytest.mark.sim("--purse", "--cards", "2")
def test_the_audit_finds_the_blocklist(card, way):
    make_keys(1)
    issue(card)
    new_card = set_up(card.simulator.card(2))
    command = audit("--serial", card.serial)["replace_command"]
    as_printed(f"{command} --serial {new_card.serial}")
    Path("lost.csv").write_text("0123456789ABCDEF\n")
    options = naming(way, "blocklist", "lost.csv")
    assert any("was replaced, but is not in" in each for each in audit(*options)["warnings"])
    tool("block", card.serial, *options)
    assert "warnings" not in audit(*options)


def test_an_option_comes_before_a_variable_and_that_before_a_setting(card, monkeypatch):
    make_keys(2)
    issue(card)
    naming("setting", "keys", "0.keys")
    monkeypatch.setenv("T104_KEYS", "1.keys")
    tool("wallet", "pay", "1", "--journal", "all.db")
    tool("wallet", "pay", "1", "--journal", "all.db", "--keys", "2.keys")
    assert query("all.db", "SELECT till FROM entry WHERE state = 'done'") == [(1,), (2,)]


@pytest.mark.parametrize("journal", ["1.db", ""])
def test_the_module_keeps_its_files_when_its_program_changes_folder(card, module, monkeypatch,
                                                                    tmp_path, journal):
    make_keys(1)
    issue(card)
    Path("lost.csv").write_text("0123456789ABCDEF\n")
    for name, path in {"KEYS": "1.keys", "JOURNAL": journal, "BLOCKLIST": "lost.csv"}.items():
        monkeypatch.setenv(f"T104_{name}", path)
    check(module.C_Initialize(None))
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    session = module.open()
    assert session.act("WALLET_PAY", "1 A") == "49.00"
    (tmp_path / "lost.csv").write_text(card.serial)
    assert rv_of(session.act, "WALLET_PAY", "1 B") == CK.R_T104_BLOCKED_CARD
    assert balance(card) == 4900 and os.listdir() == []
    monkeypatch.chdir(tmp_path)
    assert not journal or tool_json("journal", "list", *at(1)[2:])["entries"][0]["id"] == "A"
