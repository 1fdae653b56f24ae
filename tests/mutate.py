"""Takes each safety rule out of a copy of the driver in turn, and expects some test to fail."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parents[1]
TESTS: str = "test_login or test_wallet or test_pairing or test_secrets or test_published"
TESTS += " or test_rejected or test_readers or test_settle"

# Rule, file, code, and what takes its place.
MUTANTS: list[tuple[str, str, str, str]] = [
    ("1: the tries are read first", "admin/login.c",
     "if ((error = admin_read_tries(admin)) != T104_OK) return error; return admin->tries == 0",
     "error = admin->tries_known ? channel_need(admin->link) : admin_read_tries(admin);"
     " if (error != T104_OK) return error; return admin->tries == 0"),
    ("1: no resend after an odd answer", "admin/login.c",
     "(sw == SW_PARAMETERS || sw == SW_ROLE);", "sw != SW_OK;"),
    ("1: no resend on 6Cxx", "../reader/opensc.c", "SC_APDU_FLAGS_NO_RETRY_WL |", ""),
    ("7: no raw resend on 6Cxx", "opensc/hooks.c", "!raw_is_plain_read(apdu)", "false"),
    ("2: an impossible PIN", "admin/login.c", "(error = t104_check_pin(pin)) != T104_OK", "false"),
    ("2: a rejected PIN", "admin/login.c", "rejected_note(&admin->link->identity, pin);", ""),
    ("3: the last try", "admin/login.c", "admin->tries == 1 &&", "false &&"),
    ("4: logging in again", "admin/login.c", "kept != NULL && !kept->locked", "true"),
    ("4: only with the tries unchanged", "admin/login.c",
     "|| admin->tries != admin->login.tries", ""),
    ("4: only to the same key", "link/identify.c",
     "return error != T104_OK ? error : link_lose_contact(link, T104_ERR_REMOVED);",
     "link->identity = other; return error;"),
    ("4: logout wipes the PIN", "admin/logout.c", "secret_free(&admin->login.pin);", ""),
    ("5: WHOAMI confirms a login", "admin/login.c", "said_yes && role_confirms(admin)", "said_yes"),
    ("5: wrong only if the tries fell", "admin/login.c",
     "error == T104_OK && admin->tries < tries_before",
     "error == T104_OK && !admin_login_on_channel(admin)"),
    ("5: a setting reads back", "admin/manage.c", "now == timeout ?", "true ?"),
    ("5: the new PIN logs in", "admin/pin-change.c", "if (!answer.authentic)", "if (false)"),
    ("5: a bare logout proves nothing", "admin/logout.c",
     "return T104_ERR_NOT_APPLIED;", "return T104_OK;"),
    ("6: a read is tried once more", "link/channel.c", "attempt < 2", "attempt < 1"),
    ("6: logout before leaving", "api/admin.c",
     "(void)end_login(device, false);", "admin_forget_login(&device->admin);"),
    ("7: the second reading decides", "wallet/vendor/transfer.c",
     "return error == T104_ERR_NOT_APPLIED && cause != T104_OK ? cause : error;", "return cause;"),
    ("7: unknown is not failure", "wallet/vendor/transfer.c",
     "T104_OK : T104_ERR_OUTCOME_UNKNOWN;", "T104_OK : T104_ERR_NOT_APPLIED;"),
    ("7: the entry's time must fit", "wallet/vendor/settle.c", "event->minute == ours;", "true;"),
    ("7: a wiped log decides nothing", "wallet/vendor/settle.c", "wipe == WIPE_SINCE", "false"),
    ("7: nor one wiped in our minute", "wallet/vendor/settle.c", "wipe == WIPE_IN_OUR_MINUTE", "false"),
    ("8: the code must match", "admin/pairing.c",
     "typed != codes.plain && typed != codes.manager", "false"),
    ("8: a wrong code ends the channel", "admin/pairing.c", "link_drop_channel(link);", ""),
    ("9: only paired cards get a PIN", "admin/pairing.c",
     "return T104_ERR_NOT_PAIRED;", "return T104_OK;"),
    ("10: no grant beyond container 0", "admin/access.c", "index > 0 &&", "false &&"),
    ("10: nor a raw one", "opensc/raw.c", "apdu->p1 == UPDATE_WALLET_ACCESS", "false"),
]


def check(copy: Path) -> str:
    """The name of a test that fails, or nothing."""
    result = subprocess.run([copy / "scripts/check", "-x", "-k", TESTS], capture_output=True,
                            text=True, check=False)
    if not re.search(r"^\d+ passed, \d+ failed$", result.stdout, re.M):
        sys.exit(result.stdout + result.stderr)
    failed = re.search(r"^(?:FAILED|ERROR) tests/system/(\S+)", result.stdout, re.M)
    return failed[1] if failed else ""


def main() -> int:
    survivors = 0
    with tempfile.TemporaryDirectory() as directory:
        copy = Path(directory) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build"), symlinks=True)
        if check(copy):
            sys.exit("the tests fail before any rule is taken out")
        for rule, name, code, replacement in MUTANTS:
            path = copy / "src/card-t104" / name
            original = path.read_text()
            pattern = r"\s+".join(map(re.escape, code.split()))
            mutated, count = re.subn(pattern, replacement, original)
            if count != 1:
                sys.exit(f"rule {rule}: its code stands {count} times in {name}")
            path.write_text(mutated)
            failed = check(copy)
            path.write_text(original)
            print(f"Rule {rule}: {failed or 'NO TEST FAILED'}", flush=True)
            survivors += not failed
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main())
