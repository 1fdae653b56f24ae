# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Takes each safety rule out of a copy of the source in turn, and expects some test to fail.

An argument picks the mutants whose name contains it, such as "Rule 7" or "Point".
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT: Path = Path(__file__).resolve().parents[1]
TESTS: str = "test_login or test_vendor or test_pairing or test_secrets or test_published"
TESTS += " or test_rejected or test_exchange or test_lasting"

# Rule, file, code, and what takes its place.
RULES: list[tuple[str, str, str, str]] = [
    ("1: the tries are read first", "card-t104/admin/login.c",
     "if ((error = admin_read_tries(admin)) != T104_OK) return error; return admin->tries == 0",
     "error = admin->tries_known ? channel_need(admin->link) : admin_read_tries(admin);"
     " if (error != T104_OK) return error; return admin->tries == 0"),
    ("1: no resend after an odd answer", "card-t104/admin/login.c",
     "(sw == SW_PARAMETERS || sw == SW_ROLE);", "sw != SW_OK;"),
    ("1: no resend on 6Cxx", "reader/opensc.c", "SC_APDU_FLAGS_NO_RETRY_WL |", ""),
    ("7: no raw resend on 6Cxx", "card-t104/opensc/hooks.c", "!raw_is_plain_read(apdu)", "false"),
    ("2: an impossible PIN", "card-t104/admin/login.c", "(error = t104_check_pin(pin)) != T104_OK",
     "false"),
    ("2: a rejected PIN", "card-t104/admin/login.c",
     "rejected_note(&admin->link->identity, pin, tries_before);",
     "(void)0;"),
    ("2: a PIN is noted before it is sent", "card-t104/admin/login.c",
     "rejected_note(&admin->link->identity, pin, admin->tries);", "(void)0;"),
    ("2: unless the tries show that it never arrived", "card-t104/admin/rejected.c",
     "tries >= list.mark", "false"),
    ("6: a lasting login is ended", "card-t104/api/device.c",
     "return admin_send_logout(&device->admin, false);", "return T104_OK;"),
    ("3: the last try", "card-t104/admin/login.c", "admin->tries == 1 &&", "false &&"),
    ("4: logging in again", "card-t104/admin/login.c", "kept != NULL && !kept->locked", "true"),
    ("4: only with the tries unchanged", "card-t104/admin/login.c",
     "|| admin->tries != admin->login.tries", ""),
    ("4: only to the same key", "card-t104/link/identify.c",
     "return error != T104_OK ? error : link_lose_contact(link, T104_ERR_REMOVED);",
     "link->identity = other; return error;"),
    ("4: logout wipes the PIN", "card-t104/admin/logout.c", "secret_free(&admin->login.pin);", ""),
    ("5: WHOAMI confirms a login", "card-t104/admin/login.c", "said_yes && role_confirms(admin)",
     "said_yes"),
    ("5: wrong only if the tries fell", "card-t104/admin/login.c",
     "error == T104_OK && admin->tries < tries_before",
     "error == T104_OK && !admin_login_on_channel(admin)"),
    ("5: a setting reads back", "card-t104/admin/manage.c", "now == timeout ?", "true ?"),
    ("5: the new PIN logs in", "card-t104/admin/pin-change.c", "if (!answer.authentic)",
     "if (false)"),
    ("5: a bare logout proves nothing", "card-t104/admin/logout.c",
     "return T104_ERR_NOT_APPLIED;", "return T104_OK;"),
    ("6: a read is tried once more", "card-t104/link/channel.c", "attempt < 2", "attempt < 1"),
    ("6: logout before leaving", "card-t104/api/admin.c",
     "(void)end_login(device, false);", "admin_forget_login(&device->admin);"),
    ("7: the second reading decides", "wallet/vendor/transfer.c",
     "return error == T104_ERR_NOT_APPLIED && cause != T104_OK ? cause : error;", "return cause;"),
    ("7: unknown is not failure", "wallet/vendor/transfer.c",
     "T104_OK : T104_ERR_OUTCOME_UNKNOWN;", "T104_OK : T104_ERR_NOT_APPLIED;"),
    ("7: the entry's time must fit", "wallet/vendor/settle.c", "event->minute == ours;", "true;"),
    ("7: a wiped log decides nothing", "wallet/vendor/settle.c", "wipe == WIPE_SINCE", "false"),
    ("7: nor one wiped in our minute", "wallet/vendor/settle.c",
     "wipe == WIPE_IN_OUR_MINUTE", "false"),
    ("8: the code must match", "card-t104/admin/pairing.c",
     "typed != codes.plain && typed != codes.manager", "false"),
    ("8: a wrong code ends the channel", "card-t104/admin/pairing.c", "link_drop_channel(link);",
     ""),
    ("9: only paired cards get a PIN", "card-t104/admin/pairing.c",
     "return T104_ERR_NOT_PAIRED;", "return T104_OK;"),
    ("10: no grant beyond container 0", "card-t104/admin/access.c", "index > 0 &&", "false &&"),
    ("10: nor a raw one", "card-t104/opensc/raw.c", "apdu->p1 == UPDATE_WALLET_ACCESS", "false"),
]

