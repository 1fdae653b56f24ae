package purse;

import javacard.framework.Util;

/** The card's keys: KA, K[0], K[1] and so on. They go in at issuing, and never come out. */
final class Keys {
    static final short SIZE = 16;
    static final short CAPACITY = Ledger.MAX_TILL + 2;

    private final byte[] table = new byte[CAPACITY * SIZE];
    private final Hmac hmac;

    Keys(Hmac hmac) {
        this.hmac = hmac;
    }

    /** A torn write does no harm: the seal needs a session that has put every key. */
    void store(short first, byte[] keys, short length) {
        Util.arrayCopyNonAtomic(keys, (short) 0, table, (short) (first * SIZE), length);
    }

    void startAuditTag(byte label) {
        startTag((short) 0, label);
    }

    void startTillTag(byte till, byte label) {
        startTag((short) (till + 1), label);
    }

    private void startTag(short index, byte label) {
        hmac.start(table, (short) (index * SIZE), SIZE);
        hmac.add(label);
    }
}
