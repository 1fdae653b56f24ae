"""Takes one payment from the card on the reader: till.py MODULE PRICE ID

T104_KEYS, T104_JOURNAL and T104_BLOCKLIST name the till's files. Give each sale an id of its own.
After any failure or crash, tap the same card and run the same command again: it pays only once.
"""

import os
import shutil
import sys
from pathlib import Path

import PyKCS11

CKM_T104_WALLET_PAY: int = 0x80104012
# Not enough funds, over the limit, and a blocked card. After these, nothing is left in doubt.
REFUSALS: set[int] = {0x80104102, 0x8010410E, 0x80104111}


def pay(module: str, order: str) -> str:
    # The system does not look under a prefix of your own, but t104-tool shows where that is.
    beside = Path(shutil.which("t104-tool") or "/").parent
    found = [path for path in (beside / module, beside / "../lib" / module) if path.exists()]
    library = PyKCS11.PyKCS11Lib()
    library.load(str(found[0]) if found else module)
    (slot,) = library.getSlotList(tokenPresent=True)
    session = library.openSession(slot)
    (key,) = session.findObjects([(PyKCS11.CKA_CLASS, PyKCS11.CKO_PRIVATE_KEY)])
    return bytes(session.sign(key, order, PyKCS11.Mechanism(CKM_T104_WALLET_PAY))).decode()


def main(module: str = "", price: str = "", sale: str = "") -> int:
    if len(price.split()) != 1 or not sale.strip() or not os.environ.get("T104_JOURNAL"):
        sys.exit(__doc__)
    try:
        print("PAID", price, sale, "balance", pay(module, f"{price} {sale}"))
        return 0
    except (ValueError, PyKCS11.PyKCS11Error) as error:
        code = getattr(error, "value", 0)
    if code in REFUSALS:
        print(f"NOT PAID (0x{code:X})")
        return 1
    print(f"OPEN (0x{code:X}): lay that customer's card alone on the reader, and run this again")
    return 4


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:4]))
