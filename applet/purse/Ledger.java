/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.JCSystem;
import javacard.framework.Util;

/** The money and its rules. Callers have checked who is asking. */
final class Ledger {
    // An order, as COMMIT sends it. The kind comes first.
    static final short ORDER_SIZE = 33;
    private static final short ORDER_SALE = 1;
    private static final short ORDER_AMOUNT = 9;
    private static final short ORDER_TIME = 13;
    private static final short ORDER_REVOKED = 17;

    private static final byte LABEL_RECEIPT = 0x10;
    private static final short INT_SIZE = 4;

    private final Terms terms;
    private final Receipts receipts;
    private final Keys keys;
    private final Hmac hmac;

    /** The receipt that answers the order. */
    private byte[] answer;

    /** For each place, its payments less its refunds. */
    private byte[] takings;
    private int balance;
    private int lastPayment;
    private int lastLoad;
    private boolean mirrored;

    Ledger(Terms terms, Receipts receipts, Keys keys, Hmac hmac) {
        this.terms = terms;
        this.receipts = receipts;
        this.keys = keys;
        this.hmac = hmac;
    }

    void takeRam() {
        answer = Bytes.inRam(answer, Receipts.SIZE);
    }

    void takeMemory() {
        takings = Bytes.persistent(takings, (short) (Terms.PLACES * INT_SIZE));
    }

    /** Returns false, and moves nothing, if an earlier receipt answers the order. */
    boolean carryOut(byte till, short place, byte[] in, short order) {
        byte kind = in[order];
        int amount = Bytes.getInt(in, (short) (order + ORDER_AMOUNT));
        Require.value(kind >= Receipts.LOAD && kind <= Receipts.LOAD_REFUND);
        Require.value(Terms.isAmount(amount));

        short sale = (short) (order + ORDER_SALE);
        byte last = receipts.lastKindOf(place, in, sale);
        if (last != Receipts.NONE && !undoes(kind, last)) {
            receipts.writeLast(place, answer, (short) 0);
            return false;
        }
        Require.rule(!terms.isRevoked(till));
        if (Receipts.isForDesks(kind)) {
            Require.rule(till <= Terms.ISSUER);
            if (kind != Receipts.LOAD_REFUND
                    && receipts.findDeskReceipt(in, sale, terms.lastPlace(), answer, (short) 0)) {
                return false;
            }
        }

        int newBalance = balanceAfter(kind, place, amount);
        answer[0] = kind;
        answer[Receipts.TILL] = till;
        draftReceipt(in, order, newBalance);

        JCSystem.beginTransaction();
        balance = newBalance;
        receipts.add(place, answer);
        if (kind == Receipts.PAYMENT) {
            lastPayment = amount;
            addTakings(place, amount);
        } else if (kind == Receipts.REFUND) {
            addTakings(place, -amount);
        } else if (kind == Receipts.LOAD) {
            lastLoad = amount;
            terms.revoke(in, (short) (order + ORDER_REVOKED));
        }
        mirrored = false;
        JCSystem.commitTransaction();
        return true;
    }

    private static boolean undoes(byte kind, byte last) {
        return kind == Receipts.REFUND && last == Receipts.PAYMENT
                || kind == Receipts.LOAD_REFUND && last == Receipts.LOAD;
    }

    /** Refuses an amount that the rules for its kind do not allow. */
    private int balanceAfter(byte kind, short place, int amount) {
        if (kind == Receipts.LOAD) {
            Require.rule(balance + amount <= terms.ceiling());
            return balance + amount;
        }
        if (kind == Receipts.REFUND) {
            Require.rule(amount <= takingsOf(place));
            Require.rule(balance + amount <= Terms.MAX_AMOUNT);
            return balance + amount;
        }
        Require.rule(kind != Receipts.PAYMENT || amount <= terms.limit());
        Require.rule(amount <= balance);
        return balance - amount;
    }

    private void draftReceipt(byte[] in, short order, int newBalance) {
        Util.arrayCopyNonAtomic(in, (short) (order + ORDER_SALE), answer, Receipts.SALE,
                Receipts.SALE_SIZE);
        terms.writeLife(answer, Receipts.LIFE);
        Util.setShort(answer, Receipts.COUNTER, receipts.nextCounter(in[order]));
        Util.arrayCopyNonAtomic(in, (short) (order + ORDER_AMOUNT), answer, Receipts.AMOUNT,
                INT_SIZE);
        Bytes.setInt(answer, Receipts.BALANCE, newBalance);
        Util.arrayCopyNonAtomic(in, (short) (order + ORDER_TIME), answer, Receipts.TIME, INT_SIZE);
        keys.startAuditTag(LABEL_RECEIPT);
        hmac.appendTag(answer, (short) 0, Receipts.TAG);
    }

    private int takingsOf(short place) {
        return Bytes.getInt(takings, (short) (place * INT_SIZE));
    }

    private void addTakings(short place, int change) {
        int sum = takingsOf(place) + change;
        Bytes.setInt(takings, (short) (place * INT_SIZE),
                sum < Terms.MAX_AMOUNT ? sum : Terms.MAX_AMOUNT);
    }

    /** Brings the card's three slots up to date, if it can. It overwrites the buffer. */
    void mirror(Screen screen, byte[] buffer) {
        if (!mirrored && terms.isSealed()
                && screen.showAmounts(buffer, balance, lastPayment, lastLoad)) {
            mirrored = true;
        }
    }

    /** Draws them even if they were up to date. Anyone may ask, so it writes only a change. */
    boolean redraw(Screen screen, byte[] buffer) {
        boolean shown = screen.showAmounts(buffer, balance, lastPayment, lastLoad);
        if (shown != mirrored) {
            mirrored = shown;
        }
        return shown;
    }

    // Each method that writes into an answer returns the offset after what it wrote.

    /** What SELECT tells anyone. */
    short writeStatus(byte[] out, short at) {
        out[at++] = Bytes.flag(terms.isSealed());
        at = writeAmounts(out, terms.writeIdentity(out, at));
        out[at++] = Bytes.flag(mirrored);
        return terms.writeDesksAndLife(out, at);
    }

    /** What BEGIN tells a till. */
    short writeAccount(byte till, short place, byte[] out, short at) {
        out[at++] = Bytes.flag(terms.isRevoked(till));
        at = writeAmounts(out, terms.writeCeilingAndLimit(out, at));
        at = receipts.writeLast(place, out, receipts.writeNewest(out, at));
        at = Util.arrayCopyNonAtomic(takings, (short) (place * INT_SIZE), out, at, INT_SIZE);
        return terms.writeLife(out, at);
    }

    /** What COMMIT tells a till. */
    short writeAnswer(byte[] out, short at) {
        return Util.arrayCopyNonAtomic(answer, (short) 0, out, at, Receipts.SIZE);
    }

    private short writeAmounts(byte[] out, short at) {
        at = Bytes.setInt(out, at, balance);
        at = Bytes.setInt(out, at, lastPayment);
        return Bytes.setInt(out, at, lastLoad);
    }
}
