# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""PKCS#11 2.40 as it applies to this token: objects, sessions, signing, and what does not apply."""

import ctypes
from ctypes import byref, c_ulong

import pytest
from cryptoki import (CK, FUNCTIONS, PRIVATE_KEY, PUBLIC_KEY, Info, Mechanism, rv_of, template)
from rig import ORPHAN, PIN, run

STORAGE = "CLASS TOKEN PRIVATE MODIFIABLE LABEL COPYABLE DESTROYABLE"
KEY = (f"{STORAGE} KEY_TYPE ID START_DATE END_DATE DERIVE LOCAL KEY_GEN_MECHANISM SUBJECT "
       "PUBLIC_KEY_INFO EC_PARAMS")
ARRAY = 1 << 30
ALLOWED_MECHANISMS, WRAP_TEMPLATE, UNWRAP_TEMPLATE = ARRAY | 0x600, ARRAY | 0x211, ARRAY | 0x212
READ_ONLY = CK.F_SERIAL_SESSION


def kinds(names):
    return [getattr(CK, "A_" + name) for name in names.split()]


def mechanisms(p11):
    found, count = (c_ulong * 16)(), c_ulong(16)
    assert p11.C_GetMechanismList(0, found, byref(count)) == CK.R_OK
    return found


def test_every_class_has_its_required_attributes(p11, session):
    required = {
        PUBLIC_KEY: kinds(f"{KEY} ENCRYPT VERIFY VERIFY_RECOVER WRAP TRUSTED EC_POINT")
        + [WRAP_TEMPLATE, ALLOWED_MECHANISMS],
        PRIVATE_KEY: kinds(f"{KEY} SENSITIVE DECRYPT SIGN SIGN_RECOVER UNWRAP EXTRACTABLE "
                           "ALWAYS_SENSITIVE NEVER_EXTRACTABLE WRAP_WITH_TRUSTED "
                           "ALWAYS_AUTHENTICATE")
        + [UNWRAP_TEMPLATE, ALLOWED_MECHANISMS]}
    handles = session.find()
    assert len(handles) == 12
    for handle in handles:
        for kind in required.get(handle, kinds(f"{STORAGE} APPLICATION OBJECT_ID VALUE")):
            assert rv_of(session.attribute, handle, kind) == CK.R_OK, (handle, hex(kind))
    assert rv_of(session.attribute, PRIVATE_KEY, CK.A_VALUE) == CK.R_ATTRIBUTE_SENSITIVE
    assert rv_of(session.attribute, handles[-1], CK.A_ID) == CK.R_ATTRIBUTE_TYPE_INVALID
    assert session.attribute(PRIVATE_KEY, ALLOWED_MECHANISMS) == bytes(mechanisms(p11))
    assert mechanisms(p11)[0] == CK.M_T104_CHALLENGE


def test_card_info(card, session):
    info = dict(line.split("=") for line in session.read("card-info").split("\n"))
    assert (info["serial"], info["version"], info["channel"]) == (card.serial, "1.0", "0A03")


# Multiples of the generator whose X, and whose Y, start with a zero byte.
@pytest.mark.parametrize("scalar, zero_at", [(153, 1), (122, 33)])
def test_the_point_keeps_its_leading_zeros(card, p11, scalar, zero_at):
    """The point is an OCTET STRING of full length, also if X or Y starts with a zero."""
    private = bytes.fromhex(f"302E0201010420{scalar:064X}A00706052B8104000A")
    info = \
        run("openssl", "ec", "-inform", "der", "-pubout", "-outform", "der", stdin=private).stdout
    point = info[-65:]
    assert point[zero_at] == 0
    card.set(private_key=f"{scalar:064X}", public_key=point.hex())
    session = p11.open()
    assert session.attribute(PUBLIC_KEY, CK.A_EC_POINT) == b"\x04\x41" + point
    assert session.attribute(PUBLIC_KEY, CK.A_EC_PARAMS).hex() == "06052b8104000a"
    assert session.attribute(PRIVATE_KEY, CK.A_PUBLIC_KEY_INFO) == info
    assert session.act("OPEN_CHANNEL") == card.serial


def test_text_fields_hold_no_nul(p11):
    """Text is padded with blanks. The unit tests have the exact fit and the overlong source."""
    info, slot, token = Info(), p11.slot_info(), p11.token_info()
    assert p11.C_GetInfo(byref(info)) == CK.R_OK and info.version[:] == [2, 40]
    for field in (info.manufacturer, info.description, slot.description, slot.manufacturer,
                  token.label, token.manufacturer, token.model, token.serial, token.time):
        assert 0 not in field
    assert bytes(token.label) == b"THETAKey T104".ljust(32)
    assert not token.flags & CK.F_LOGIN_REQUIRED


