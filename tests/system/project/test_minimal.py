# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""configure --enable-minimal: the driver, the module and t104-opensc, from four packages."""

import os
import re
from pathlib import Path

import pytest
from canteen import balance, issue, make_keys
from rig import BUILD, PIN, ROOT, run

pytestmark = [pytest.mark.plain_build, pytest.mark.builds]
PAY = ("--sign", "-m", "0x80104012")


def hide_other_libraries(folder):
    """Gives an environment in which pkg-config knows none of them, and their headers fail."""
    (folder / "pc").mkdir(parents=True)
    for header in ("jansson.h", "zip.h", "sqlite3.h"):
        (folder / header).write_text("#error this library is not installed\n")
    for place in run("pkg-config", "--variable", "pc_path", "pkg-config").stdout.strip().split(":"):
        for file in Path(place).glob("*.pc"):
            if not re.match("jansson|libzip|sqlite|cmocka", file.name):
                (folder / "pc" / file.name).write_bytes(file.read_bytes())
    return {"CPPFLAGS": f"-I{folder}", "PKG_CONFIG_LIBDIR": folder / "pc",
            "CONFIG_SHELL": "/bin/sh"}


def build_minimal(tmp_path):
    source = re.search("^OPENSC_SOURCE = (.*)", (BUILD / "Makefile").read_text(), re.M)[1]
    configure = (ROOT / "configure", f"--with-opensc-source={source}", "--enable-werror",
                 f"--prefix={tmp_path}/prefix", "CFLAGS=-O0")
    (tmp_path / "build").mkdir()
    options = {"cwd": tmp_path / "build", "env": hide_other_libraries(tmp_path / "hidden")}
    assert "jansson" in run(*configure, status=1, **options).stderr
    run(*configure, "--enable-minimal", **options)
    run("make", "-j2", "install", timeout=900, **options)
    return tmp_path / "prefix"


def test_the_minimal_build_logs_in_and_pays(simulate, tmp_path):
    prefix = build_minimal(tmp_path)
    assert os.listdir(prefix / "bin") == ["t104-opensc"]
    card = simulate("--purse")

    def client(*words, **options):
        return run("pkcs11-tool", "--module", prefix / "lib/t104-pkcs11.so", *words, **options)

    client("--login", "--pin", PIN, "--sign", "-m", "0x80104001", stdin="600")
    assert card["timeout"] == "600"
    make_keys(1)
    issue(card)
    till = {"T104_KEYS": "1.keys", "OPENSC_DEBUG": 1}
    assert client(*PAY, stdin="2.50 A", env=till).stdout == "47.50"
    assert client(*PAY, stdin="2.50 A", env=till).stdout == "47.50"

    refused = client(*PAY, stdin="1 B", env={**till, "T104_JOURNAL": "1.db"}, status=1).stderr
    assert "0x80104112" in refused and "can keep no journal" in refused
    Path("lost.csv").write_text(card.serial)
    refused = client(*PAY, stdin="1 B", env={**till, "T104_BLOCKLIST": "lost.csv"}, status=1).stderr
    assert "0x80104111" in refused
    assert balance(card) == 4750 and not Path("1.db").exists()

    Path("opensc.conf").touch()
    conf = {"OPENSC_CONF": tmp_path / "opensc.conf"}
    run(prefix / "bin/t104-opensc", "enable", env=conf)
    assert "THETAKey T104" in run("opensc-tool", "-n", env=conf).stdout
