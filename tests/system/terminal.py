# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A second client of the purse, written from docs/purse/protocol.md and apart from the driver.

It works over any send(apdu) that returns the answer with its status word. Commands are built as
bytes, so that a test can hold them back, alter them or replay them.
"""
import hashlib
import hmac
import os
import struct
from collections import namedtuple

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

AID = bytes.fromhex('F0543130345001')
SELECT = b'\x00\xA4\x04\x00\x07' + AID
OPEN, PUT, SEAL, BEGIN, COMMIT, DISPLAY, LOG, REGISTER, REDRAW = bytes.fromhex('101214202224323436')
LOAD, PAYMENT, REFUND, CASH_OUT, LOAD_REFUND = 1, 2, 3, 4, 5
DESK = 128
LIFE = 0x8001
MAX_AMOUNT = 99999999
RECEIPT_SIZE = 42
KEYS_PER_PUT = 12

OK = 0x9000
BAD_CLASS = 0x6E00
BAD_INSTRUCTION = 0x6D00
BAD_P1P2 = 0x6A86
BAD_LENGTH = 0x6700
BAD_STATE = 0x6985
NO_SUCH_TILL = 0x6A88
BAD_TAG = 0x6982
BAD_VALUE = 0x6A80
NOT_ALLOWED = 0x6986

Status = namedtuple('Status', 'version sealed serial issuer tills balance payment load mirrored '
                              'desks life', defaults=(0, 0))
Receipt = namedtuple('Receipt', 'kind till sale counter amount balance time tag life',
                     defaults=(0,))


class Refused(Exception):
    """The card answered with a status word other than 9000."""

    def __init__(self, sw):
        super().__init__(f'{sw:04X}')
        self.sw = sw


class Forged(Exception):
    """An answer or a receipt has the wrong tag."""


def mac(key, label, *fields):
    return hmac.digest(key, bytes([label]) + b''.join(fields), 'sha256')


def tag(key, label, *fields):
    return mac(key, label, *fields)[:16]


def apdu(ins, data=b'', p1=0):
    return bytes([0x80, ins, p1, 0]) + (bytes([len(data)]) + data if data else b'') + b'\x00'


def status_word(answer):
    return int.from_bytes(answer[-2:], 'big')


def data_of(answer):
    if status_word(answer) != OK:
        raise Refused(status_word(answer))
    return bytes(answer[:-2])


def untagged(data, key, label, *fields):
    """Checks the tag that ends data, over fields and the rest of data, and returns that rest."""
    if data[-16:] != tag(key, label, *fields, data[:-16]):
        raise Forged(data.hex())
    return data[:-16]


def sale_of(name):
    return hashlib.sha256(name.encode()).digest()[:8]


def revocation_bits(tills):
    bits = {till if till < DESK else 2 * DESK - till for till in tills}
    return sum(1 << (127 - bit) for bit in bits).to_bytes(16, 'big')


def parse_status(answer):
    layout = '>BB8s4sBIIIB' + ('BH' if answer[0] == 2 else '')
    return Status(*struct.unpack(layout, data_of(answer)))


def parse_receipt(data):
    """Gives None for the zeros that stand for no receipt."""
    receipt = Receipt(*struct.unpack('>BB8sIIII16s', data))
    if receipt.counter >> 31:
        receipt = receipt._replace(life=receipt.counter >> 16, counter=receipt.counter & 0xFFFF)
    return receipt if any(data) else None


def pack_receipt(receipt):
    whole = receipt._replace(counter=receipt.life << 16 | receipt.counter)
    return struct.pack('>BB8sIIII16s', *whole[:-1])


def select(send):
    return parse_status(send(SELECT))


def register(send):
    return data_of(send(apdu(REGISTER))) == b'\x01'


class Issuer:
    """The holder of the master key."""

    def __init__(self, master=None, tills=32, ceiling=100000, limit=10000, desks=0):
        self.master = master or os.urandom(32)
        self.id = mac(self.master, 0x01)[:4]
        self.tills, self.ceiling, self.limit, self.desks = tills, ceiling, limit, desks

    def till(self, number):
        return Till(number, mac(self.master, 0x02, bytes([number])))

    def numbers(self):
        return [*range(self.tills + 1), *range(DESK + 1, DESK + 1 + self.desks)]

    def audit_key(self, serial):
        return tag(self.master, 0x04, serial)

    def card_keys(self, serial):
        """KA, K[0], the tills' and the desks'."""
        return [self.audit_key(serial)] + [self.till(number).card_key(serial)
                                           for number in self.numbers()]

    def check_receipt(self, serial, receipt):
        untagged(pack_receipt(receipt), self.audit_key(serial), 0x10)

    def put_keys(self, send, serial):
        """Does all of issuing but the seal, and returns the Desk."""
        desk = Desk()
        desk.opened(send(desk.open()))
        keys = self.card_keys(serial)
        for first in range(0, len(keys), KEYS_PER_PUT):
            data_of(send(desk.put(first, keys[first:first + KEYS_PER_PUT])))
        return desk

    def issue(self, send, serial, life=LIFE):
        """Issues the purse, which must be selected. A life of None is for version 1."""
        desk = self.put_keys(send, serial)
        data_of(send(desk.seal(serial, self.id, self.tills, self.ceiling, self.limit,
                               self.desks, life)))


class Desk:
    """One session of issuing."""

    def __init__(self):
        self.private = ec.generate_private_key(ec.SECP256K1())
        self.point = self.private.public_key().public_bytes(Encoding.X962,
                                                            PublicFormat.UncompressedPoint)
        self.cipher_key = self.tag_key = None

    def open(self):
        return apdu(OPEN, self.point)

    def opened(self, answer):
        peer = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256K1(), data_of(answer))
        shared = self.private.exchange(ec.ECDH(), peer)
        self.cipher_key, self.tag_key = mac(shared, 0x20), mac(shared, 0x21)

    def put(self, first, keys):
        cipher = Cipher(algorithms.AES(self.cipher_key), modes.CBC(bytes(16))).encryptor()
        hidden = cipher.update(b''.join(keys)) + cipher.finalize()
        return apdu(PUT, hidden + tag(self.tag_key, 0x22, bytes([first]), hidden), first)

    def seal(self, serial, issuer, tills, ceiling, limit, desks=0, life=LIFE):
        terms = struct.pack('>8s4sBII', serial, issuer, tills, ceiling, limit)
        if life is not None:
            terms += struct.pack('>BH', desks, life)
        return apdu(SEAL, terms + tag(self.tag_key, 0x23, terms))


class Till:
    """The holder of one till's key. Till 0 is the issuer's own."""

    def __init__(self, number, key):
        self.number, self.key = number, key

    def card_key(self, serial):
        return tag(self.key, 0x03, serial)

    def session(self, serial, nonce=None):
        return Session(self.number, self.card_key(serial), nonce)

    def begin(self, send, serial, sale=b''):
        session = self.session(serial)
        return session.begun(send(session.begin(sale)), sale)

    def move(self, send, serial, kind, amount, sale=None, time=0, revoked=()):
        """BEGIN and COMMIT. Returns the receipt."""
        session = self.begin(send, serial)
        command = session.commit(kind, amount, sale or os.urandom(8), time, revoked)
        return session.committed(send(command))

    def show(self, send, serial, digits):
        session = self.begin(send, serial)
        return session.displayed(send(session.display(digits)))

    def receipts(self, send, serial):
        """The card's whole ring, newest first."""
        found = []
        for skip in range(0, 32, 4):
            session = self.session(serial)
            found += session.logged(send(session.log(skip)), skip)
        return found


