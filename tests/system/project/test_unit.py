# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The C unit tests, so that one run counts everything."""

import pytest
from rig import BUILD, ROOT, run


@pytest.mark.parametrize("name", sorted(f"{path.parent.name}/{path.stem}"
                                        for path in ROOT.glob("tests/unit/*/*.c")))
def test_unit(name):
    result = run(BUILD / "tests/unit" / name)
    # cmocka 2 moved the summary from standard error to standard output.
    assert "[  PASSED  ]" in result.stdout + result.stderr


@pytest.mark.parametrize("name",
                         sorted(path.name for path in (ROOT / "tests/fuzz/seeds").iterdir()))
def test_fuzz_seeds(name):
    run(BUILD / "tests/fuzz" / name, *(ROOT / "tests/fuzz/seeds" / name).iterdir())