# The same for the seven points of the purse: in the driver, and in the virtual card's model.
POINTS: list[tuple[str, str, str, str]] = [
    ("1: a till sends no load", "wallet/purse/transfer.c",
     "!t104_handles_cash(keys->till)", "false"),
    ("1: nor a refund of another sale", "wallet/purse/transfer.c",
     "!is_original(original, transfer) ||", ""),
    ("1: nor of more than its takings", "wallet/purse/transfer.c",
     "transfer->amount > standing->takings", "false"),
    ("1: a load carries the revoked tills", "wallet/purse/keys.c",
     "keys->revoked[bit / 8] |= (uint8_t)(0x80U >> bit % 8);", ""),
    ("1: also a desk's load", "wallet/purse/keys.c",
     "memcpy(keys->revoked, issuer->revoked, sizeof(keys->revoked));", ""),
    ("1: the card lets no till handle cash", "sim/cards/purse-money.c",
     "order->till == ISSUER ||", "true ||"),
    ("1: the card checks COMMIT's tag", "sim/cards/purse-sale.c",
     "&body)) return ISO_SECURITY;", "&body)) (void)0;"),
    ("1: the card refunds only a till's takings", "sim/cards/purse-money.c",
     "order->amount <= purse->tills[order->till].takings", "true"),
    ("1: and only once", "sim/cards/purse-money.c", "*takings -= order->amount;", "(void)0;"),
    ("1: the card stays sealed", "sim/cards/purse.c", "return !purse->sealed;", "return true;"),
    ("1: the card refuses a revoked till", "sim/cards/purse-money.c",
     "!purse->tills[order->till].revoked &&", "purse != NULL &&"),
    ("2: BEGIN's answer has a tag", "wallet/purse/session.c",
     "return T104_ERR_NOT_GENUINE; return purse_decode_standing",
     "body.left -= TAG_LEN; return purse_decode_standing"),
    ("2: over a fresh nonce", "wallet/purse/session.c",
     "!crypto_random(nonce, sizeof(nonce))", "!memset(nonce, 0, sizeof(nonce))"),
    ("2: COMMIT's answer has a tag", "wallet/purse/transfer.c",
     "!tag_take(&body, purse_tagging(session, LABEL_COMMITTED))", "false"),
    ("2: LOG's answer has a tag", "wallet/purse/read.c",
     "return T104_ERR_NOT_GENUINE;", "body.left -= TAG_LEN;"),
    ("2: DISPLAY's answer has a tag", "wallet/purse/display.c",
     "return T104_ERR_BAD_MAC;", "(void)0;"),
    ("2: SELECT's balance is not believed", "wallet/purse/read.c",
     "if (wallet->keys != NULL) return read_standing", "if (false) return read_standing"),
    ("2: keys never mean the vendor's wallet", "wallet/choose.c",
     "wallet->keys != NULL || wallet->type == &purse) return select_type",
     "wallet->type == &purse) return select_type"),
    ("2: the card tags the till's nonce", "sim/cards/purse-sale.c",
     "CARD_LABEL_BEGUN, cursor_over(buffer, context.len)",
     "CARD_LABEL_BEGUN, cursor_over(nonce, sizeof(nonce))"),
    ("3: each till has its own key", "wallet/purse/keys.c",
     "cursor_over(&till, 1)", "cursor_over(&till, 0)"),
    ("3: a desk's key makes no other", "wallet/purse/keys.c",
     "return keys->till == T104_ISSUER_TILL ? T104_OK",
     "return t104_handles_cash(keys->till) ? T104_OK"),
    ("3: each card has its own keys", "wallet/purse/keys.c",
     "cursor_over(bytes, sizeof(bytes))", "cursor_over(bytes, 0)"),
    ("3: the card takes only that till's tag", "sim/cards/purse-sale.c",
     "&body)) return ISO_SECURITY;",
     "&body) && (body = call->data, !card_tag_strip(key_of(purse, 1), CARD_LABEL_COMMIT,"
     " binding_of(&purse->sale), &body))) return ISO_SECURITY;"),
    ("4: a repeated sale is not sent", "wallet/purse/transfer.c",
     "return repeat(earlier, transfer);", "(void)repeat;"),
    ("4: a desk asks what the others did", "wallet/purse/transfer.c",
     "any_desk ? T104_SALE_LEN : 0", "any_desk ? T104_SALE_LEN * 0 : 0"),
    ("4: the card moves a load once at any desk", "sim/cards/purse-money.c",
     "if (card_receipt_exists(answer))", "if (false)"),
    ("4: another life cannot say \"not paid\"", "wallet/purse/transfer.c",
     "standing->life != transfer->before.life ||", ""),
    ("4: BEGIN comes before \"not paid\"", "wallet/purse/transfer.c",
     "purse_begin(session) != T104_OK", "t104_card_gone(session->wallet->card)"),
    ("4: the till's last receipt decides", "wallet/purse/transfer.c",
     "own && standing->last.counter <= before + 1", "false"),
    ("4: the receipt must be ours", "wallet/purse/receipt.c", "receipt->till == transfer->till &&",
     ""),
    ("4: the card moves a sale once", "sim/cards/purse-money.c", "last->kind != 0 &&",
     "false &&"),
    ("4: the card's nonce is fresh", "sim/cards/purse-sale.c",
     "!crypto_random(nonce, sizeof(nonce))", "!__builtin_memset(nonce, 0, sizeof(nonce))"),
    ("4: COMMIT ends the session", "sim/cards/purse.c", "49, 49, 1, true", "49, 49, 1, false"),
    ("5: a lost card is no failed payment", "wallet/purse/transfer.c",
     "!= T104_OK) return T104_ERR_OUTCOME_UNKNOWN; return judge(",
     "!= T104_OK) return T104_ERR_NOT_APPLIED; return judge("),
    ("5: the card pays without a screen", "sim/cards/purse-sale.c",
     "card_purse_mirror(purse, call->platform);",
     "card_purse_mirror(purse, call->platform); if (!purse->mirrored) return ISO_UNKNOWN;"),
    ("5: SELECT catches the screen up", "sim/cards/purse.c", "if (!purse->mirrored)",
     "if (!purse->mirrored && purse->counter == 0)"),
    ("6: the audit key is no till's", "wallet/purse/keys.c",
     "for_card(issuer->key, LABEL_AUDIT_KEY, serial)", "keys_card_key(issuer, 1, serial)"),
    ("6: the card tags receipts with it", "sim/cards/purse-money.c",
     "BLOB_CURSOR(purse->audit_key)",
     "cursor_over(purse->tills[order->till].key, CARD_PURSE_KEY_LEN)"),
    ("6: a refusal leaves no gap", "sim/cards/purse-money.c",
     ": ISO_NOT_ALLOWED;", ": (purse->counter++, ISO_NOT_ALLOWED);"),
    ("6: each issuing starts another life", "wallet/purse/issue.c",
     "life | T104_LIFE_MIN", "T104_LIFE_MIN"),
    ("7: keys travel encrypted", "wallet/purse/issue.c",
     "if (!crypto_aes_cbc(",
     "(void)purse_send(issuing->wallet, PURSE_PUT, first, &data, &answer); if (!crypto_aes_cbc("),
    ("7: the card checks PUT's tag", "sim/cards/purse-issuing.c",
     "&hidden)) return ISO_SECURITY;", "&hidden)) (void)0;"),
    ("7: the card checks SEAL's tag", "sim/cards/purse-issuing.c",
     "&terms)) return ISO_SECURITY;", "&terms)) (void)0;"),
    ("7: the card checks DISPLAY's tag", "sim/cards/purse-sale.c",
     "&digits)) return ISO_SECURITY;", "&digits)) (void)0;"),
    ("7: the card makes a replay stale", "sim/cards/purse-sale.c",
     "!crypto_random(nonce, sizeof(nonce))", "!__builtin_memset(nonce, 0, sizeof(nonce))"),
]