def test_every_entry_of_a_template_is_processed(session):
    """Every entry of a template is processed, whichever of them fail."""
    mixed = template((CK.A_MODULUS, 8), (CK.A_LABEL, 3), (CK.A_EC_POINT, None), (CK.A_ID, 8))
    assert session.C_GetAttributeValue(PUBLIC_KEY, mixed, 4) in (CK.R_ATTRIBUTE_TYPE_INVALID,
                                                                 CK.R_BUFFER_TOO_SMALL)
    assert [entry.length for entry in mixed] == [CK.UNAVAILABLE, CK.UNAVAILABLE, 67, 1]
    short = template((CK.A_VALUE, 2), (CK.A_LABEL, 16))
    assert session.C_GetAttributeValue(session.labelled("timeout"), short, 2) == \
        CK.R_BUFFER_TOO_SMALL
    assert [entry.length for entry in short] == [CK.UNAVAILABLE, 7]


def test_finding(card, session):
    card.commands()
    assert session.find((CK.A_ID, b"\x01")) == [PUBLIC_KEY, PRIVATE_KEY]
    assert session.find((CK.A_CLASS, bytes(c_ulong(CK.O_CERTIFICATE)))) == []
    assert card.commands() == []
    assert session.find((CK.A_VALUE, b"300")) == [session.labelled("timeout")]
    handle, count = c_ulong(), c_ulong()
    assert session.C_FindObjects(byref(handle), 1, byref(count)) == CK.R_OPERATION_NOT_INITIALIZED
    assert session.C_FindObjectsFinal() == CK.R_OPERATION_NOT_INITIALIZED
    assert session.C_FindObjectsInit(None, 0) == CK.R_OK
    assert session.C_FindObjectsInit(None, 0) == CK.R_OPERATION_ACTIVE
    for expected in (PUBLIC_KEY, PRIVATE_KEY):
        assert session.C_FindObjects(byref(handle), 1, byref(count)) == CK.R_OK
        assert (handle.value, count.value) == (expected, 1)


def test_a_freed_container_loses_its_handle(card, session):
    card.set(f"container-4={ORPHAN} revoked", f"container-5={ORPHAN}05 revoked")
    handles = session.labelled("container-4"), session.labelled("container-5")
    card.set("container-5=")
    assert rv_of(session.attribute, handles[1], CK.A_VALUE) == CK.R_OBJECT_HANDLE_INVALID
    assert session.login().act("CLEANUP", "yes") == "1"
    for handle in (*handles, 0, 99):
        assert rv_of(session.attribute, handle, CK.A_LABEL) == CK.R_OBJECT_HANDLE_INVALID
    assert session.act("CLEANUP", "yes") == "0"


def test_the_login_state_machine(p11):
    writable, read_only = p11.open(), p11.open(flags=READ_ONLY)
    assert (p11.token_info().sessions, p11.token_info().rw_sessions) == (2, 1)
    assert (writable.state(), read_only.state()) == (CK.S_RW_PUBLIC_SESSION, CK.S_RO_PUBLIC_SESSION)
    assert rv_of(writable.logout) == CK.R_USER_NOT_LOGGED_IN
    assert rv_of(writable.login, PIN, CK.U_SO) == CK.R_SESSION_READ_ONLY_EXISTS
    assert rv_of(writable.login, PIN, CK.U_CONTEXT_SPECIFIC) == CK.R_OPERATION_NOT_INITIALIZED
    assert rv_of(writable.login, PIN, 7) == CK.R_USER_TYPE_INVALID
    assert rv_of(read_only.set_pin, PIN, "654321") == CK.R_SESSION_READ_ONLY
    read_only.login()
    assert (writable.state(), read_only.state()) == (CK.S_RW_USER_FUNCTIONS, CK.S_RO_USER_FUNCTIONS)
    assert rv_of(writable.login) == CK.R_USER_ALREADY_LOGGED_IN
    assert rv_of(writable.login, PIN, CK.U_SO) == CK.R_USER_ANOTHER_ALREADY_LOGGED_IN
    assert read_only.C_CloseSession() == CK.R_OK and writable.state() == CK.S_RW_USER_FUNCTIONS
    assert rv_of(read_only.state) == CK.R_SESSION_HANDLE_INVALID
    writable.logout()
    assert writable.login(PIN, CK.U_SO).state() == CK.S_RW_SO_FUNCTIONS
    assert writable.act("SET_TIMEOUT", 60) == "60"
    assert rv_of(p11.open, 0, READ_ONLY) == CK.R_SESSION_READ_WRITE_SO_EXISTS
    assert rv_of(p11.open, 0, 0) == CK.R_SESSION_PARALLEL_NOT_SUPPORTED
    assert writable.C_CloseSession() == CK.R_OK and p11.open().state() == CK.S_RW_PUBLIC_SESSION


