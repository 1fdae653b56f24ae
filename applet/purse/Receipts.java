/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.Util;

/** The receipts that the card keeps: the newest in a ring, and the last of each place. */
final class Receipts {
    static final short RING = 32;
    static final short SALE_SIZE = 8;

    // A receipt. The kind comes first.
    static final short SIZE = 42;
    static final short TILL = 1;
    static final short SALE = 2;
    static final short LIFE = 10;
    static final short COUNTER = 12;
    static final short AMOUNT = 14;
    static final short BALANCE = 18;
    static final short TIME = 22;
    static final short TAG = 26;

    static final byte NONE = 0;
    static final byte LOAD = 1;
    static final byte PAYMENT = 2;
    static final byte REFUND = 3;
    static final byte CASH_OUT = 4;
    static final byte LOAD_REFUND = 5;

    private static final short LOG_PAGE = 4;
    private static final int MAX_COUNTER = 0xFFFF;

    private byte[] lasts;
    private byte[] ring;
    private int counter;

    void takeMemory() {
        lasts = Bytes.persistent(lasts, (short) (Terms.PLACES * SIZE));
        ring = Bytes.persistent(ring, (short) (RING * SIZE));
    }

    /** The last number of a life is kept for a cash-out, so that no till can strand the money. */
    short nextCounter(byte kind) {
        Require.rule(counter < (kind == CASH_OUT ? MAX_COUNTER : MAX_COUNTER - 1));
        return (short) (counter + 1);
    }

    /** Call it inside a transaction. */
    void add(short place, byte[] receipt) {
        counter++;
        Util.arrayCopy(receipt, (short) 0, ring, inRing((short) 0), SIZE);
        Util.arrayCopy(receipt, (short) 0, lasts, (short) (place * SIZE), SIZE);
    }

    /** The kind of the place's last receipt if that has this sale, or else NONE. */
    byte lastKindOf(short place, byte[] in, short sale) {
        return kindOf(lasts, (short) (place * SIZE), in, sale);
    }

    static boolean isForDesks(byte kind) {
        return kind == LOAD || kind >= CASH_OUT;
    }

    /** Copies the sale's desk receipt, or else returns false and writes nothing. */
    boolean findDeskReceipt(byte[] in, short sale, short lastPlace, byte[] out, short at) {
        for (short age = 0; age < RING; age++) {
            if (isForDesks(kindOf(ring, inRing(age), in, sale))) {
                Util.arrayCopyNonAtomic(ring, inRing(age), out, at, SIZE);
                return true;
            }
        }
        for (short place = 0; place <= lastPlace; place++) {
            if (isForDesks(lastKindOf(place, in, sale))) {
                writeLast(place, out, at);
                return true;
            }
        }
        return false;
    }

    // Each method that writes into an answer returns the offset after what it wrote.

    short writeNewest(byte[] out, short at) {
        return Util.arrayCopyNonAtomic(ring, inRing((short) 0), out, at, SIZE);
    }

    short writeLast(short place, byte[] out, short at) {
        return Util.arrayCopyNonAtomic(lasts, (short) (place * SIZE), out, at, SIZE);
    }

    short writeLog(byte skip, byte[] out, short at) {
        for (short age = skip; age < skip + LOG_PAGE && age < RING && age < counter; age++) {
            at = Util.arrayCopyNonAtomic(ring, inRing(age), out, at, SIZE);
        }
        return at;
    }

    /** The offset of the receipt that is so many older than the newest. */
    private short inRing(short age) {
        return (short) ((counter - age & RING - 1) * SIZE);
    }

    private static byte kindOf(byte[] table, short at, byte[] in, short sale) {
        return Util.arrayCompare(table, (short) (at + SALE), in, sale, SALE_SIZE) == 0 ? table[at]
                : NONE;
    }
}
