"""Takes one payment from the card on the reader: till.py MODULE PRICE ID

T104_KEYS, T104_JOURNAL and T104_BLOCKLIST name the till's files. Give each sale an id of its own.
After any failure or crash, tap the same card and run the same command again: it pays only once.
"""

import os
import sys

import PyKCS11

CKM_T104_WALLET_PAY: int = 0x80104012
CKR_T104_OUTCOME_UNKNOWN: int = 0x80104101


def pay(module: str, order: str) -> str:
    library = PyKCS11.PyKCS11Lib()
    library.load(module)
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
    except ValueError:
        print("NOT PAID: exactly one card must lie on the reader")
    except PyKCS11.PyKCS11Error as error:
        if error.value == CKR_T104_OUTCOME_UNKNOWN:
            print("OPEN: tap the same card, and run this again")
            return 4
        print("NOT PAID:", error)
    return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:4]))