def test_a_length_query_or_short_buffer_performs_nothing(card, session):
    output, room = ctypes.create_string_buffer(64), c_ulong()
    assert session.sign_init("WALLET_LOAD") == CK.R_OK
    assert session.sign_init("WALLET_PAY") == CK.R_OPERATION_ACTIVE
    assert session.C_Sign(b"5", 1, None, byref(room)) == CK.R_OK
    needed, room.value = room.value, 0
    assert session.C_Sign(b"5", 1, output, byref(room)) == CK.R_BUFFER_TOO_SMALL
    assert (room.value, card["balance"]) == (needed, "0")
    assert session.C_Sign(b"5", 1, output, byref(room)) == CK.R_OK
    assert (room.value, output.value, card["balance"]) == (1, b"5", "5")
    assert session.C_Sign(b"5", 1, output, byref(room)) == CK.R_OPERATION_NOT_INITIALIZED


def test_parts_never_act_and_repeat_a_failure_once(card, session):
    assert rv_of(session.act, "WALLET_PAY", 5) == CK.R_T104_INSUFFICIENT_FUNDS
    for expected in (CK.R_T104_INSUFFICIENT_FUNDS, CK.R_FUNCTION_NOT_SUPPORTED):
        assert session.sign_init("WALLET_PAY") == CK.R_OK
        assert session.C_SignUpdate(b"5", 1) == expected
    assert session.C_SignFinal(None, byref(c_ulong())) == CK.R_OPERATION_NOT_INITIALIZED
    assert card["balance"] == "0"


def test_bad_keys_and_mechanisms(p11, session):
    info = (c_ulong * 3)()
    assert session.sign_init("PAIR", PUBLIC_KEY) == CK.R_KEY_FUNCTION_NOT_PERMITTED
    assert session.sign_init("PAIR", 99) == CK.R_KEY_HANDLE_INVALID
    assert session.C_SignInit(byref(Mechanism(CK.M_ECDSA)), PRIVATE_KEY) == CK.R_MECHANISM_INVALID
    assert session.C_SignInit(byref(Mechanism(CK.M_T104_PAIR, 1, 1)), PRIVATE_KEY) == \
        CK.R_MECHANISM_PARAM_INVALID
    assert p11.C_GetMechanismInfo(0, CK.M_ECDSA, info) == CK.R_MECHANISM_INVALID
    count = c_ulong(1)
    assert (p11.C_GetMechanismList(0, info, byref(count)), count.value) == \
        (CK.R_BUFFER_TOO_SMALL, 16)


def test_null_pointers(p11, session):
    calls = [p11.C_GetInfo(None), p11.C_GetSlotList(0, None, None), p11.C_GetSlotInfo(0, None),
             p11.C_GetTokenInfo(0, None), p11.C_GetMechanismList(0, None, None),
             p11.C_GetMechanismInfo(0, CK.M_T104_PAIR, None), p11.C_GetFunctionList(None),
             p11.C_OpenSession(0, READ_ONLY, None, None, None),
             p11.C_WaitForSlotEvent(1, None, None),
             p11.C_Finalize(b"reserved"), session.C_GetSessionInfo(None),
             session.C_Login(CK.U_USER, None, 0), session.C_SetPIN(None, 0, None, 0),
             session.C_GetAttributeValue(PUBLIC_KEY, None, 1),
             session.C_GetObjectSize(PUBLIC_KEY, None),
             session.C_FindObjectsInit(None, 1), session.C_FindObjects(None, 1, None),
             session.C_SignInit(None, PRIVATE_KEY),
             session.sign_init("PAIR") or session.C_Sign(None, 1, None, None)]
    assert calls == [CK.R_ARGUMENTS_BAD] * len(calls)


def test_what_does_not_apply(p11, session):
    named = {"C_SeedRandom": CK.R_RANDOM_NO_RNG, "C_GenerateRandom": CK.R_RANDOM_NO_RNG,
             "C_GetFunctionStatus": CK.R_FUNCTION_NOT_PARALLEL,
             "C_CancelFunction": CK.R_FUNCTION_NOT_PARALLEL, "C_CopyObject": CK.R_ACTION_PROHIBITED,
             "C_DestroyObject": CK.R_ACTION_PROHIBITED,
             "C_SetAttributeValue": CK.R_ACTION_PROHIBITED}
    parts = ("InitToken", "InitPIN", "OperationState", "Create", "ncrypt", "ecrypt", "Digest",
             "Recover", "Verify", "Key")
    unsupported = [name for name in FUNCTIONS if any(part in name for part in parts)]
    assert len(unsupported) == 35
    for name in [*named, *unsupported]:
        assert getattr(session, name)(PUBLIC_KEY, *[None] * 6) == \
            named.get(name, CK.R_FUNCTION_NOT_SUPPORTED), name
    assert p11.open(flags=READ_ONLY).C_DestroyObject(PUBLIC_KEY) == CK.R_SESSION_READ_ONLY
    size = c_ulong()
    assert (session.C_GetObjectSize(PUBLIC_KEY, byref(size)), size.value) == \
        (CK.R_OK, CK.UNAVAILABLE)


def test_nothing_works_before_initialisation(module):
    for name in set(FUNCTIONS) - {"C_Initialize", "C_GetFunctionList"}:
        assert getattr(module, name)(*[None] * 8) == CK.R_CRYPTOKI_NOT_INITIALIZED, name
