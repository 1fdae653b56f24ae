# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 9: a settings file that cannot be read never means the default settings."""

import os
import shutil
from pathlib import Path

import pytest
from cryptoki import CK, check, rv_of
from rig import (BUILD, LOGIN, MODULE, PIN, TRANSFER, error_of, pair,
                 pkcs11_tool, raw_login, run, tool, tool_json)

ADMIN = {"T104_PIN": PIN}
GOOD = f"""app opensc-tool {{
    card_drivers = t104, internal;
    card_driver t104 {{ module = "{BUILD}/card-t104.so"; }}
}}
app default {{
    card_driver t104 {{
        pairing = required;
    }}
}}
"""
# In a user namespace that maps nobody, even root may read only what the file's mode allows.
UNPRIVILEGED = ("unshare", "--user")


@pytest.fixture
def conf(card, tmp_path):
    os.environ["OPENSC_CONF"] = str(tmp_path / "opensc.conf")
    return tmp_path / "opensc.conf"


def assert_stopped(card, path, cause, prefix=()):
    def names_it(text):
        return f'"{path}"' in text and cause in text

    def attempt(*command, **env):
        return run(*prefix, *command, status=1, env={**ADMIN, **env})

    before = card.stored()
    for command in (("pin", "verify"), ("wallet", "load", "5")):
        assert names_it(attempt(BUILD / "t104-tool", *command).stderr)
    errors = attempt("pkcs11-tool", "--module", MODULE, "--login", "--pin", PIN, "-O",
                     OPENSC_DEBUG=1).stderr
    assert names_it(errors) and "0x200" in errors
    report = attempt(BUILD / "t104-tool", "doctor").stdout
    assert names_it(report) and "fail  settings" in report and "5 of 5 tries" in report
    assert card.commands(LOGIN + TRANSFER) == [] and card.stored() == before


@pytest.mark.parametrize("contents, cause", [
    (GOOD.encode("utf-8-sig"), "starts with a byte-order mark"),
    (GOOD.encode("utf-16"), "UTF-16"), (GOOD.encode("utf-16-be"), "UTF-16"),
    (GOOD.replace("app default", "\0app default"), "zero byte"),
    (GOOD.replace("app default", "\ufeffapp default"), "line 5: a name holds a stray"),
    (GOOD.replace("  pairing", "\xa0pairing"), "line 7: a name holds a stray"),
    (GOOD + "}\n", 'line 10: there is one "}" too many'),
    (GOOD[:-2], '"}" is missing'),
    (GOOD.replace("}\napp", "app") + "}", "line 5: card_driver must be directly inside"),
    (GOOD.replace("default {", "default{"), "line 5: a brace needs a space"),
    (GOOD.replace("pairing = ", "pairing="), "line 7: write a setting as"),
    (GOOD.replace("pairing", "on pairing"), "line 7: write a setting as"),
    *[(GOOD.replace("pairing", slip), "line 7: the driver has no setting of this")
      for slip in ("pairng", "pairings", "pairimg", "piaring", "JORNAL", "purse-keys")],
    (GOOD.replace("pairing", "pairing = off; PAIRING"), "line 7: this setting is given twice"),
    (GOOD.replace("required", "off, required"), "takes one value, and no list"),
    (GOOD.replace("pairing = required", 'journal = "till.db"'), "needs the whole path"),
    (GOOD.replace("required", ""), "line 7: write a setting as"),
    (GOOD.replace("pairing", '"pairing'), "line 7: a quote is not closed"),
    (GOOD.replace("app default", "app my default"), "Line 5: not expecting 'default'")],
    ids=lambda value: value if len(value) < 50 else "")
def test_a_damaged_file(card, conf, monkeypatch, contents, cause):
    # OpenSC's own parser leaks a few bytes when it gives up on a file.
    Path("leaks").write_text("leak:libopensc.so\n")
    monkeypatch.setenv("LSAN_OPTIONS", "suppressions=leaks:print_suppressions=0")
    conf.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    assert_stopped(card, conf, cause)


def test_a_file_that_cannot_be_opened(card, conf):
    assert_stopped(card, conf, "No such file")
    conf.mkdir()
    assert_stopped(card, conf, "it is a folder")
    conf.rmdir()
    conf.write_text(GOOD)
    conf.chmod(0)
    assert_stopped(card, conf, "Permission denied", UNPRIVILEGED)
    os.environ["OPENSC_CONF"] = ""
    assert_stopped(card, "", "OPENSC_CONF is set, but empty")
    assert "not a regular file" in tool("wallet", "balance", stdin=GOOD, status=1,
                                        env={"OPENSC_CONF": "/dev/stdin"}).stderr


