# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The applet's work for one payment, beside that of the applet of release 0.2.

PURSE_SOURCE names another copy of applet/. With that of release 0.2 it gives the recorded figure.
"""

import sys
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "system"))

from java_card import RELEASED_INSTRUCTIONS, JavaCard, payment_instructions  # noqa: E402


def main() -> None:
    with closing(JavaCard()) as java:
        count = payment_instructions(java)
        print(f"A payment runs {count} JVM instructions in the applet: "
              f"{count / RELEASED_INSTRUCTIONS:.0%} of release 0.2's {RELEASED_INSTRUCTIONS}. "
              f"The applet takes {java.ram()} bytes of RAM.")


if __name__ == "__main__":
    main()
