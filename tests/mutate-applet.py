# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Takes each guard out of a copy of the applet in turn, and expects a test of its point to fail.

Arguments narrow it to some headings, as in: python3 tests/mutate-applet.py point4 screen
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parents[1]
TESTS: Path = ROOT / "tests/system/applet/test_applet.py"

# The heading of the tests, the class, the code, and what takes its place.
MUTANTS: list[tuple[str, str, str, str]] = [
    ("point1", "Ledger", "Require.rule(till <= Terms.ISSUER);", ""),
    ("point1", "Receipts", "|| kind >= CASH_OUT", "|| kind == CASH_OUT"),
    ("point1", "Receipts", "|| kind >= CASH_OUT", "|| kind == LOAD_REFUND"),
    ("point1", "Sale", "hmac.requireTag(buffer, DATA, Ledger.ORDER_SIZE);", ""),
    ("point1", "Hmac", "i < TAG_SIZE", "i < TAG_SIZE - 2"),
    ("point1", "Ledger", "kind >= Receipts.LOAD &&", ""),
    ("point1", "Ledger", "&& kind <= Receipts.LOAD_REFUND", ""),
    ("point1", "Terms", "amount > 0 &&", ""),
    ("point1", "Terms", "&& amount <= MAX_AMOUNT", ""),
    ("point1", "Ledger", "balance + amount <= terms.ceiling()", "true"),
    ("point1", "Ledger", "amount <= terms.limit()", "true"),
    ("point1", "Ledger", "kind != Receipts.PAYMENT ||", ""),
    ("point1", "Ledger", "Require.rule(amount <= balance);", ""),
    ("point1", "Ledger", "Require.rule(amount <= takingsOf(place));", ""),
    ("point1", "Ledger", "addTakings(place, -amount);", ""),
    ("point1", "Ledger", "sum < Terms.MAX_AMOUNT ?", "true ?"),
    ("point1", "Ledger", "&& last == Receipts.PAYMENT", ""),
    ("point1", "Ledger", "Require.rule(balance + amount <= Terms.MAX_AMOUNT);", ""),
    ("point1", "Issuing", "Require.state(!terms.isSealed());", ""),
    ("point1", "Issuing", "keysPut[0]); end();", "keysPut[0]);"),
    ("point1", "Issuing", "keysPut[0] = 0;", ""),
    ("point1", "Sale", "Require.state(terms.isSealed());", ""),
    ("point1", "Terms", "&& keysPut == (short) (tills + desks + 2)", ""),
    ("point1", "Terms", "&& desks >= 0", ""),
    ("point2", "Sale", "hmac.add(session, (short) 0, S_SIZE);",
     "hmac.add(session, GREETING_SIZE, NONCE_SIZE);"),
    ("point2", "Sale", "hmac.add(session, NAMED_SALE, Receipts.SALE_SIZE);", ""),
    ("point2", "Sale", "hmac.add(buffer, DATA, GREETING_SIZE);", ""),
    ("point2", "Sale", "hmac.add(skip);", ""),
    ("point2", "Sale", "startTag(LABEL_COMMITTED);", "startTag(LABEL_COMMIT);"),
    ("point2", "Sale", "startTag(LABEL_DISPLAYED);", "startTag(LABEL_DISPLAY);"),
    ("point2", "Hmac", "Require.tag(difference == 0);", ""),
    ("point3", "Keys", "startTag((short) (place + 1), label);", "startTag((short) 1, label);"),
    ("point3", "Terms", "Require.till(till <= terms[TILLS]);", ""),
    ("point3", "Terms", "desk > 0 &&", ""),
    ("point3", "Terms", "&& desk <= terms[DESKS]", ""),
    ("point3", "Terms", "(terms[TILLS] + desk);", "(terms[TILLS] + 1);"),
    ("point3", "Ledger", "Require.rule(!terms.isRevoked(till));", ""),
    ("point3", "Sale", "Require.rule(!terms.isRevoked(till));", ""),
    ("point3", "Terms", "till != ISSUER &&", ""),
    ("point3", "Terms", "till != ISSUER &&", "till > ISSUER &&"),
    ("point3", "Terms", "in[(short) (at + i)] |= revoked[i];", ""),
    ("point3", "Ledger", "terms.revoke(in, (short) (order + ORDER_REVOKED)); }",
     "} terms.revoke(in, (short) (order + ORDER_REVOKED));"),
    ("point4", "Ledger", "last != Receipts.NONE &&", "false &&"),
    ("point4", "Ledger", "&& last == Receipts.LOAD;", ";"),
    ("point4", "Ledger", "if (kind != Receipts.LOAD_REFUND &&", "if (false &&"),
    ("point4", "Receipts", "age < RING; age++) { if", "age < 1; age++) { if"),
    ("point4", "Receipts", "place <= lastPlace", "place < lastPlace"),
    ("point4", "Receipts", "isForDesks(lastKindOf(place, in, sale))",
     "lastKindOf(place, in, sale) != NONE"),
    ("point4", "Receipts", "lasts, (short) (place * SIZE), SIZE);", "lasts, (short) 0, SIZE);"),
    ("point4", "Sale", "random.generateData(session, GREETING_SIZE, NONCE_SIZE);", ""),
    ("point4", "Purse", "case BEGIN: sale.end();", "case BEGIN:"),
    ("point4", "Purse", "Require.state(begun); return sale.commit", "return sale.commit"),
    ("point4", "Sale", "session[BEGUN] = 0;", ""),
    ("point5", "Ledger", "JCSystem.beginTransaction(); balance = newBalance;",
     "balance = newBalance; JCSystem.beginTransaction();"),
    ("point5", "Ledger", "addTakings(place, amount);",
     "JCSystem.commitTransaction(); JCSystem.beginTransaction(); addTakings(place, amount);"),
    ("point5", "Ledger", "mirrored = false; JCSystem.commitTransaction();",
     "JCSystem.commitTransaction(); mirrored = false;"),
    ("point5", "Ledger", "JCSystem.commitTransaction();", ""),
    ("point5", "Receipts", "arrayCopy(receipt, (short) 0, lasts",
     "arrayCopyNonAtomic(receipt, (short) 0, lasts"),
    ("point5", "Terms", "arrayCopy(in, at, revoked", "arrayCopyNonAtomic(in, at, revoked"),
    ("point5", "Terms", "arrayCopy(in, at, terms", "arrayCopyNonAtomic(in, at, terms"),
    ("point5", "Parts", "byte step = STEP_RANDOM;", "byte step = STEP_RANDOM; ready = true;"),
    ("point5", "Purse", "parts.ledger.mirror(parts.screen, buffer);", ""),
    ("point5", "Screen", "TICKET) == 1; } catch (RuntimeException failure) { return failed();",
     "TICKET) == 1; } catch (RuntimeException failure) { throw failure;"),
    ("point5", "Screen", "JCSystem.abortTransaction();", ""),
    ("point5", "Screen", "buffer, TICKET) == 1;", "buffer, TICKET) != 0;"),
    ("point5", "Screen", "api.destroyAOCContainer(); Util", "Util"),
    ("point6", "Ledger", "keys.startAuditTag(LABEL_RECEIPT);",
     "keys.startTillTag(answer[Receipts.TILL], LABEL_RECEIPT);"),
    ("point6", "Ledger", "hmac.appendTag(answer, (short) 0, Receipts.TAG);", ""),
    ("point6", "Ledger", "terms.writeLife(answer, Receipts.LIFE);", ""),
    ("point6", "Receipts", "counter++;", ""),
    ("point6", "Receipts", "kind == CASH_OUT ? MAX_COUNTER :", "kind == CASH_OUT ? 0x10000 :"),
    ("point6", "Receipts", ": MAX_COUNTER - 1", ": MAX_COUNTER"),
    ("point6", "Receipts", "&& age < RING", ""),
    ("point6", "Receipts", "&& age < counter", ""),
    ("point7", "Sale", "random.generateData(session, GREETING_SIZE, NONCE_SIZE);", ""),
    ("point7", "Purse", "Require.state(begun); return sale.display", "return sale.display"),
    ("point7", "Issuing", "pair.genKeyPair();",
     "if (!pair.getPrivate().isInitialized()) { pair.genKeyPair(); }"),
    ("point7", "Issuing", "Require.value(buffer[DATA] == UNCOMPRESSED);", ""),
    ("point7", "Issuing", "Require.value(false);", ""),
    ("point7", "Issuing", "Require.state(cipherKey.isInitialized());", ""),
    ("point7", "Issuing", "hmac.requireTag(buffer, DATA, length);", ""),
    ("point7", "Issuing", "hmac.requireTag(buffer, DATA, Terms.SIZE);", ""),
    ("point7", "Issuing", "Require.value(Bytes.p1(buffer) == keysPut[0]);", ""),
    ("form", "Issuing", "<= Keys.CAPACITY", "> 0"),
    ("form", "Terms", "tills > 0 &&", ""),
    ("form", "Terms", "Require.value(in[(short) (at + LIFE)] < 0);", ""),
    ("form", "Purse", "&& length <= Issuing.MAX_PUT", ""),
    ("form", "Purse", "&& length <= Screen.MAX_DIGITS", ""),
    ("screen", "Sale", "digits <= MAX_TILL_DIGITS", "true"),
    ("screen", "Sale", "hmac.requireTag(buffer, DATA, digits);", ""),
    ("screen", "Sale", "buffer[at] >= Screen.ZERO &&", ""),
    ("screen", "Screen", "if (logIn(api, buffer)) { return REGISTERED; }", ""),
    ("screen", "Screen", "random.generateData(buffer, (short) 0, SECRET_SIZE);", ""),
    ("screen", "Purse", "Screen.unregister();", ""),
    ("screen", "Ledger", "mirrored = shown;", ""),
    ("platform", "Ledger", "shown != mirrored", "true"),
    # These show that the harness is as strict as a card.
    ("screen", "Screen", "SECRET_OF_BYTES, buffer,", "SECRET_OF_BYTES, secret,"),
    ("screen", "Ledger", "if (!mirrored", "JCSystem.beginTransaction(); if (!mirrored"),
    ("platform", "Purse", "parts.issuing.end();", "new Terms(); parts.issuing.end();"),
    ("platform", "Bytes", "made != null ? made : new", "new"),
    ("platform", "Parts", "if (publicKey == null)", "if (true)"),
    ("platform", "Parts", "pair.genKeyPair();", ""),
    ("platform", "Issuing", "(secret, MAX_PUT)", "(secret, (short) 500)"),
    ("platform", "T104OpenAPI",
     "short getAOCInfo(byte[] out, short offset); short getCardInfo(byte[] out, short offset);",
     "short getCardInfo(byte[] out, short offset); short getAOCInfo(byte[] out, short offset);"),
]


