package purse;

import javacard.framework.JCSystem;
import javacard.framework.Util;

/** The money, its rules and its receipts. Callers have checked who is asking. */
final class Ledger {
    static final byte ISSUER = 0;
    static final short MAX_TILL = 127;
    static final short RING = 32;

    // The terms, as SEAL sends them. The serial and the issuer's id come first.
    static final short TERMS_SIZE = 21;
    private static final short TERMS_TILLS = 12;
    private static final short TERMS_CEILING = 13;
    private static final short TERMS_LIMIT = 17;

    // An order, as COMMIT sends it. The kind comes first.
    static final short ORDER_SIZE = 33;
    private static final short ORDER_SALE = 1;
    private static final short ORDER_AMOUNT = 9;
    private static final short ORDER_TIME = 13;
    private static final short ORDER_REVOKED = 17;

    // A receipt. The kind comes first.
    private static final short RECEIPT_SIZE = 42;
    private static final short RECEIPT_TILL = 1;
    private static final short RECEIPT_SALE = 2;
    private static final short RECEIPT_COUNTER = 10;
    private static final short RECEIPT_AMOUNT = 14;
    private static final short RECEIPT_BALANCE = 18;
    private static final short RECEIPT_TIME = 22;
    private static final short RECEIPT_TAG = 26;

    private static final byte NONE = 0;
    private static final byte LOAD = 1;
    private static final byte PAYMENT = 2;
    private static final byte REFUND = 3;

    private static final byte LABEL_RECEIPT = 0x10;
    private static final short SALE_SIZE = 8;
    private static final short REVOKED_SIZE = 16;
    private static final short LOG_PAGE = 4;
    private static final int MAX_AMOUNT = 99999999;
    private static final int MAX_COUNTER = 0x7FFFFFFF;

    private final Keys keys;
    private final Hmac hmac;
    private final byte[] draft = Bytes.inRam(RECEIPT_SIZE);

    private final byte[] terms = new byte[TERMS_SIZE];
    private final byte[] revoked = new byte[REVOKED_SIZE];
    private final byte[] lastReceipts = new byte[(MAX_TILL + 1) * RECEIPT_SIZE];
    private final byte[] ring = new byte[RING * RECEIPT_SIZE];
    private int counter;
    private int balance;
    private int lastPayment;
    private int lastLoad;
    private boolean mirrored;

    Ledger(Keys keys, Hmac hmac) {
        this.keys = keys;
        this.hmac = hmac;
    }

    boolean isSealed() {
        return terms[TERMS_TILLS] != 0;
    }

    boolean hasTill(byte till) {
        return till >= 0 && till <= terms[TERMS_TILLS];
    }

    boolean isRevoked(byte till) {
        return till != ISSUER && (revoked[(short) (till / 8)] & 0x80 >> till % 8) != 0;
    }

    void seal(byte[] in, short at, short keysPut) {
        byte tills = in[(short) (at + TERMS_TILLS)];
        Require.value(tills > 0 && keysPut == (short) (tills + 2));
        Require.value(isAmount(Bytes.getInt(in, (short) (at + TERMS_CEILING))));
        Require.value(isAmount(Bytes.getInt(in, (short) (at + TERMS_LIMIT))));
        // This copy is atomic, and it is the seal.
        Util.arrayCopy(in, at, terms, (short) 0, TERMS_SIZE);
    }

    /** Returns false, and moves nothing, if the till's last receipt already answers the order. */
    boolean carryOut(byte till, byte[] in, short order) {
        byte kind = in[order];
        int amount = Bytes.getInt(in, (short) (order + ORDER_AMOUNT));
        Require.value(kind >= LOAD && kind <= REFUND);
        Require.value(isAmount(amount));

        short last = lastReceiptOf(till);
        boolean sameSale = lastReceipts[last] != NONE && Util.arrayCompare(lastReceipts,
                (short) (last + RECEIPT_SALE), in, (short) (order + ORDER_SALE), SALE_SIZE) == 0;
        boolean undoesPayment = sameSale && kind == REFUND && lastReceipts[last] == PAYMENT;
        if (sameSale && !undoesPayment) {
            return false;
        }

        Require.rule(!isRevoked(till));
        Require.rule(counter < MAX_COUNTER);
        if (kind == LOAD) {
            Require.rule(till == ISSUER);
            Require.rule(balance + amount <= Bytes.getInt(terms, TERMS_CEILING));
        } else if (kind == PAYMENT) {
            Require.rule(amount <= Bytes.getInt(terms, TERMS_LIMIT));
            Require.rule(amount <= balance);
        } else {
            Require.rule(undoesPayment);
            Require.rule(amount == Bytes.getInt(lastReceipts, (short) (last + RECEIPT_AMOUNT)));
            Require.rule(balance + amount <= MAX_AMOUNT);
        }
        move(till, in, order, amount);
        return true;
    }

