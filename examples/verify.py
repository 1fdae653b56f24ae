# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Checks that a card is there, as a server would: verify.py CARD.pem

It prints a challenge, and reads the card's answer from its standard input. It shares no code with
the middleware, so it also shows all that a verifier in another language needs.
"""

import hmac
import sys
import time
from hashlib import sha256
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes


def point_of(key: ec.EllipticCurvePublicKey) -> bytes:
    return key.public_bytes(serialization.Encoding.X962,
                            serialization.PublicFormat.UncompressedPoint)


def envelope(key: bytes, nonce: bytes, commands: int, prefix: bytes, data: bytes) -> bytes:
    iv = sha256(nonce + bytes([0, commands, 0, 0])).digest()[:16]
    padded = data + bytes([16 - len(data)]) * (16 - len(data))
    block = Cipher(algorithms.AES(key), modes.CBC(iv)).encryptor().update(padded)
    return block + hmac.digest(key, sha256(prefix + iv + block).digest(), "sha256")


def main(pem: str) -> int:
    card = serialization.load_pem_public_key(Path(pem).read_bytes())
    if not isinstance(card, ec.EllipticCurvePublicKey):
        sys.exit(f"{pem} holds no card's key")
    own = ec.generate_private_key(ec.SECP256K1())
    point, key = point_of(own.public_key()), sha256(own.exchange(ec.ECDH(), card)).digest()
    nonce = sha256(point + point_of(card)).digest()[:12]
    print((point + envelope(key, nonce, 0, b"\x84\x82\xff\x00", b"")).hex(), flush=True)
    deadline, answer = time.time() + 300, sys.stdin.buffer.readline().strip().lower()
    # The card says which role is logged in: 0 for none, or 1 for the admin.
    expected = [envelope(key, nonce, 1, b"\x90\x00", bytes([role]))[16:32] for role in (0, 1)]
    right = any(hmac.compare_digest(answer, each.hex().encode()) for each in expected)
    there = right and time.time() <= deadline
    print("The card is there." if there else "That proves nothing.")
    return 0 if there else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