# The same for the issuer. The last field chooses among its tests.
ISSUER: list[tuple[str, str, str, str, str]] = [
    ("rule 11: a first PIN is saved first", "issue.c",
     "!tapped_advance(tapped, STATE_PENDING)", "false", "on_disk"),
    ("rule 11: so is a changed PIN", "pin.c", "if (!tapped_save(tapped))", "if (false)", "cut_off"),
    ("rule 11: the PIN log is synced", "pin-log.c", "fsync(pin_log->fd) != 0", "false", "on_disk"),
    ("rule 11: so is the row", "record-csv-write.c", "fsync(csv->fd) != 0", "false", "on_disk"),
    ("rule 11: the opening load is saved first", "opening-load.c",
     "if (tapped_advance(tapped, STATE_LOADING))", "if (true)", "half_issued"),
    ("rule 11: a record that fails ends the run", "issue.c",
     "batch->record_failed = issuing.tapped.save_failed;", "", "cannot_be_saved"),
    ("a load that may have arrived is not repeated", "opening-load.c",
     "if (result == T104_ERR_NOT_APPLIED)", "if (result != T104_OK)", "cannot_show"),
    ("a card keeps its order", "issue.c", "if (kept[0] == '\\0')", "if (true)", "keeps_the_order"),
    ("a purse is asked before the PIN changes", "issue.c", "!judge_wallet(tapped, issuing->purse)",
     "false", "cannot_start"),
    ("a blank purse is asked twice", "issue.c",
     "(issuing->purse = ask_purse(issuing)) != T104_ERR_NOT_ISSUED", "false", "wrong_answer"),
    ("rule 11: issuing anew is saved first", "issue.c", "issuing->anew && !tapped_save",
     "false && !tapped_save", "again_is_cut_off"),
    ("a stranger's card is tried once", "issue.c", "t104_login_factory(tapped->card)",
     "t104_login(tapped->card, first_pin(batch))", "elses"),
    ("no PIN is guessed twice", "tapped-card.c", "tries < known->pins[*role].tried_at", "false",
     "guess"),
    ("no second guess takes the last try", "tapped-card.c",
     "rejection == T104_ERR_PIN_INCORRECT && tries == 1", "false", "guess"),
    ("a guess is noted, or leaves three tries", "tapped-card.c",
     "tries >= UNRECORDED_GUESS_MIN_TRIES", "true", "guess"),
    ("a mangled PIN is not tried first", "record.c",
     "|| is_pin_as_number(cell, pin_to_show(known))", "", "mangled"),
    ("a damaged line is ignored", "log-line.c", "memcmp(digest, sum, SUM_LEN) != 0", "false",
     "damaged"),
    ("a row's key must be the card's", "record.c",
     "memcmp(key, card->key, T104_KEY_LEN) != 0", "card == NULL", "another_key"),
    ("a reformatted PIN file is not sent", "pin-file.c", "if (is_reformatted_number(cell))",
     "if (false)", "bad_pin_file"),
]