    private void move(byte till, byte[] in, short order, int amount) {
        byte kind = in[order];
        int newCounter = counter + 1;
        int newBalance = kind == PAYMENT ? balance - amount : balance + amount;

        draft[0] = kind;
        draft[RECEIPT_TILL] = till;
        Util.arrayCopyNonAtomic(in, (short) (order + ORDER_SALE), draft, RECEIPT_SALE, SALE_SIZE);
        Bytes.setInt(draft, RECEIPT_COUNTER, newCounter);
        Bytes.setInt(draft, RECEIPT_AMOUNT, amount);
        Bytes.setInt(draft, RECEIPT_BALANCE, newBalance);
        Bytes.setInt(draft, RECEIPT_TIME, Bytes.getInt(in, (short) (order + ORDER_TIME)));
        keys.startAuditTag(LABEL_RECEIPT);
        hmac.appendTag(draft, (short) 0, RECEIPT_TAG);

        JCSystem.beginTransaction();
        counter = newCounter;
        balance = newBalance;
        Util.arrayCopy(draft, (short) 0, ring, placeInRing(newCounter), RECEIPT_SIZE);
        Util.arrayCopy(draft, (short) 0, lastReceipts, lastReceiptOf(till), RECEIPT_SIZE);
        if (kind == PAYMENT) {
            lastPayment = amount;
        } else if (kind == LOAD) {
            lastLoad = amount;
            revoke(in, (short) (order + ORDER_REVOKED));
        }
        mirrored = false;
        JCSystem.commitTransaction();
    }

    /** Writes once, because each write takes room in the card's small transaction buffer. */
    private void revoke(byte[] in, short at) {
        for (short i = 0; i < REVOKED_SIZE; i++) {
            in[(short) (at + i)] |= revoked[i];
        }
        Util.arrayCopy(in, at, revoked, (short) 0, REVOKED_SIZE);
    }

    /** Brings the card's three slots up to date, if it can. It overwrites the buffer. */
    void mirror(Screen screen, byte[] buffer) {
        if (isSealed() && !mirrored && screen.showAmounts(buffer, balance, lastPayment, lastLoad)) {
            mirrored = true;
        }
    }

    // Each method that writes into an answer returns the offset after what it wrote.

    /** What SELECT tells anyone. */
    short writeStatus(byte[] out, short at) {
        out[at++] = Bytes.flag(isSealed());
        at = Util.arrayCopyNonAtomic(terms, (short) 0, out, at, TERMS_CEILING);
        at = writeAmounts(out, at);
        out[at++] = Bytes.flag(mirrored);
        return at;
    }

    /** What BEGIN tells a till. */
    short writeAccount(byte till, byte[] out, short at) {
        out[at++] = Bytes.flag(isRevoked(till));
        at = Bytes.setInt(out, at, Bytes.getInt(terms, TERMS_CEILING));
        at = Bytes.setInt(out, at, Bytes.getInt(terms, TERMS_LIMIT));
        at = writeAmounts(out, at);
        at = Util.arrayCopyNonAtomic(ring, placeInRing(counter), out, at, RECEIPT_SIZE);
        return writeLastReceipt(till, out, at);
    }

    short writeLastReceipt(byte till, byte[] out, short at) {
        return Util.arrayCopyNonAtomic(lastReceipts, lastReceiptOf(till), out, at, RECEIPT_SIZE);
    }

    short writeLog(byte skip, byte[] out, short at) {
        for (short age = skip; age < skip + LOG_PAGE && age < RING && age < counter; age++) {
            at = Util.arrayCopyNonAtomic(ring, placeInRing(counter - age), out, at, RECEIPT_SIZE);
        }
        return at;
    }

    private short writeAmounts(byte[] out, short at) {
        at = Bytes.setInt(out, at, balance);
        at = Bytes.setInt(out, at, lastPayment);
        return Bytes.setInt(out, at, lastLoad);
    }

    private static short lastReceiptOf(byte till) {
        return (short) (till * RECEIPT_SIZE);
    }

    private static short placeInRing(int number) {
        return (short) (number % RING * RECEIPT_SIZE);
    }

    private static boolean isAmount(int amount) {
        return amount > 0 && amount <= MAX_AMOUNT;
    }
}
