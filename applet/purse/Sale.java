/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.ISO7816;
import javacard.framework.Util;
import javacard.security.RandomData;

/** BEGIN, COMMIT, DISPLAY and LOG: who is asking, and proof for them of who answers. */
final class Sale {
    private static final short NONCE_SIZE = 16;

    /** The till's number and its nonce. */
    static final short GREETING_SIZE = 1 + NONCE_SIZE;

    private static final short DATA = ISO7816.OFFSET_CDATA;

    // The session starts with the protocol's S: the greeting, and then the card's nonce.
    private static final short S_SIZE = GREETING_SIZE + NONCE_SIZE;
    private static final short NAMED_SALE = S_SIZE;
    private static final short PLACE = NAMED_SALE + Receipts.SALE_SIZE;
    private static final short BEGUN = PLACE + 1;

    /** Six digits would look like a pairing code. */
    private static final short MAX_TILL_DIGITS = 5;

    private static final byte LABEL_BEGUN = 0x11;
    private static final byte LABEL_COMMIT = 0x12;
    private static final byte LABEL_COMMITTED = 0x13;
    private static final byte LABEL_DISPLAY = 0x14;
    private static final byte LABEL_DISPLAYED = 0x15;
    private static final byte LABEL_LOG = 0x16;

    private final Terms terms;
    private final Receipts receipts;
    private final Ledger ledger;
    private final Screen screen;
    private final Keys keys;
    private final Hmac hmac;
    private final RandomData random;
    private byte[] session;

    Sale(Parts parts) {
        terms = parts.terms;
        receipts = parts.receipts;
        ledger = parts.ledger;
        screen = parts.screen;
        keys = parts.keys;
        hmac = parts.hmac;
        random = parts.random;
    }

    void takeRam() {
        session = Bytes.inRam(session, (short) (BEGUN + 1));
    }

    /** Spends the session, and tells whether there was one. */
    boolean end() {
        boolean was = session[BEGUN] != 0;
        session[BEGUN] = 0;
        return was;
    }

    short begin(byte[] buffer, boolean namesSale) {
        session[PLACE] = (byte) greetingPlace(buffer);
        Util.arrayCopyNonAtomic(buffer, DATA, session, (short) 0, GREETING_SIZE);
        random.generateData(session, GREETING_SIZE, NONCE_SIZE);
        session[BEGUN] = 1;

        startTag(LABEL_BEGUN);
        if (namesSale) {
            Util.arrayCopyNonAtomic(buffer, (short) (DATA + GREETING_SIZE), session, NAMED_SALE,
                    Receipts.SALE_SIZE);
            hmac.add(session, NAMED_SALE, Receipts.SALE_SIZE);
        }
        Util.arrayCopyNonAtomic(session, GREETING_SIZE, buffer, (short) 0, NONCE_SIZE);
        short end = ledger.writeAccount(session[0], session[PLACE], buffer, NONCE_SIZE);
        if (namesSale) {
            Util.arrayFillNonAtomic(buffer, end, Receipts.SIZE, (byte) 0);
            receipts.findDeskReceipt(session, NAMED_SALE, terms.lastPlace(), buffer, end);
            end += Receipts.SIZE;
        }
        return hmac.appendTag(buffer, NONCE_SIZE, (short) (end - NONCE_SIZE));
    }

    short commit(byte[] buffer) {
        startTag(LABEL_COMMIT);
        hmac.requireTag(buffer, DATA, Ledger.ORDER_SIZE);
        if (ledger.carryOut(session[0], session[PLACE], buffer, DATA)) {
            ledger.mirror(screen, buffer);
        }
        short length = ledger.writeAnswer(buffer, (short) 0);
        startTag(LABEL_COMMITTED);
        return hmac.appendTag(buffer, (short) 0, length);
    }

    short display(byte[] buffer, short digits) {
        byte till = session[0];
        startTag(LABEL_DISPLAY);
        hmac.add((byte) digits);
        hmac.requireTag(buffer, DATA, digits);
        for (short at = DATA; at < (short) (DATA + digits); at++) {
            Require.value(buffer[at] >= Screen.ZERO && buffer[at] <= Screen.NINE);
        }
        Require.rule(!terms.isRevoked(till));
        Require.rule(till == Terms.ISSUER || digits <= MAX_TILL_DIGITS);

        buffer[0] = Bytes.flag(screen.showDigits(buffer, DATA, digits));
        startTag(LABEL_DISPLAYED);
        return hmac.appendTag(buffer, (short) 0, (short) 1);
    }

    short log(byte[] buffer) {
        byte skip = buffer[ISO7816.OFFSET_P1];
        keys.startTillTag(greetingPlace(buffer), LABEL_LOG);
        hmac.add(buffer, DATA, GREETING_SIZE);
        hmac.add(skip);
        return hmac.appendTag(buffer, (short) 0, receipts.writeLog(skip, buffer, (short) 0));
    }

    private short greetingPlace(byte[] buffer) {
        Require.state(terms.isSealed());
        return terms.placeOf(buffer[DATA]);
    }

    private void startTag(byte label) {
        keys.startTillTag(session[PLACE], label);
        hmac.add(session, (short) 0, S_SIZE);
    }
}