# The same for the audit's guards.
AUDIT: list[tuple[str, str, str, str, str]] = [
    ("a receipt must be genuine", "check-tags.c", "return genuine;", "return true;", "forged"),
    ("an entry must fit its receipt", "read-journals.c",
     "t104_receipt_records(&transfer->receipt, transfer);", "transfer != NULL;", "altered_entry"),
    ("an id must fit its sale", "read-journals.c", "transfer->sale, T104_SALE_LEN) == 0;",
     "transfer->sale, 0) == 0;", "altered_entry"),
    ("only its own till books a receipt", "read-journals.c", "role != ROLE_SAW &&", "",
     "test_gaps"),
    ("a done entry needs a receipt", "read-journals.c", "if (entry->state == ENTRY_DONE)",
     "if (false)", "without_a_receipt"),
    ("a settled sale stays due", "read-journals.c", "entry_is_untold(row->entry)", "false",
     "goods_that"),
    ("a closed receipt counts once", "period.c", "if (known->from_old_journal)", "if (false)",
     "any_division"),
    ("a clone of a closed receipt", "fingerprints.c",
     "&& memcmp(stored, print, sizeof(print)) == 0", "", "clone_of_a_closed"),
    ("a clone", "accounts.c", "if (known != first ||", "if (", "test_a_clone"),
    ("a gap", "accounts.c", "else if (!follows)", "else if (false)", "test_gaps"),
    ("a balance from nowhere", "accounts.c", "if (follows &&", "if (false &&", "from_nowhere"),
    ("a revocation", "period.c", "receipt.seconds > revoked_at ||", "", "revoked"),
    ("a thief's clock", "period.c", "|| latest > revoked_at", "", "whatever_its_clock"),
    ("a thief's refund", "sales.c", "refund->unexplained = left;", "(void)0;", "thiefs_refunds"),
    ("a till refunds once", "sales.c", "left > 0 && has_original", "false && has_original",
     "refunded_twice"),
    ("a sale is charged once", "sales.c", "standing != NULL &&", "false &&", "refunded_twice"),
    ("a desk gives back once", "purposes.c", "payment->refunded + payment->repaid > 0", "false",
     "given_back_twice"),
    ("only to that card", "purposes.c",
     "memcmp(holder->key.serial, load->key.at.serial, SERIAL_BYTES) == 0", "true", "cannot_take"),
    ("only after the payment", "purposes.c", "return load > payment;", "return true;",
     "counts_only"),
    ("and no finished sale", "purposes.c", "known->repaid > 0 &&", "false &&", "is_a_finding"),
    ("a slip is loaded once", "loads.c", "if (share_one_id(other, known))",
     "if (false && share_one_id(other, known))", "a_slip"),
    ("also under a new id", "loads.c", "if (known->cut_off &&", "if (false &&", "typed_again"),
    ("a moved balance is on one card", "period.c", "movement.moved = known->moved;", "",
     "follows"),
    ("a replaced card pays no more", "purposes.c", "if (later &&", "if (false && later &&",
     "still_pays"),
    ("closed findings", "period.c", "->closed = true;", "->closed = false;", "late_receipt"),
    ("a missing journal", "advice.c", "report->doubt = doubt;", "(void)doubt;", "no_balance"),
    ("one refund under two ids", "../till/admit.c",
     "return check_not_respelled(till, wanted, error);",
     "return wanted->amount != 0 || check_not_respelled(till, wanted, error);", "name_its_life"),
    ("a spent id is not printed", "advice.c", "if (!takes_id(id, load))",
     "if (false && !takes_id(id, load))", "printed_refund"),
    ("a short list names all", "lists.c", "|| first ||", "|| (false && first) ||", "short_list"),
    ("a statement has its tag", "statement-file.c", "!crypto_equal(tag, expected, sizeof(tag))",
     "false", "edited_statement"),
]