def check(source: Path, heading: str) -> str:
    """The name of a test that fails, or nothing."""
    result = subprocess.run(["/usr/bin/python3", "-B", "-m", "pytest", "-q", "-x", "--tb=short",
                             "-p", "no:cacheprovider", TESTS, "-k", f"test_{heading}"],
                            env={**os.environ, "PURSE_SOURCE": str(source)}, capture_output=True,
                            text=True, check=False)
    if result.returncode not in (0, 1) or "CalledProcessError" in result.stdout:
        sys.exit(result.stdout + result.stderr)
    failed = re.search(r"^(?:FAILED|ERROR) \S+::(\w+)", result.stdout, re.M)
    return failed[1] if failed else ""


def main(headings: list[str]) -> int:
    mutants = [mutant for mutant in MUTANTS if not headings or mutant[0] in headings]
    caught = 0
    with tempfile.TemporaryDirectory() as directory:
        copy = Path(directory) / "applet"
        shutil.copytree(ROOT / "applet", copy)
        if check(copy, ""):
            sys.exit("the tests fail before any guard is taken out")
        for heading, name, code, replacement in mutants:
            path, = copy.glob(f"*/{name}.java")
            original = path.read_text()
            pattern = r"\s+".join(map(re.escape, code.split()))
            mutated, count = re.subn(pattern, replacement, original)
            if count != 1:
                sys.exit(f"'{code}' stands {count} times in {name}")
            path.write_text(mutated)
            failed = check(copy, heading)
            path.write_text(original)
            print(f"{heading}, {name}, {code}\n    {failed or 'NO TEST FAILED'}", flush=True)
            caught += bool(failed)
    print(f"{caught} of {len(mutants)} caught")
    return int(caught < len(mutants) or not mutants)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
