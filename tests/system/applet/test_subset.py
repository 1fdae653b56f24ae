# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The check that scripts/lint runs on the applet must find what a card cannot run."""
import re
import subprocess
from pathlib import Path

from java_card import QUICK, java_environment, libraries
from rig import ROOT

ALLOWED = ["byte a(byte[] b, int i) { return b[(short) (i + 1)]; }",
           "static final short SIZE = 4; byte[] b = new byte[SIZE * 2];"]
REFUSED = ["long c;", "byte d = 'd';", "short[][] e;", "Object f = \"f\";", "volatile short g;",
           "byte h(byte[] b, short i) { return b[i + 1]; }",
           "byte[] i(int size) { return new byte[size]; }",
           "void j(byte[] b) { for (byte each : b) { } }",
           "static byte k = new Sample().a(null, 0);",
           "byte l = javacard.security.RandomData.ALG_TRNG;",
           "void m(javacard.security.RandomData r) { r.nextBytes(b, SIZE, SIZE); }",
           "void n() { System.gc(); }"]


def test_each_line_outside_the_subset_is_named():
    lines = ["class Sample {", *ALLOWED, *REFUSED, "}"]
    Path("Sample.java").write_text("\n".join(lines))
    result = subprocess.run(["java", *QUICK, ROOT / "tests/subset/Subset.java",
                             ROOT / "tests/subset/api.txt", libraries(), "Sample.java"],
                            capture_output=True, text=True, env=java_environment())
    named = re.findall(r"Sample.java:(\d+): error: Java Card", result.stderr)
    assert {lines[int(number) - 1] for number in named} == set(REFUSED), result.stderr
    assert result.returncode == 1