# The same for the till, each with the tests in tests/system/money/till that should notice.
TILL: list[tuple[str, str, str, str, str]] = [
    ("Rule 11: the intent is written first", "send.c",
     "transfer->record_intent = record_intent;", "(void)record_intent;", "test_tears"),
    ("Rule 11: and synced", "database.c", "synchronous = EXTRA", "synchronous = OFF", "synced"),
    ("Rule 11: a journal that was named must work", "till.c", "if (till->strict)", "if (false)",
     "must_work"),
    ("Rule 11: the module keeps it too", "../../pkcs11/till.c",
     "return till_open(till, need, &call->error);", "return true;",
     "test_ids_and_refunds"),
    ("Till: a repeat moves nothing", "next-step.c", "return for_repeat(attempt, answer);",
     "(void)for_repeat;", "test_ids_and_refunds"),
    ("Rule 7: a refunded sale is no result", "next-step.c", "return END_REFUNDED;", "(void)0;",
     "given_back"),
    ("Rule 7: only what is in the journal is paid", "send.c", "if (entry->state == ENTRY_DONE) {",
     "if (false) {", "full_disk"),
    ("Rule 7: a repeat refuses another card", "../../tools/t104/wallet/till.c",
     "return strcmp(serial_of(cli), serial) != 0;", "return serial == NULL;", "whose_card"),
    ("Till: a sale is refunded once", "history.c",
     "history->refund.transfer.amount != wanted->amount", "false", "only_once"),
    ("Till: another desk's load is not booked here", "send.c",
     "entry->transfer.receipt.till != entry->transfer.till", "false", "other_desk"),
    ("Till: a cash-out asks first", "sale.c", "caller->confirm != NULL", "false",
     "asks_first"),
    ("Till: a cut-off sale stays due", "settle.c", "mark_untold(entry);", "(void)mark_untold;",
     "stays_due"),
    ("Till: until its id is repeated", "next-step.c", "return STEP_TELL;", "return END_DONE;",
     "stays_due"),
    ("Till: it is given back in one way", "repayment.c", "given == 0 ||", "true ||", "both_ways"),
    ("Till: a missing receipt is fetched", "send.c", "return sending->lacks_receipt;",
     "return sending->lacks_receipt = false;", "test_restored"),
    ("Till: a kept receipt is a sale", "history.c", "kept->state != ENTRY_SEEN ||", "true ||",
     "test_restored"),
    ("Till: an id has one amount", "history.c", "sale->amount != wanted->amount", "false",
     "test_ids_and_refunds"),
    ("Till: a sale in doubt stays in doubt", "next-step.c",
     "attempt == SALE_OPEN || attempt == SALE_UNTOLD ?", "false ?", "without_its_card"),
    ("Till: open sales come first", "settle.c", "while (till_has_journal(till))", "while (false)",
     "test_tears"),
    ("Till: the blocklist", "blocklist.c", "if (search.line == 0) return true;", "return true;",
     "blocked_card"),
    ("Till: fork waits for the journal", "sqlite.c",
     "pthread_atfork(sqlite_enter, sqlite_leave, leave_in_child)", "(leave_in_child == NULL)",
     "no_lock"),
    ("Rule 12: the host keeps its lock", "descriptors.c", "if (may_be_closed(*link))",
     "if (may_be_closed(*link) || !(*link)->in_use)", "keeps_its_lock"),
]

