# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The script that turns the driver on and off in opensc.conf."""

import os
from pathlib import Path

import pytest
from rig import BUILD, PIN, ROOT, SAMPLES, run, tool

CONFIGURATIONS = [
    "", "app default {\n\t# debug = 3;\n}",
    "# mine\r\napp default {\r\n\tcard_drivers = internal;\r\n}\r\n",
    "app opensc-tool {\n\tcard_drivers = piv, internal;\n"
    "\tcard_driver t104 {\n\t\tpairing = off;\n\t}\n}\n",
    "app pkcs15-tool {\n\tframework pkcs15 {\n\t\tuse_pin_caching = false;\n\t}\n}\n"]
every_configuration = pytest.mark.parametrize("text", CONFIGURATIONS, ids=range(5))
CONF = Path("opensc.conf")


def switch(word, **options):
    script = Path("t104-opensc")
    script.write_text((ROOT / "etc/t104-opensc.in").read_text().replace("@pkglibdir@", str(BUILD)))
    os.environ["OPENSC_CONF"] = str(CONF.resolve())
    return run("sh", script, word, **options)


def tools_with_the_driver():
    Path("script").write_text("apdu 84B20500\n")
    signs = {("opensc-tool", "-n"): "THETAKey", ("opensc-explorer", "script"): "01 2C",
             ("pkcs15-tool", "-D"): "hardware-key", ("pkcs11-tool", "-L"): "THETAKey"}
    return [command[0] for command, sign in signs.items()
            if sign in run(*command, status=None).stdout]


@every_configuration
def test_on_and_off(card, text):
    CONF.write_bytes(text.encode())
    CONF.chmod(0o640)
    switch("enable")
    enabled = CONF.read_bytes()
    switch("enable")
    assert CONF.read_bytes() == enabled
    assert tools_with_the_driver() == ["opensc-tool", "opensc-explorer", "pkcs15-tool"]
    assert ("off;" in tool("doctor").stdout) == ("pairing = off" in text)
    card.set(tries=4)
    run("pkcs15-tool", "--verify-pin", "--pin", PIN)
    assert card["tries"] == "5"
    switch("disable")
    assert CONF.read_bytes() == text.encode() and CONF.stat().st_mode & 0o777 == 0o640
    assert tools_with_the_driver() == []


@every_configuration
def test_off_after_opensc_has_written_the_file_anew(card, text):
    CONF.write_text(text)
    switch("enable")
    run("opensc-tool", "-S", "app:opensc-tool:disable_colors:true")
    switch("enable")
    assert len(tools_with_the_driver()) == 3
    switch("disable")
    left = CONF.read_text()
    assert tools_with_the_driver() == [] and "disable_colors" in left and "explorer" not in left
    assert all(word in left for word in ("internal", "pairing", "pin_caching") if word in text)


def test_pkcs15_tool_keeps_the_settings_for_other_cards(card):
    CONF.write_text('app default {\n\tframework pkcs15 { # {\n\t\tpin_cache_counter = 7;\n'
                    '\t\tfile_cache_dir = "/a#b;";\n\t}\n}\n')
    switch("enable")
    assert "pin_cache_counter=7" in run("pkcs15-tool", "-D", env={"OPENSC_DEBUG": 3}).stderr


def test_the_lines_of_release_0_3(card):
    text = (SAMPLES / "0.3/opensc.conf").read_text().replace("/usr/lib/t104", str(BUILD))
    CONF.write_text(text)
    switch("disable")
    assert CONF.read_text() == "app default {\n\tcard_drivers = internal;\n}\n"
    CONF.write_text(text)
    switch("enable")
    assert len(tools_with_the_driver()) == 3
    CONF.write_text(text)
    run("opensc-tool", "-S", "app:default:debug:0")
    rewritten = CONF.read_text()
    assert "by hand" in switch("disable", status=1).stderr and CONF.read_text() == rewritten


@pytest.mark.parametrize("old, new", [('.so"; }', '.so"; pairing = required; }'),
                                      ("# t104-opensc: end", "")])
def test_an_edit_of_our_lines_is_not_lost(old, new):
    switch("enable")
    edited = CONF.read_text().replace(old, new, 1)
    CONF.write_text(edited)
    for word in "enable", "disable":
        assert "by hand" in switch(word, status=1).stderr and CONF.read_text() == edited


def test_a_block_that_is_not_safe_to_edit(card):
    text = "app opensc-tool { debug = 0; }\n"
    CONF.write_text(text)
    assert "by hand" in switch("enable", status=1).stderr and CONF.read_text() == text
    CONF.write_text(text.replace("opensc-tool", "pkcs15-tool"))
    assert "pkcs15-tool is left out" in switch("enable").stderr
    assert tools_with_the_driver() == ["opensc-tool", "opensc-explorer"]


def test_a_list_of_drivers_on_two_lines_is_left_alone():
    text = "app default {\n\tcard_drivers = piv,\n\t\tinternal;\n}\n"
    CONF.write_text(text)
    assert "by hand" in switch("enable", status=1).stderr and CONF.read_text() == text