def test_the_default_place(card, tmp_path):
    checks = tool_json("doctor", env={"OPENSC_CONF": None})["checks"]
    default = Path(next(each["detail"] for each in checks if each["name"] == "settings"))
    assert f" or {default}." in run("sh", BUILD / "etc/t104-opensc", "--help").stdout
    log = run("opensc-tool", "-D", env={"OPENSC_CONF": None, "OPENSC_DEBUG": 9}).stderr
    assert str(default) in log
    folder = tmp_path / "etc"
    folder.mkdir()
    private = ("unshare", "--map-root-user", "--mount", "sh", "-c",
               'mount --bind "$0" "$1" && shift && exec env -u OPENSC_CONF "$@"',
               folder, default.parent)
    run(*private, BUILD / "t104-tool", "pin", "verify", env=ADMIN)
    assert card.commands(LOGIN)
    (folder / default.name).symlink_to("gone")
    assert_stopped(card, default, "No such file", private)
    (folder / "gone").write_text(GOOD + "}")
    assert_stopped(card, default, "too many", private)


@pytest.mark.parametrize("contents", [
    GOOD, GOOD.replace("\n", "\r\n"), GOOD.replace("required;", '"required" # für {\n'),
    GOOD.replace("default {", "default { debug=0; note = /home/jürgen, b;")], ids=range(4))
def test_what_opensc_reads_well_still_counts(card, conf, contents):
    conf.write_text(contents)
    assert error_of("pin", "verify", env=ADMIN) == "not-paired" and card.commands(LOGIN) == []


@pytest.mark.parametrize("stray", [
    'comment = "the bar";', "note = one, two;", "note = 1; note = 2;", "pairing_note = relative",
    "x" * 100 + " = 1;"], ids=range(5))
def test_a_name_that_is_near_none_of_ours_is_ignored(card, conf, stray):
    conf.write_text(GOOD.replace("pairing = required;", f"{stray} pairing = required; other = 1;"))
    assert error_of("pin", "verify", env=ADMIN) == "not-paired" and card.commands(LOGIN) == []
    pair(card)
    pkcs11_tool("--login", "--pin", PIN, "-O")
    tool("wallet", "load", "5")
    assert card["balance"] == "5"
    (ignored,) = [each for each in tool_json("doctor")["checks"] if each["name"] == "ignored"]
    assert stray.split()[0] in ignored["detail"] and ignored["detail"].endswith(", other")


def test_nothing_overrides_a_damaged_file(card, conf):
    conf.write_text(GOOD + "}")
    env = {**ADMIN, "T104_PAIRING": "off", "T104_ANY_CONTAINER": "1"}
    assert error_of("pin", "verify", env=env) == "pairing-setting"
    assert error_of("wallet", "balance", env=env) == "wallet-aid-setting"
    assert "too many" in tool("provision", "--record", "cards.csv", "--yes", "--count", "1",
                              "--accept-unpaired", env=env, status=1).stderr
    assert card.commands(LOGIN) == []


def test_what_needs_no_setting_still_works(card, conf):
    conf.write_text(GOOD + "}")
    pair(card)
    assert tool_json("verify")["paired"] and tool_json("list")["cards"][0]["paired"]
    assert card.serial in pkcs11_tool("-L").stdout


def test_opensc_tool_refuses_or_has_no_driver(card, conf):
    conf.write_text(GOOD[:-2])
    result = run("opensc-tool", "-v", "-s", raw_login(PIN), status=None)
    assert result.returncode != 0 and f'"{conf}": line 9' in result.stderr
    assert card.commands(LOGIN) == []
    conf.write_text(GOOD + "}")
    assert "T104" not in run("opensc-tool", "--list-drivers").stdout


def test_a_running_program_sees_the_file_once_it_is_mended(card, conf, module):
    conf.write_text(GOOD, encoding="utf-8-sig")
    card.pull()
    check(module.C_Initialize(None))
    conf.write_text(GOOD)
    card.insert()
    assert rv_of(module.open().login) == CK.R_FUNCTION_REJECTED and card.commands(LOGIN) == []


def test_the_module_logs_where_its_own_block_says(card, conf):
    conf.write_text("""app t104-pkcs11 { debug = 3; debug_file = ours.log; }
                       app cardmod { debug = 3; debug_file = other.log; }""")
    result = pkcs11_tool("-L")
    assert card.serial in result.stdout and result.stderr == ""
    assert "Outgoing APDU" in Path("ours.log").read_text() and not Path("other.log").exists()


def test_a_block_named_by_the_programs_path_comes_first(card, conf):
    conf.write_text("app t104-tool { card_driver t104 { pairing = off; } }\n" + "".join(
        f'app "{os.path.realpath(program)}" {{ card_driver t104 {{ pairing = required; }} }}\n'
        for program in (BUILD / "t104-tool", shutil.which("pkcs11-tool"))))
    assert error_of("pin", "verify", env=ADMIN) == "not-paired"
    assert "0x200" in pkcs11_tool("--login", "--pin", PIN, "-O", status=1).stderr
    assert card.commands(LOGIN) == []
    run(shutil.copy(BUILD / "t104-tool", conf.parent), "pin", "verify", env=ADMIN)
