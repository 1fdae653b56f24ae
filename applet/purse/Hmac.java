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

    private final MessageDigest sha256;
    private byte[] pad;
    private byte[] digest;

    Hmac(MessageDigest sha256) {
        this.sha256 = sha256;
    }

    void takeRam() {
        pad = Bytes.inRam(pad, BLOCK_SIZE);
        digest = Bytes.inRam(digest, SIZE);
    }

    void start(byte[] key, short at, short length) {
        Util.arrayFillNonAtomic(pad, (short) 0, BLOCK_SIZE, INNER);
        for (short i = 0; i < length; i++) {
            pad[i] ^= key[(short) (at + i)];
        }
        sha256.reset();
        sha256.update(pad, (short) 0, BLOCK_SIZE);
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
        byte difference = 0;
        for (short i = 0; i < TAG_SIZE; i++) {
            difference |= (byte) (digest[i] ^ message[(short) (at + length + i)]);
        }
        Require.tag(difference == 0);
    }

    private void compute() {
        sha256.doFinal(pad, (short) 0, (short) 0, digest, (short) 0);
        for (short i = 0; i < BLOCK_SIZE; i++) {
            pad[i] ^= INNER ^ OUTER;
        }
        sha256.update(pad, (short) 0, BLOCK_SIZE);
        sha256.doFinal(digest, (short) 0, SIZE, digest, (short) 0);
    }
}
