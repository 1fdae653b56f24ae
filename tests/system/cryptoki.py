# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The module through ctypes, with nothing in between that would hide a wrong code or length."""

import ctypes
import re
from ctypes import POINTER, Structure, byref, c_char, c_ubyte, c_ulong, c_void_p
from pathlib import Path
from types import SimpleNamespace

from rig import MODULE, PIN, ROOT

HEADERS = (Path("/usr/include/p11-kit-1/p11-kit/pkcs11.h").read_text()
           + (ROOT / "src/pkcs11/t104-pkcs11.h").read_text())
LISTED = re.findall(r"^  CK_(C_\w+) C_", HEADERS, re.M)
# The list of PKCS#11 2.40 ends here. Newer headers go on with the functions of 3.0.
FUNCTIONS = LISTED[:LISTED.index("C_WaitForSlotEvent") + 1]
CK = SimpleNamespace(UNAVAILABLE=c_ulong(-1).value, **{
    name: int(number, 0) << int(shift or 0) for name, number, shift in
    re.findall(r"^#define CK(\w+)\s+\(?(0x[0-9a-fA-F]+|\d+)UL(?: << (\d+))?", HEADERS, re.M)})
PUBLIC_KEY, PRIVATE_KEY = 1, 2


def structure(**fields):
    return type("Structure", (Structure,), {"_fields_": list(fields.items())})


def ulongs(names):
    return dict.fromkeys(names.split(), c_ulong)


Version = c_ubyte * 2
FunctionList = structure(version=Version, **dict.fromkeys(FUNCTIONS, c_void_p))
Attribute = structure(type=c_ulong, value=c_void_p, length=c_ulong)
Mechanism = structure(type=c_ulong, parameter=c_void_p, length=c_ulong)
SessionInfo = structure(**ulongs("slot state flags error"))
Info = structure(version=Version, manufacturer=c_ubyte * 32, flags=c_ulong,
                 description=c_ubyte * 32, library=Version)
SlotInfo = structure(description=c_ubyte * 64, manufacturer=c_ubyte * 32, flags=c_ulong,
                     hardware=Version, firmware=Version)
TokenInfo = structure(label=c_ubyte * 32, manufacturer=c_ubyte * 32, model=c_ubyte * 16,
                      serial=c_ubyte * 16,
                      **ulongs("flags max sessions max_rw rw_sessions max_pin min_pin m1 m2 m3 m4"),
                      hardware=Version, firmware=Version, time=c_ubyte * 16)
MutexFunction = ctypes.CFUNCTYPE(c_ulong, c_void_p)
InitArgs = structure(create=MutexFunction, destroy=MutexFunction, lock=MutexFunction,
                     unlock=MutexFunction, flags=c_ulong, reserved=c_void_p)


class Failure(Exception):
    def __init__(self, rv):
        super().__init__(hex(rv))
        self.rv = rv


def check(rv):
    if rv != CK.R_OK:
        raise Failure(rv)


def rv_of(function, *arguments):
    try:
        function(*arguments)
    except Failure as failure:
        return failure.rv
    return CK.R_OK


def template(*pairs):
    """Each value is bytes, the size of a buffer to fill, or None."""
    attributes = (Attribute * len(pairs))()
    attributes.buffers = [None if value is None else ctypes.create_string_buffer(value)
                          for _, value in pairs]
    for attribute, (kind, value), buffer in zip(attributes, pairs, attributes.buffers):
        attribute.type = kind
        if buffer is not None:
            attribute.value = ctypes.addressof(buffer)
            attribute.length = value if isinstance(value, int) else len(value)
    return attributes


class Module:
    """C_Name(...) gives the return value. The other methods raise Failure."""

    def __init__(self, path=MODULE):
        self.functions = POINTER(FunctionList)()
        assert ctypes.CDLL(path).C_GetFunctionList(byref(self.functions)) == CK.R_OK

    def __getattr__(self, name):
        function = ctypes.CFUNCTYPE(c_ulong)(getattr(self.functions.contents, name))
        return lambda *arguments: function(
            *[c_ulong(each) if isinstance(each, int) else each for each in arguments])

    def restart(self):
        self.C_Finalize(None)
        check(self.C_Initialize(None))

    def slots(self, with_token=False):
        ids, count = (c_ulong * 32)(), c_ulong(32)
        check(self.C_GetSlotList(int(with_token), ids, byref(count)))
        return ids[:count.value]

    def slot_info(self, slot=0):
        info = SlotInfo()
        check(self.C_GetSlotInfo(slot, byref(info)))
        return info

    def token_info(self, slot=0):
        info = TokenInfo()
        check(self.C_GetTokenInfo(slot, byref(info)))
        return info

    def event(self, flags=CK.F_DONT_BLOCK):
        slot = c_ulong()
        check(self.C_WaitForSlotEvent(flags, byref(slot), None))
        return slot.value

    def open(self, slot=0, flags=CK.F_SERIAL_SESSION | CK.F_RW_SESSION):
        handle = c_ulong()
        check(self.C_OpenSession(slot, flags, None, None, byref(handle)))
        return Session(self, handle.value)


class Session:
    def __init__(self, module, handle):
        self.module, self.handle = module, handle

    def __getattr__(self, name):
        return lambda *arguments: getattr(self.module, name)(self.handle, *arguments)

    def state(self):
        info = SessionInfo()
        check(self.C_GetSessionInfo(byref(info)))
        return info.state

    def login(self, pin=PIN, user=CK.U_USER):
        check(self.C_Login(user, pin.encode(), len(pin.encode())))
        return self

    def logout(self):
        check(self.C_Logout())

    def set_pin(self, old, new):
        check(self.C_SetPIN(old.encode(), len(old), new.encode(), len(new)))

    def find(self, *pairs):
        handles, count = (c_ulong * 32)(), c_ulong()
        check(self.C_FindObjectsInit(template(*pairs), len(pairs)))
        check(self.C_FindObjects(handles, 32, byref(count)))
        check(self.C_FindObjectsFinal())
        return handles[:count.value]

    def labelled(self, label):
        (handle,) = self.find((CK.A_LABEL, label.encode()))
        return handle

    def attribute(self, handle, kind):
        query = template((kind, None))
        check(self.C_GetAttributeValue(handle, query, 1))
        fetch = template((kind, query[0].length))
        check(self.C_GetAttributeValue(handle, fetch, 1))
        return fetch.buffers[0].raw[:fetch[0].length]

    def labels(self):
        return [self.attribute(handle, CK.A_LABEL).decode() for handle in self.find()]

    def read(self, label):
        handles = self.find((CK.A_LABEL, label.encode()))
        check(CK.R_OK if handles else CK.R_OBJECT_HANDLE_INVALID)
        return self.attribute(handles[0], CK.A_VALUE).decode()

    def sign_init(self, name, key=PRIVATE_KEY):
        return self.C_SignInit(byref(Mechanism(getattr(CK, "M_T104_" + name))), key)

    def act(self, name, text=""):
        data, output, room = str(text).encode(), (c_char * 32)(), c_ulong(32)
        check(self.sign_init(name))
        check(self.C_Sign(data, len(data), output, byref(room)))
        return output.raw[:room.value].decode()
