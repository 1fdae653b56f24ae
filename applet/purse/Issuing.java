/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.ISO7816;
import javacard.framework.JCSystem;
import javacard.security.AESKey;
import javacard.security.ECPublicKey;
import javacard.security.KeyAgreement;
import javacard.security.KeyPair;
import javacardx.crypto.Cipher;

/** OPEN, PUT and SEAL: a new purse takes its keys and its terms, once. */
final class Issuing {
    static final short MAX_PUT = 13 * Keys.SIZE;

    private static final short DATA = ISO7816.OFFSET_CDATA;
    private static final byte UNCOMPRESSED = 4;

    private static final byte LABEL_CIPHER_KEY = 0x20;
    private static final byte LABEL_TAG_KEY = 0x21;
    private static final byte LABEL_PUT = 0x22;
    private static final byte LABEL_SEAL = 0x23;

    private final Terms terms;
    private final Keys keys;
    private final Hmac hmac;
    private final KeyPair pair;
    private final KeyAgreement ecdh;
    private final Cipher aes;

    // The session, all in RAM. It is open for as long as cipherKey has a value.
    private final AESKey cipherKey;
    private byte[] tagKey;
    private short[] keysPut;

    /** Secrets pass through here, because other applets can read the APDU buffer. */
    private byte[] secret;

    Issuing(Parts parts) {
        terms = parts.terms;
        keys = parts.keys;
        hmac = parts.hmac;
        pair = parts.pair;
        ecdh = parts.ecdh;
        aes = parts.aes;
        cipherKey = parts.aesKey;
    }

    void takeRam() {
        tagKey = Bytes.inRam(tagKey, Hmac.SIZE);
        secret = Bytes.inRam(secret, MAX_PUT);
        if (keysPut == null) {
            keysPut = JCSystem.makeTransientShortArray((short) 1, JCSystem.CLEAR_ON_DESELECT);
        }
    }

    void end() {
        cipherKey.clearKey();
        keysPut[0] = 0;
    }

    short open(byte[] buffer) {
        Require.state(!terms.isSealed());
        end();
        Require.value(buffer[DATA] == UNCOMPRESSED);
        pair.genKeyPair();
        ecdh.init(pair.getPrivate());
        try {
            ecdh.generateSecret(buffer, DATA, Secp256k1.POINT_SIZE, secret, (short) 0);
        } catch (RuntimeException offTheCurve) {
            Require.value(false);
        }
        derive(LABEL_TAG_KEY, tagKey);
        derive(LABEL_CIPHER_KEY, secret);
        cipherKey.setKey(secret, (short) 0);
        return ((ECPublicKey) pair.getPublic()).getW(buffer, (short) 0);
    }

    short put(byte[] buffer, short length) {
        startTag(LABEL_PUT);
        hmac.add(buffer[ISO7816.OFFSET_P1]);
        hmac.requireTag(buffer, DATA, length);
        Require.value(Bytes.p1(buffer) == keysPut[0]);
        Require.value((short) (keysPut[0] + length / Keys.SIZE) <= Keys.CAPACITY);

        aes.init(cipherKey, Cipher.MODE_DECRYPT);
        aes.doFinal(buffer, DATA, length, secret, (short) 0);
        keys.store(keysPut[0], secret, length);
        keysPut[0] += (short) (length / Keys.SIZE);
        return 0;
    }

    short seal(byte[] buffer) {
        startTag(LABEL_SEAL);
        hmac.requireTag(buffer, DATA, Terms.SIZE);
        terms.seal(buffer, DATA, keysPut[0]);
        end();
        return 0;
    }

    private void derive(byte label, byte[] key) {
        hmac.start(secret, (short) 0, Hmac.SIZE);
        hmac.add(label);
        hmac.finish(key, (short) 0, Hmac.SIZE);
    }

    private void startTag(byte label) {
        Require.state(cipherKey.isInitialized());
        hmac.start(tagKey, (short) 0, Hmac.SIZE);
        hmac.add(label);
    }
}
