/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.Util;

/**
 * What the issuer sealed, and who may use the purse. As a byte, a desk's number is negative. Each
 * user also has a place in the card's tables: first the issuer, then the tills, then the desks.
 */
final class Terms {
    static final byte ISSUER = 0;
    static final short PLACES = 128;
    static final short REVOKED_SIZE = 16;
    static final int MAX_AMOUNT = 99999999;

    // As SEAL sends them. The serial and the issuer's id come first.
    static final short SIZE = 24;
    private static final short TILLS = 12;
    private static final short CEILING = 13;
    private static final short LIMIT = 17;
    private static final short DESKS = 21;
    private static final short LIFE = 22;

    private byte[] terms;
    private byte[] revoked;

    void takeMemory() {
        terms = Bytes.persistent(terms, SIZE);
        revoked = Bytes.persistent(revoked, REVOKED_SIZE);
    }

    void seal(byte[] in, short at, short keysPut) {
        byte tills = in[(short) (at + TILLS)];
        byte desks = in[(short) (at + DESKS)];
        // No session can put more keys than there are places.
        Require.value(tills > 0 && desks >= 0 && keysPut == (short) (tills + desks + 2));
        Require.value(isAmount(Bytes.getInt(in, (short) (at + CEILING))));
        Require.value(isAmount(Bytes.getInt(in, (short) (at + LIMIT))));
        Require.value(in[(short) (at + LIFE)] < 0);
        // This copy is atomic, and it is the seal.
        Util.arrayCopy(in, at, terms, (short) 0, SIZE);
    }

    boolean isSealed() {
        return terms[TILLS] != 0;
    }

    int ceiling() {
        return Bytes.getInt(terms, CEILING);
    }

    int limit() {
        return Bytes.getInt(terms, LIMIT);
    }

    short lastPlace() {
        return (short) (terms[TILLS] + terms[DESKS]);
    }

    /** Refuses a number that the card has no key for. */
    short placeOf(byte till) {
        if (till >= 0) {
            Require.till(till <= terms[TILLS]);
            return till;
        }
        byte desk = (byte) (till & 0x7F);
        Require.till(desk > 0 && desk <= terms[DESKS]);
        return (short) (terms[TILLS] + desk);
    }

    boolean isRevoked(byte till) {
        short bit = till < 0 ? (short) -till : till;
        return till != ISSUER && (revoked[(short) (bit >> 3)] & 0x80 >> (bit & 7)) != 0;
    }

    /** Writes once, because each write takes room in the card's small transaction buffer. */
    void revoke(byte[] in, short at) {
        for (short i = 0; i < REVOKED_SIZE; i++) {
            in[(short) (at + i)] |= revoked[i];
        }
        Util.arrayCopy(in, at, revoked, (short) 0, REVOKED_SIZE);
    }

    // Each method that writes into an answer returns the offset after what it wrote.

    short writeIdentity(byte[] out, short at) {
        return Util.arrayCopyNonAtomic(terms, (short) 0, out, at, CEILING);
    }

    short writeCeilingAndLimit(byte[] out, short at) {
        return Util.arrayCopyNonAtomic(terms, CEILING, out, at, (short) (DESKS - CEILING));
    }

    short writeDesksAndLife(byte[] out, short at) {
        return Util.arrayCopyNonAtomic(terms, DESKS, out, at, (short) (SIZE - DESKS));
    }

    short writeLife(byte[] out, short at) {
        return Util.arrayCopyNonAtomic(terms, LIFE, out, at, (short) (SIZE - LIFE));
    }

    static boolean isAmount(int amount) {
        return amount > 0 && amount <= MAX_AMOUNT;
    }
}
