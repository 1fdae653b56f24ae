# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""pcsc-lite 2.5 garbles a reader's state when an event comes in the middle of the question."""

import sys

import pytest
from rig import BUILD, ROOT, run, tool

TAPS = """
import subprocess, sys
from cryptoki import *
m = Module(); m.restart()
for _ in range(3):
    session = m.open().login()
    print(session.read("timeout"), session.state() == CK.S_RW_USER_FUNCTIONS)
    check(session.C_CloseSession())
    m.open().read("timeout")
    for action in ("pull", "insert"):
        subprocess.run([sys.argv[1], action], check=True)
"""


@pytest.mark.plain_build
@pytest.mark.parametrize("fault", ["size", "states"])
def test_a_garbled_state_costs_no_session(card, tmp_path, fault):
    (tmp_path / "deny").write_text(fault)
    env = {"LD_PRELOAD": BUILD / "tests/support/.libs/deny.so", "DENY_FILE": tmp_path / "deny",
           "DENY_LOG": tmp_path / "log", "T104_BUILD": BUILD}
    result = run(sys.executable, "-c", TAPS, BUILD / "t104-sim", cwd=ROOT / "tests/system", env=env)
    assert result.stdout == "300 True\n" * 3 and card["pin-checks"] == "3"
    assert len((tmp_path / "log").read_text().split()) > 10
    assert "300" in tool("timeout", "--reader", "0", env=env).stdout


def test_a_session_opens_straight_after_each_tap(card, p11):
    for _ in range(50):
        assert p11.open().read("timeout") == "300"
        card.tap_again()
