# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Reading the version from OpenSC's source, in each form that its releases have used."""

from pathlib import Path

import pytest
from rig import ROOT, run

SCRIPT = ROOT / "scripts/opensc-version"
USE = "AC_INIT([PRODUCT_NAME],[PACKAGE_VERSION_MAJOR.PACKAGE_VERSION_MINOR[]PACKAGE_SUFFIX])\n"


def write_source(file, minor, fix, suffix):
    line = "define([PACKAGE_{}], [{}])\n" if file == "configure.ac" else "PACKAGE_{}={}\n"
    parts = {"VERSION_MAJOR": 0, "VERSION_MINOR": minor, "VERSION_FIX": fix,
             "VERSION_REVISION": 7, "SUFFIX": suffix}
    Path("configure.ac").write_text(USE)
    with Path(file).open("a") as source:
        source.writelines(line.format(*part) for part in parts.items())


@pytest.mark.parametrize("file, minor, fix, suffix, version", [
    ("configure.ac", 23, 0, "", "0.23.0"), ("configure.ac", 25, 0, "-rc1", "0.25.0-rc1"),
    ("VERSION.mk", 27, 0, "rc1", "0.27.0rc1"), ("VERSION.mk", 27, 1, "", "0.27.1")])
def test_the_version_is_found(file, minor, fix, suffix, version):
    write_source(file, minor, fix, suffix)
    assert run(SCRIPT, ".").stdout == f"{version}\n"


@pytest.mark.parametrize("file", ["configure.ac", "VERSION.mk"])
def test_a_missing_part_is_an_error(file):
    write_source(file, "", 0, "")
    assert "found no version" in run(SCRIPT, ".", status=1).stderr