# The same for stations.
STATION: list[tuple[str, str, str, str, str]] = [
    ("news has its tag", "sync.c", "!news_has_tag(found, station)", "false", "spoilt_news"),
    ("old news is not taken", "sync.c", "if (news_includes(own, found->id))", "if (false)",
     "old_stick"),
    ("nor that of a restored office", "sync.c", "!news_includes(found, own->id)", "false",
     "restored_office"),
    ("a slip has its tag", "sync.c", "lines_have_tag(secret_cursor(text), keys, slip->number)",
     "keys != NULL", "spoilt_copy"),
    ("a copy fits its slip", "sync.c", "strcmp(digest, slip->digest) != 0", "false", "spoilt_copy"),
    ("the stick keeps sales that a restore lost", "sync.c", "if (!included)", "if (false)",
     "restored_till"),
    ("so does the office", "copies.c", "if (included) (void)unlink", "if (true) (void)unlink",
     "restored_till"),
    ("every station has synced", "office.c", "member->syncs > member->syncs_at_closing",
     "member->syncs > 0", "two_months"),
    ("a replaced card stays blocked", "cards.c", "if (replaced)", "if (false)", "issuing_anew"),
    ("a blank purse may be a fake", "../issuer/issue.c", "issuing->batch->issuing_anew != NULL &&",
     "false &&", "blank_purse"),
    ("only the same amount finishes a sale", "../till/choose-id.c",
     "cut_off.transfer.amount != wanted->amount", "false", "another_amount"),
    ("nor one that was given back", "../till/choose-id.c", "if (!standing)", "if (false)",
     "given_back"),
    ("nor one of an earlier purse", "../till/choose-id.c", "return receipt->counter != 0 &&",
     "return false &&", "earlier_purse_is_not"),
    ("cash is the same for five minutes", "../till/choose-id.c", "age > SAME_CASH_SECONDS",
     "false", "five_minutes"),
]

# The same for rule 14. The last field chooses among the loader's tests.
LOADER: list[tuple[str, str, str, str, str]] = [
    ("the card's cryptogram is checked first", "../../../globalplatform/channel.c",
     "crypto_equal(expected, channel->card_cryptogram, GP_MAC_LEN)", "expected != NULL", "we_lack"),
    ("a card is tried once in a run", "session.c",
     "GP_ERR_OPENSC ? 1 : FAILURES_IN_A_RUN", "GP_ERR_OPENSC ? 1 : 0", "once_in_a_run"),
    ("or twice if it was cut off", "session.c",
     "GP_ERR_OPENSC ? 1 :", "GP_ERR_OPENSC ? 0 :", "bad_contact"),
    ("the version that the card named is replaced", "../../../globalplatform/put-key.c",
     "FIRST_VERSION : channel->key_version", "FIRST_VERSION : 2", "list_lock"),
    ("the check values are compared", "../../../globalplatform/put-key.c",
     "answer.len == sizeof(receipt) &&", "false &&", "believes"),
    ("no keys are sent without the dek key", "../../../globalplatform/put-key.c",
     "!channel->keys.has_dek", "false", "that_is_wrong"),
    ("a channel confirms the new keys", "lock.c", "session->keys != KEYS_DERIVED",
     "false", "believes"),
    ("the card proves its serial", "lock.c", "t104_logged_in(session->card)", "true", "prove"),
    ("a locked card's keys are found again", "session.c",
     "t104_check_issuer(loader->keys) == T104_OK", "false", "printed_keys"),
    ("the keys depend on the serial", "card-keys.c", "cursor_over(data, sizeof(data))",
     "cursor_over(data + 8, 1)", "list_lock"),
    ("locking is not the default", "../issue.c", "if (!ours->lock &&", "if (false &&",
     "when_asked"),
    ("a lock that was ordered is remembered", "../issue.c", "|| !kept.lock", "|| true",
     "remembers"),
    ("a stranger's card gets no applet", "../issue.c",
     "log_in_to_new_card(issuing->batch, tapped)))", "true))", "gets_no_applet"),
    ("known keys are tested before anything is sent", "session.c", "|| !sure)",
     "|| !sure || sure)", "locked_here"),
    ("three failures in all", "session.c", "memory->failures >= FAILURES_WITH_ANY_KEYS", "false",
     "three_failures"),
    ("an open sale keeps its wallet", "delete.c", "open.number != 0", "false", "missed"),
    ("so does a locked PIN", "delete.c", "tries == 0", "false", "missed"),
    ("a wallet that does not answer stays", "delete.c", "if (funds == WALLET_NOT_FOUND)",
     "if (funds == FUNDS_UNKNOWN && !removal->force)", "with_money"),
    ("an import that is too new", "../../../globalplatform/components.c",
     "import->minor > platform[i].minor", "false", "bad_file"),
    ("a package that stayed behind is loaded anew", "../../../globalplatform/content.c",
     "(error = remove_leftover(channel, &registry, cap)) != GP_OK", "false", "stayed_behind"),
    ("another version is not passed off", "../../../globalplatform/content.c",
     "loaded->has_version &&", "false &&", "ever_replaced"),
    ("a wallet with money stays", "delete.c", "if (balance <= moved)", "if (true)", "holds_money"),
    ("also under another AID", "delete.c", "!aid_starts_with(&renamed, aid)", "true",
     "with_money"),
    ("a wallet is asked twice", "delete.c",
     "!look_into(session, kind, replacement.moved, funds)", "false",
     "one_spoiled"),
    ("a balance that cannot be read", "delete.c", "if (funds == FUNDS_UNKNOWN)",
     "if (funds == WALLET_NOT_FOUND)",
     "with_money"),
    ("any other AID needs --force", "delete.c", "wallet != NULL || removal->force", "true",
     "need_force"),
    ("the card's own parts stay", "delete.c", "!known_check_unprotected(&removal->aid, error)",
     "false", "need_force"),
    ("also those in another package", "delete.c",
     "!known_check_unprotected(&item->aid, session->error)", "false", "need_force"),
    ("deleting asks first", "../../../tools/t104/applets/manager.c", "cli_confirm(cli, question)",
     "DONE",
     "holds_money"),
]


