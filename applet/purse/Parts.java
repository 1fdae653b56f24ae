/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.SystemException;
import javacard.framework.Util;
import javacard.security.AESKey;
import javacard.security.CryptoException;
import javacard.security.ECKey;
import javacard.security.KeyAgreement;
import javacard.security.KeyBuilder;
import javacard.security.KeyPair;
import javacard.security.MessageDigest;
import javacard.security.PrivateKey;
import javacard.security.PublicKey;
import javacard.security.RandomData;
import javacardx.crypto.Cipher;

/**
 * The purse's objects, and the start that makes them. A card need not collect garbage, so each is
 * stored as soon as it is made, and a start that failed makes only those that are still missing.
 */
final class Parts {
    static final short FAILURE_SIZE = 4;

    // What the chip may lack comes first, so that a purse that cannot run takes little memory.
    private static final byte STEP_RANDOM = 1;
    private static final byte STEP_SHA_256 = 2;
    private static final byte STEP_KEY_PAIR = 3;
    private static final byte STEP_ECDH = 4;
    private static final byte STEP_AES = 5;
    private static final byte STEP_AES_KEY = 6;
    private static final byte STEP_RAM = 7;
    private static final byte STEP_MEMORY = 8;

    private static final byte OTHER_EXCEPTION = 0;
    private static final byte CRYPTO_EXCEPTION = 1;
    private static final byte SYSTEM_EXCEPTION = 2;

    boolean ready;

    RandomData random;
    KeyPair pair;
    KeyAgreement ecdh;
    Cipher aes;
    AESKey aesKey;

    Hmac hmac;
    Keys keys;
    Terms terms;
    Receipts receipts;
    Ledger ledger;
    Screen screen;
    Issuing issuing;
    Sale sale;

    private MessageDigest sha256;
    private ECKey publicKey;
    private ECKey privateKey;

    /** If it fails, it writes the step, the exception and the reason at the offset. */
    boolean start(byte[] buffer, short at) {
        byte step = STEP_RANDOM;
        byte exception = OTHER_EXCEPTION;
        short reason = 0;
        try {
            for (; step <= STEP_MEMORY; step++) {
                take(step, buffer);
            }
            step = STEP_RANDOM;
            screen.drawSecret(random, buffer);
            ready = true;
            return true;
        } catch (CryptoException failure) {
            exception = CRYPTO_EXCEPTION;
            reason = failure.getReason();
        } catch (SystemException failure) {
            exception = SYSTEM_EXCEPTION;
            reason = failure.getReason();
        } catch (RuntimeException failure) {
            exception = OTHER_EXCEPTION;
        }
        buffer[at++] = step;
        buffer[at++] = exception;
        Util.setShort(buffer, at, reason);
        return false;
    }

    private void take(byte step, byte[] buffer) {
        if (step == STEP_RANDOM && random == null) {
            random = RandomData.getInstance(RandomData.ALG_SECURE_RANDOM);
        } else if (step == STEP_SHA_256 && sha256 == null) {
            sha256 = MessageDigest.getInstance(MessageDigest.ALG_SHA_256, false);
        } else if (step == STEP_KEY_PAIR) {
            makeKeyPair();
        } else if (step == STEP_ECDH) {
            makeAgreement(buffer);
        } else if (step == STEP_AES && aes == null) {
            aes = Cipher.getInstance(Cipher.ALG_AES_BLOCK_128_CBC_NOPAD, false);
        } else if (step == STEP_AES_KEY && aesKey == null) {
            // The vendor's applets use this type. Each SELECT clears the key.
            aesKey = (AESKey) KeyBuilder.buildKey(KeyBuilder.TYPE_AES_TRANSIENT_RESET,
                    KeyBuilder.LENGTH_AES_256, false);
        } else if (step == STEP_RAM) {
            makeObjects();
            hmac.takeRam();
            ledger.takeRam();
            issuing.takeRam();
            sale.takeRam();
        } else if (step == STEP_MEMORY) {
            terms.takeMemory();
            screen.takeMemory();
            ledger.takeMemory();
            keys.takeMemory();
            receipts.takeMemory();
        }
    }

    private void makeKeyPair() {
        if (publicKey == null) {
            publicKey = (ECKey) KeyBuilder.buildKey(KeyBuilder.TYPE_EC_FP_PUBLIC,
                    KeyBuilder.LENGTH_EC_FP_256, false);
        }
        if (privateKey == null) {
            privateKey = (ECKey) KeyBuilder.buildKey(KeyBuilder.TYPE_EC_FP_PRIVATE,
                    KeyBuilder.LENGTH_EC_FP_256, false);
        }
        Secp256k1.setCurve(publicKey);
        Secp256k1.setCurve(privateKey);
        if (pair == null) {
            pair = new KeyPair((PublicKey) publicKey, (PrivateKey) privateKey);
        }
        // A chip may take the curve's numbers, and only then refuse to work with them.
        pair.genKeyPair();
    }

    private void makeAgreement(byte[] buffer) {
        if (ecdh == null) {
            ecdh = KeyAgreement.getInstance(KeyAgreement.ALG_EC_SVDP_DH_PLAIN, false);
        }
        // A trial with the generator, whose result is only the public key.
        ecdh.init(pair.getPrivate());
        ecdh.generateSecret(Secp256k1.G, (short) 0, Secp256k1.POINT_SIZE, buffer, (short) 0);
    }

    private void makeObjects() {
        if (hmac == null) {
            hmac = new Hmac(sha256);
        }
        if (keys == null) {
            keys = new Keys(hmac);
        }
        if (terms == null) {
            terms = new Terms();
        }
        if (receipts == null) {
            receipts = new Receipts();
        }
        if (ledger == null) {
            ledger = new Ledger(terms, receipts, keys, hmac);
        }
        if (screen == null) {
            screen = new Screen(hmac);
        }
        if (issuing == null) {
            issuing = new Issuing(this);
        }
        if (sale == null) {
            sale = new Sale(this);
        }
    }
}
