/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.Util;

/** The card's keys: KA, and one for each place. They go in at issuing, and never come out. */
final class Keys {
    static final short SIZE = 16;
    static final short CAPACITY = Terms.PLACES + 1;

    private final Hmac hmac;
    private byte[] table;

    Keys(Hmac hmac) {
        this.hmac = hmac;
    }

    void takeMemory() {
        table = Bytes.persistent(table, (short) (CAPACITY * SIZE));
    }

    /** A torn write does no harm: the seal needs a session that has put every key. */
    void store(short first, byte[] keys, short length) {
        Util.arrayCopyNonAtomic(keys, (short) 0, table, (short) (first * SIZE), length);
    }

    void startAuditTag(byte label) {
        startTag((short) 0, label);
    }

    void startTillTag(short place, byte label) {
        startTag((short) (place + 1), label);
    }

    private void startTag(short index, byte label) {
        hmac.start(table, (short) (index * SIZE), SIZE);
        hmac.add(label);
    }
}
