"""Takes one payment from the purse on the reader: till.py t104-pkcs11.so lost.csv 2.50

T104_KEYS and T104_JOURNAL name the till's files. The exit status is 0 if the price is paid, and 1
if it is not. After status 4 or a crash, tap the same card and run the same command again.
"""

import fcntl
import hashlib
import os
import re
import subprocess
import sys
import uuid
from pathlib import Path

import PyKCS11

CKM_T104_WALLET_PAY: int = 0x80104012
CKR_T104_OUTCOME_UNKNOWN: int = 0x80104101
PAID, NOT_PAID, OPEN = 0, 1, 4


def wallet(serial: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = ["t104-tool", "wallet", *arguments, "--serial", serial]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def admit(serial: str, blocklist: str) -> bool:
    """Checks the card, and has the journal keep its newest receipt."""
    balance = wallet(serial, "balance", "--blocklist", blocklist)
    sys.stderr.write(balance.stderr)
    return balance.returncode == 0


def remember(path: Path, text: str) -> None:
    draft = path.with_suffix(".new")
    draft.write_text(text)
    subprocess.run(["sync", draft], check=True)
    draft.replace(path)
    subprocess.run(["sync", path.parent, path.parent.parent], check=True)


def was_paid(session: PyKCS11.Session, sale: str) -> bool:
    """The card keeps only this till's last receipt, so ask before any other sale."""
    (found,) = session.findObjects([(PyKCS11.CKA_LABEL, "wallet-receipt")])
    (value,) = session.getAttributeValue(found, [PyKCS11.CKA_VALUE], allAsBinary=True)
    receipt = bytes.fromhex(bytes(value).decode())
    return receipt[:1] == b"\x02" and receipt[2:10] == hashlib.sha256(sale.encode()).digest()[:8]


def book(open_sale: Path, answer: str = "PAID") -> int:
    """The module keeps no journal. This repeat moves nothing, and stores the card's receipt."""
    price, sale = open_sale.read_text().split()
    repeat = wallet(open_sale.name, "pay", price, "--id", sale)
    if repeat.returncode != 0:
        sys.stderr.write(repeat.stderr)
        return OPEN
    print(answer, price, sale, flush=True)
    open_sale.unlink()
    return PAID


def sell(session: PyKCS11.Session, open_sale: Path, blocklist: str, price: str) -> int:
    if open_sale.exists():
        earlier_price, sale = open_sale.read_text().split()
        if was_paid(session, sale):
            print("This card's open sale went through, so no new one is made.")
            if earlier_price == price:
                return book(open_sale)
            return OPEN if book(open_sale, "It was for") == OPEN else NOT_PAID
        open_sale.unlink()
    if not admit(open_sale.name, blocklist):
        return NOT_PAID
    (key,) = session.findObjects([(PyKCS11.CKA_CLASS, PyKCS11.CKO_PRIVATE_KEY)])
    order = f"{price} {uuid.uuid4().hex}"
    remember(open_sale, order)
    try:
        session.sign(key, order, PyKCS11.Mechanism(CKM_T104_WALLET_PAY))
    except PyKCS11.PyKCS11Error as error:
        if error.value == CKR_T104_OUTCOME_UNKNOWN:
            return OPEN
        print(f"The payment was refused: 0x{error.value:X}", file=sys.stderr)
        open_sale.unlink()
        return NOT_PAID
    return book(open_sale)


def main(module: str, blocklist: str, price: str) -> int:
    if not re.fullmatch(r"[0-9.,]+", price) or not os.environ.get("T104_KEYS"):
        sys.exit(__doc__)
    open_sales = Path(os.environ["T104_JOURNAL"] + ".open")
    open_sales.mkdir(exist_ok=True)
    fcntl.flock(os.open(open_sales, os.O_RDONLY), fcntl.LOCK_EX)
    library = PyKCS11.PyKCS11Lib()
    library.load(module)
    try:
        (slot,) = library.getSlotList(tokenPresent=True)
        session = library.openSession(slot)
        serial = library.getTokenInfo(slot).serialNumber.strip()
        status = sell(session, open_sales / serial, blocklist, price)
    except (PyKCS11.PyKCS11Error, OSError, TypeError, ValueError) as error:
        # It may have come after the payment, or before an open sale was looked at.
        print("One of our cards must lie on the reader:", repr(error), file=sys.stderr)
        status = OPEN
    if status != PAID:
        print("NOT PAID" if status == NOT_PAID else "OPEN: tap the same card again for", price)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