# The same for readers and other programs, with the tests that should notice.
READERS: list[tuple[str, str, str, str, str]] = [
    ("2: a service remembers", "card-t104/admin/rejected.c",
     "if (digests_add(", "if (store != SHARED_MEMORY && digests_add(", "test_a_cron_job"),
    ("2: only in RAM", "common/ram-folder.c", "&& file_system.f_type == TMPFS_MAGIC", "",
     "test_only_a_file_system"),
    ("2: only in a private folder", "common/ram-folder.c",
     "&& (folder.st_mode & (S_IRWXG | S_IRWXO)) == 0", "", "test_a_folder_that_is_not_private"),
    ("7: a new pcscd brings no slot event", "reader/watch.c", "(watched && events >= 2)",
     "!watched || events >= 2", "test_a_restart_of_pcscd"),
    ("15: a first pcscd brings no tap", "reader/tap.c",
     "watch_shows_empty(sighting) ? NO_LAST_CARD", "!sighting->present ? NO_LAST_CARD",
     "when_pcscd_starts"),
    ("15: an instant is no lift", "reader/tap.c", "LIFTED_MS = 450", "LIFTED_MS = 0",
     "test_a_card_that_only_seems"),
    ("15: the module asks which card is there", "pkcs11/action.c", "token_doubt(call->token);", "",
     "test_a_swap"),
    ("7: a reader may find its card late", "reader/watch.c", "clock_ms() + FIND_CARD_MS", "0",
     "finds_late"),
    ("7: only a tap is a slot event", "reader/reader-list.c", "reader->known_tap != seen->taps",
     "true", "test_a_restart_of_pcscd"),
    ("challenge: the point is checked", "card-t104/protocol/challenge.c",
     "!k1_is_point(challenge->point)", "false", "test_a_bad_point"),
    ("challenge: our login ends first", "card-t104/api/card.c",
     "if (device->admin.login.owes_logout)", "if (false)", "test_the_callers_login"),
    ("7: a failure stays with its sale", "pkcs11/api/sign.c",
     "failed->action == action &&", "", "a_kept_failure"),
    ("9: the program's own block", "card-t104/settings.c", "settings->program,", "",
     "the_programs_path"),
    ("9: a mistyped name is a fault", "reader/conf-syntax.c",
     "scan->in_driver ? start_setting(scan) : NULL",
     "scan->in_driver && start_setting(scan) == NULL ? NULL : NULL", "test_a_damaged_file"),
    ("9: no driver without secure messaging", "card-t104/opensc/driver.c",
     "opensc_has_secure_messaging() ? attach(card) : refuse_opensc(card)", "attach(card)",
     "without_secure_messaging"),
    ("12: a listing agrees no keys", "pkcs11/autoload.c", "return autoloaded;", "return false;",
     "test_p11tool_with_another_token"),
    ("12: a foreign card is asked once", "pkcs11/token.c",
     "connection_note_foreign(connection);", "connection_plan_retry(connection);",
     "probed_once_per_tap"),
    ("12: another applet is not reset", "card-t104/link/identify.c",
     "!link_knows_key(link) && info_refused(error)", "false && info_refused(error)",
     "takes_any_select"),
    ("12: a held reader holds up no other", "reader/context.c", "if (!with_readers)",
     "if (!with_readers && false)", "held_from_the_start"),
]


