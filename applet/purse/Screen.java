/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import KM104.T104OpenAPI;
import javacard.framework.AID;
import javacard.framework.JCSystem;
import javacard.framework.Util;
import javacard.security.RandomData;

/**
 * The card's screen and its three slots, through the OpenAPI. Whatever goes wrong there, a method
 * here throws nothing. The OpenAPI can read no array of ours, so all passes through the APDU
 * buffer.
 */
final class Screen {
    static final short MAX_DIGITS = 7;
    static final byte ZERO = 0x30;
    static final byte NINE = 0x39;

    private static final byte POINT = 0x2E;
    private static final byte[] SERVER = {0x4B, 0x4D, 0x31, 0x30, 0x34, 0x00};
    private static final byte SECRET_OF_BYTES = 0x40;
    private static final byte BALANCE_SLOT = 0;
    private static final short SECRET_SIZE = 16;
    private static final short TICKET_SIZE = 10;
    private static final short SLOT_SIZE = 9;

    private static final byte NO_CONTAINER = 0;
    private static final byte REGISTERED = 1;
    private static final byte NO_OPENAPI = 2;
    private static final byte THREW = 3;
    private static final byte NO_LOGIN = 4;

    /** The most allowed, since a loss of power during a login may use one up. */
    private static final short TRIES = 99;

    // Places in the APDU buffer, clear of DISPLAY's digits. Each amount ends at its place.
    private static final short TICKET = 16;
    private static final short PROOF = TICKET + TICKET_SIZE;
    private static final short BALANCE_END = PROOF + Hmac.SIZE + SLOT_SIZE;
    private static final short PAYMENT_END = BALANCE_END + SLOT_SIZE;
    private static final short LOAD_END = PAYMENT_END + SLOT_SIZE;

    private final Hmac hmac;
    private byte[] secret;

    Screen(Hmac hmac) {
        this.hmac = hmac;
    }

    void takeMemory() {
        secret = Bytes.persistent(secret, SECRET_SIZE);
    }

    void drawSecret(RandomData random, byte[] buffer) {
        random.generateData(buffer, (short) 0, SECRET_SIZE);
        Util.arrayCopy(buffer, (short) 0, secret, (short) 0, SECRET_SIZE);
    }

    /** Returns REGISTER's answer. */
    byte register(byte[] buffer) {
        try {
            T104OpenAPI api = openApi();
            if (api == null) {
                return NO_OPENAPI;
            }
            if (logIn(api, buffer)) {
                return REGISTERED;
            }
            api.destroyAOCContainer();
            Util.arrayCopyNonAtomic(secret, (short) 0, buffer, (short) 0, SECRET_SIZE);
            if (!api.createAOCContainer(SECRET_OF_BYTES, buffer, (short) 0, SECRET_SIZE, TRIES)) {
                return NO_CONTAINER;
            }
            return logIn(api, buffer) ? REGISTERED : NO_LOGIN;
        } catch (RuntimeException failure) {
            failed();
            return THREW;
        }
    }

    static boolean unregister() {
        try {
            return openApi().destroyAOCContainer();
        } catch (RuntimeException failure) {
            return failed();
        }
    }

    boolean showDigits(byte[] buffer, short at, short length) {
        try {
            T104OpenAPI api = openApi();
            if (!logIn(api, buffer)) {
                return false;
            }
            api.displayToScreen(buffer, at, length, buffer, TICKET);
            return true;
        } catch (RuntimeException failure) {
            return failed();
        }
    }

    /** One call writes all three slots, so that the screen is drawn once. */
    boolean showAmounts(byte[] buffer, int balance, int payment, int load) {
        short balanceAt = format(balance, buffer, BALANCE_END);
        short paymentAt = format(payment, buffer, PAYMENT_END);
        short loadAt = format(load, buffer, LOAD_END);
        try {
            T104OpenAPI api = openApi();
            return logIn(api, buffer) && api.setGlobalWalletAmount(BALANCE_SLOT,
                    buffer, balanceAt, (short) (BALANCE_END - balanceAt),
                    buffer, paymentAt, (short) (PAYMENT_END - paymentAt),
                    buffer, loadAt, (short) (LOAD_END - loadAt),
                    buffer, TICKET) == 1;
        } catch (RuntimeException failure) {
            return failed();
        }
    }

    /** The OpenAPI may throw inside its own transaction. Left open, that fails the command. */
    private static boolean failed() {
        if (JCSystem.getTransactionDepth() != 0) {
            JCSystem.abortTransaction();
        }
        return false;
    }

    /** Leaves the ticket in the buffer. */
    private boolean logIn(T104OpenAPI api, byte[] buffer) {
        // This clears a login that was left half done.
        api.appLogin(null, (short) 0, (short) 0);
        if (api.appLogin(buffer, TICKET, TICKET_SIZE) != TICKET_SIZE) {
            return false;
        }
        hmac.start(secret, (short) 0, SECRET_SIZE);
        hmac.add(buffer, TICKET, TICKET_SIZE);
        hmac.finish(buffer, PROOF, Hmac.SIZE);
        return api.appLogin(buffer, PROOF, Hmac.SIZE) == 1;
    }

    /** Null if the card does not offer it. */
    private static T104OpenAPI openApi() {
        AID server = JCSystem.lookupAID(SERVER, (short) 0, (byte) SERVER.length);
        return server == null ? null
                : (T104OpenAPI) JCSystem.getAppletShareableInterfaceObject(server, (byte) 0);
    }

    /** Writes 4750 as "47.50", backwards from the end, and returns where the text starts. */
    private static short format(int hundredths, byte[] out, short end) {
        short at = end;
        for (short digits = 0; digits < 3 || hundredths > 0; digits++) {
            if (digits == 2) {
                out[--at] = POINT;
            }
            out[--at] = (byte) (ZERO + hundredths % 10);
            hundredths /= 10;
        }
        return at;
    }
}
