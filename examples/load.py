# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Loads funds onto the first T104 found, and prints its log: load.py t104-pkcs11.so 25"""

import sys

import PyKCS11

CKM_T104_WALLET_LOAD: int = 0x80104011


def read(session: PyKCS11.Session, label: str) -> str:
    (found,) = session.findObjects([(PyKCS11.CKA_LABEL, label)])
    (value,) = session.getAttributeValue(found, [PyKCS11.CKA_VALUE], allAsBinary=True)
    return bytes(value).decode()


def main(module: str, amount: str) -> None:
    library = PyKCS11.PyKCS11Lib()
    library.load(module)
    slot = library.getSlotList(tokenPresent=True)[0]
    print("Token:", library.getTokenInfo(slot).label.strip())
    session = library.openSession(slot)
    (key,) = session.findObjects([(PyKCS11.CKA_CLASS, PyKCS11.CKO_PRIVATE_KEY)])
    balance = session.sign(key, amount, PyKCS11.Mechanism(CKM_T104_WALLET_LOAD))
    print("Balance:", bytes(balance).decode())
    print(read(session, "wallet-log"))


if __name__ == "__main__":
    main(*sys.argv[1:])