class Mutant(NamedTuple):
    name: str
    file: str
    code: str
    replacement: str
    target: str  # for make
    tests: tuple[str, ...]  # for pytest


MUTANTS: list[Mutant] = [
    *(Mutant(f"Rule {rule}", file, code, replacement, "all",
             (*(f"tests/system/{part}" for part in ("card-t104", "tools/cli", "pkcs11")), "-k",
              tests))
      for rule, file, code, replacement, tests in READERS),
    *(Mutant(name, f"money/till/{file}", code, replacement, "all", ("tests/system/money/till",
      "-k", tests))
      for name, file, code, replacement, tests in TILL),
    *(Mutant(f"Rule {rule}", file, code, replacement, "test-programs",
             ("tests/system", "-n", "auto", "-k", TESTS))
      for rule, file, code, replacement in RULES),
    *(Mutant(f"Point {point}", file, code, replacement, "all",
             ("tests/system/wallet/test_purse_guarantees.py", "-k", f"test_{point[0]}_"))
      for point, file, code, replacement in POINTS),
    *(Mutant(f"Issuer: {guard}", f"money/issuer/{file}", code, replacement, "all",
             ("tests/system/money/issuer", "-k", tests))
      for guard, file, code, replacement, tests in ISSUER),
    *(Mutant(f"Rule 14: {guard}", f"money/issuer/loader/{file}", code, replacement, "all",
             ("tests/system/money/issuer/loader", "-m", "not long", "-k", tests))
      for guard, file, code, replacement, tests in LOADER),
    *(Mutant(f"Station: {guard}", f"money/station/{file}", code, replacement, "test-programs",
             ("tests/system/money/station", "-k", tests))
      for guard, file, code, replacement, tests in STATION),
    *(Mutant(f"Audit: {guard}", f"money/audit/{file}", code, replacement, "all",
             ("tests/system/money/audit", "-k", tests))
      for guard, file, code, replacement, tests in AUDIT)]


def run(copy: Path, *command: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(command, cwd=copy, env={**os.environ, "T104_BUILD": str(copy / "build")},
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)


def check(copy: Path, target: str, tests: tuple[str, ...]) -> str:
    """The name of a test that fails, or nothing."""
    result = run(copy, "make", "-s", "-C", "build", f"-j{os.cpu_count()}", target)
    if result.returncode == 0:
        result = run(copy, "/usr/bin/python3", "-B", "-m", "pytest", "-q", "-x", *tests)
    if not re.search(r"^\d+ passed, \d+ failed$", result.stdout, re.M):
        sys.exit(result.stdout)
    failed = re.search(r"^(?:FAILED|ERROR) tests/system/(\S+)", result.stdout, re.M)
    return failed[1] if failed else ""


def mutate(text: str, mutant: Mutant) -> tuple[str, int]:
    """The text with the guard taken out, and how often its code stands there."""
    return re.subn(r"\s+".join(map(re.escape, mutant.code.split())), mutant.replacement, text)


def stale_mutants() -> list[str]:
    return [f"{mutant.name}: its code stands {count} times in {mutant.file}" for mutant in MUTANTS
            if (count := mutate((ROOT / "src" / mutant.file).read_text(), mutant)[1]) != 1]


def try_mutant(copy: Path, mutant: Mutant) -> str:
    path = copy / "src" / mutant.file
    original = path.read_text()
    path.write_text(mutate(original, mutant)[0])
    failed = check(copy, mutant.target, mutant.tests)
    path.write_text(original)
    return failed


def main(wanted: str = "") -> int:
    mutants = [mutant for mutant in MUTANTS if wanted in mutant.name]
    survivors = 0
    if not mutants:
        sys.exit(f"no mutant's name contains {wanted}")
    if stale := stale_mutants():
        sys.exit("\n".join(stale))
    with tempfile.TemporaryDirectory() as directory:
        copy = Path(directory) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build"), symlinks=True)
        if (result := run(copy, "env", "T104_NEEDS=tests", "scripts/bootstrap")).returncode != 0:
            sys.exit(result.stdout)
        if any(check(copy, *way) for way in {(mutant.target, mutant.tests) for mutant in mutants}):
            sys.exit("the tests fail before any rule is taken out")
        for mutant in mutants:
            failed = try_mutant(copy, mutant)
            print(f"{mutant.name}: {failed or 'NO TEST FAILED'}", flush=True)
            survivors += not failed
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
