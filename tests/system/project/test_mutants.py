# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""tests/mutate.py takes hours, so this checks at least that it still fits the source."""

import runpy

from rig import ROOT


def test_the_code_of_each_mutant_stands_once_in_its_file():
    assert runpy.run_path(str(ROOT / "tests/mutate.py"))["stale_mutants"]() == []
