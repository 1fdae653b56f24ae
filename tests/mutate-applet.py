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
    ("point1", "Ledger", "Require.rule(till == ISSUER);", ""),
    ("point1", "Sale", "hmac.requireTag(buffer, DATA, Ledger.ORDER_SIZE);", ""),
    ("point1", "Hmac", "i < TAG_SIZE", "i < TAG_SIZE - 1"),
    ("point1", "Ledger", "kind >= LOAD &&", ""),
    ("point1", "Ledger", "&& kind <= REFUND", ""),
    ("point1", "Ledger", "amount > 0 &&", ""),
    ("point1", "Ledger", "&& amount <= MAX_AMOUNT", ""),
    ("point1", "Ledger", "balance + amount <= Bytes.getInt(terms, TERMS_CEILING)", "true"),
    ("point1", "Ledger", "amount <= Bytes.getInt(terms, TERMS_LIMIT)", "true"),
    ("point1", "Ledger", "Require.rule(amount <= balance);", ""),
    ("point1", "Ledger", "Require.rule(undoesPayment);", ""),
    ("point1", "Ledger", "&& lastReceipts[last] == PAYMENT", ""),
    ("point1", "Ledger", "Require.rule(amount == ", "Require.rule(true || amount == "),
    ("point1", "Ledger", "Require.rule(balance + amount <= MAX_AMOUNT);", ""),
    ("point1", "Issuing", "Require.state(!ledger.isSealed());", ""),
    ("point1", "Issuing", "keysPut[0]); end();", "keysPut[0]);"),
    ("point1", "Issuing", "keysPut[0] = 0;", ""),
    ("point1", "Sale", "Require.state(ledger.isSealed());", ""),
    ("point1", "Ledger", "&& keysPut == (short) (tills + 2)", ""),
    ("point2", "Sale", "hmac.add(session, (short) 0, SESSION_SIZE);",
     "hmac.add(session, GREETING_SIZE, NONCE_SIZE);"),
    ("point2", "Sale", "hmac.add(buffer, DATA, GREETING_SIZE);", ""),
    ("point2", "Sale", "hmac.add(skip);", ""),
    ("point2", "Sale", "startTag(LABEL_COMMITTED);", "startTag(LABEL_COMMIT);"),
    ("point2", "Sale", "startTag(LABEL_DISPLAYED);", "startTag(LABEL_DISPLAY);"),
    ("point2", "Hmac", "Require.tag(difference == 0);", ""),
    ("point3", "Keys", "startTag((short) (till + 1), label);", "startTag((short) 1, label);"),
    ("point3", "Ledger", "till >= 0 &&", ""),
    ("point3", "Ledger", "&& till <= terms[TERMS_TILLS]", ""),
    ("point3", "Ledger", "Require.rule(!isRevoked(till));", ""),
    ("point3", "Sale", "Require.rule(!ledger.isRevoked(till));", ""),
    ("point3", "Ledger", "till != ISSUER &&", ""),
    ("point3", "Ledger", "in[(short) (at + i)] |= revoked[i];", ""),
    ("point3", "Ledger", "lastLoad = amount; revoke(in, (short) (order + ORDER_REVOKED)); }",
     "lastLoad = amount; } revoke(in, (short) (order + ORDER_REVOKED));"),
    ("point4", "Ledger", "sameSale && !undoesPayment", "false"),
    ("point4", "Ledger", "lastReceipts[last] != NONE &&", ""),
    ("point4", "Ledger", "(short) (till * RECEIPT_SIZE)", "0"),
    ("point4", "Sale", "random.generateData(session, GREETING_SIZE, NONCE_SIZE);", ""),
    ("point4", "Purse", "case BEGIN: sale.end();", "case BEGIN:"),
    ("point4", "Purse", "Require.state(begun); return sale.commit", "return sale.commit"),
    ("point4", "Sale", "begun[0] = false;", ""),
    ("point5", "Ledger", "JCSystem.beginTransaction(); counter = newCounter;",
     "counter = newCounter; JCSystem.beginTransaction();"),
    ("point5", "Ledger", "JCSystem.beginTransaction(); counter = newCounter; balance = newBalance;",
     "balance = newBalance; JCSystem.beginTransaction(); counter = newCounter;"),
    ("point5", "Ledger", "mirrored = false; JCSystem.commitTransaction();",
     "JCSystem.commitTransaction(); mirrored = false;"),
    ("point5", "Ledger", "JCSystem.commitTransaction();", ""),
    ("point5", "Ledger", "arrayCopy(draft, (short) 0, lastReceipts",
     "arrayCopyNonAtomic(draft, (short) 0, lastReceipts"),
    ("point5", "Ledger", "arrayCopy(in, at, revoked", "arrayCopyNonAtomic(in, at, revoked"),
    ("point5", "Ledger", "arrayCopy(in, at, terms", "arrayCopyNonAtomic(in, at, terms"),
    ("point5", "Purse", "if (!allocated) {", "if (!allocated) { allocated = true;"),
    ("point5", "Purse", "ledger.mirror(screen, buffer);", ""),
    ("point5", "Screen", "TICKET) == 1; } catch (RuntimeException failure) { return failed();",
     "TICKET) == 1; } catch (RuntimeException failure) { throw failure;"),
    ("point5", "Screen", "JCSystem.abortTransaction();", ""),
    ("point5", "Screen", "buffer, TICKET) == 1;", "buffer, TICKET) != 0;"),
    ("point5", "Screen", "api.destroyAOCContainer(); Util", "Util"),
    ("point6", "Ledger", "keys.startAuditTag(LABEL_RECEIPT);",
     "keys.startTillTag(till, LABEL_RECEIPT);"),
    ("point6", "Ledger", "hmac.appendTag(draft, (short) 0, RECEIPT_TAG);", ""),
    ("point6", "Ledger", "counter = newCounter;", ""),
    ("point6", "Ledger", "Require.rule(counter < MAX_COUNTER);", ""),
    ("point6", "Ledger", "&& age < RING", ""),
    ("point6", "Ledger", "&& age < counter", ""),
    ("point7", "Sale", "random.generateData(session, GREETING_SIZE, NONCE_SIZE);", ""),
    ("point7", "Purse", "Require.state(begun); return sale.display", "return sale.display"),
    ("point7", "Issuing", "pair.genKeyPair();",
     "if (!pair.getPrivate().isInitialized()) { pair.genKeyPair(); }"),
    ("point7", "Issuing", "Require.value(buffer[DATA] == UNCOMPRESSED);", ""),
    ("point7", "Issuing", "Require.value(false);", ""),
    ("point7", "Issuing", "Require.state(cipherKey.isInitialized());", ""),
    ("point7", "Issuing", "hmac.requireTag(buffer, DATA, length);", ""),
    ("point7", "Issuing", "hmac.requireTag(buffer, DATA, Ledger.TERMS_SIZE);", ""),
    ("point7", "Issuing", "Require.value(Bytes.p1(buffer) == keysPut[0]);", ""),
    ("form", "Issuing", "<= Keys.CAPACITY", "> 0"),
    ("form", "Ledger", "tills > 0 &&", ""),
    ("form", "Purse", "&& length <= Issuing.MAX_PUT", ""),
    ("form", "Purse", "&& length <= Screen.MAX_DIGITS", ""),
    ("screen", "Sale", "digits <= MAX_TILL_DIGITS", "true"),
    ("screen", "Sale", "hmac.requireTag(buffer, DATA, digits);", ""),
    ("screen", "Sale", "buffer[at] >= Screen.ZERO &&", ""),
    ("screen", "Screen", "if (logIn(api, buffer)) { return true; }", ""),
    ("screen", "Screen", "random.generateData(buffer, (short) 0, SECRET_SIZE);", ""),
    ("screen", "Purse", "Screen.unregister();", ""),
    # These show that the harness is as strict as a card.
    ("screen", "Screen", "SECRET_OF_BYTES, buffer,", "SECRET_OF_BYTES, secret,"),
    ("screen", "Ledger", "if (isSealed() && !mirrored",
     "JCSystem.beginTransaction(); if (isSealed() && !mirrored"),
    ("platform", "Purse", "if (!allocated) {", "new Hmac(); if (!allocated) {"),
    ("platform", "Issuing", "Bytes.inRam(MAX_PUT)", "Bytes.inRam((short) 500)"),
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
