/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.Util;
import javacard.security.MessageDigest;

/** HMAC-SHA256, which this chip is not known to offer. It works on one message at a time. */
final class Hmac {
    static final short SIZE = 32;
    static final short TAG_SIZE = 16;

    private static final short BLOCK_SIZE = 64;
    private static final byte INNER = 0x36;
    private static final byte OUTER = 0x5C;
    private static final short INNER_PAIR = 0x3636;
    private static final short OUTER_PAIR = 0x5C5C;

    private final MessageDigest sha256;
    private byte[] innerPad;
    private byte[] outerPad;
    private byte[] digest;

    Hmac(MessageDigest sha256) {
        this.sha256 = sha256;
    }

    void takeRam() {
        innerPad = Bytes.inRam(innerPad, BLOCK_SIZE);
        outerPad = Bytes.inRam(outerPad, BLOCK_SIZE);
        digest = Bytes.inRam(digest, SIZE);
    }

    /** Bytecodes are slow, so this visits only the key, in pairs. Its length must be even. */
    void start(byte[] key, short at, short length) {
        byte[] inner = innerPad;
        byte[] outer = outerPad;
        Util.arrayFillNonAtomic(inner, (short) 0, BLOCK_SIZE, INNER);
        Util.arrayFillNonAtomic(outer, (short) 0, BLOCK_SIZE, OUTER);
        short i = 0;
        while (i < length) {
            short pair = Util.getShort(key, (short) (at + i));
            Util.setShort(inner, i, (short) (pair ^ INNER_PAIR));
            i = Util.setShort(outer, i, (short) (pair ^ OUTER_PAIR));
        }
        sha256.reset();
        sha256.update(inner, (short) 0, BLOCK_SIZE);
    }

    void add(byte value) {
        digest[0] = value;
        sha256.update(digest, (short) 0, (short) 1);
    }

    void add(byte[] in, short at, short length) {
        sha256.update(in, at, length);
    }

    /** Writes the first bytes of the result, and returns the offset after them. */
    short finish(byte[] out, short at, short length) {
        compute();
        return Util.arrayCopyNonAtomic(digest, (short) 0, out, at, length);
    }

    /** Adds these bytes, writes the tag after them, and returns the offset after the tag. */
    short appendTag(byte[] message, short at, short length) {
        add(message, at, length);
        return finish(message, (short) (at + length), TAG_SIZE);
    }

    /** Adds these bytes, and requires the tag after them. Its time does not depend on the tag. */
    void requireTag(byte[] message, short at, short length) {
        add(message, at, length);
        compute();
        short difference = 0;
        at += length;
        for (short i = 0; i < TAG_SIZE; i += 2) {
            difference |= (short) (Util.getShort(digest, i)
                    ^ Util.getShort(message, (short) (at + i)));
        }
        Require.tag(difference == 0);
    }

    private void compute() {
        sha256.doFinal(digest, (short) 0, (short) 0, digest, (short) 0);
        sha256.update(outerPad, (short) 0, BLOCK_SIZE);
        sha256.doFinal(digest, (short) 0, SIZE, digest, (short) 0);
    }
}