class Session:
    """A method named for a command builds it, and the one in the past tense checks its answer."""

    def __init__(self, till, key, nonce=None):
        self.till, self.key = till, key
        self.hello = bytes([till]) + (nonce or os.urandom(16))
        self.card_nonce = None

    def begin(self, sale=b''):
        return apdu(BEGIN, self.hello + sale)

    def begun(self, answer, sale=b''):
        """Sets an attribute for each field. Those that the answer lacks are 0 or None."""
        self.card_nonce = data_of(answer)[:16]
        data = untagged(data_of(answer)[16:], self.key, 0x11, self.hello, self.card_nonce, sale)
        assert len(data) in ([153] if sale else [105, 111])
        (self.revoked, self.ceiling, self.limit, self.balance, self.payment, self.load, newest,
         last, self.takings, self.life, desk_receipt) = struct.unpack('>BIIIII42s42sIH42s',
                                                                      data.ljust(153, b'\0'))
        self.newest, self.last, self.desk_receipt = map(parse_receipt, (newest, last, desk_receipt))
        return self

    def commit(self, kind, amount, sale, time=0, revoked=()):
        order = struct.pack('>B8sII', kind, sale, amount, time) + revocation_bits(revoked)
        return apdu(COMMIT, order + tag(self.key, 0x12, self.hello, self.card_nonce, order))

    def committed(self, answer):
        return parse_receipt(untagged(data_of(answer), self.key, 0x13, self.hello, self.card_nonce))

    def display(self, digits):
        digits = digits.encode() if isinstance(digits, str) else digits
        return apdu(DISPLAY, digits + tag(self.key, 0x14, self.hello, self.card_nonce,
                                          bytes([len(digits)]), digits))

    def displayed(self, answer):
        shown, = untagged(data_of(answer), self.key, 0x15, self.hello, self.card_nonce)
        return shown == 1

    def log(self, skip=0):
        return apdu(LOG, self.hello, skip)

    def logged(self, answer, skip=0):
        data = untagged(data_of(answer), self.key, 0x16, self.hello, bytes([skip]))
        return [parse_receipt(data[at:at + RECEIPT_SIZE])
                for at in range(0, len(data), RECEIPT_SIZE)]
