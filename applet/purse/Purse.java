/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.APDU;
import javacard.framework.Applet;
import javacard.framework.AppletEvent;
import javacard.framework.ISO7816;
import javacard.framework.ISOException;

/**
 * The purse of docs/purse/protocol.md. This class checks a command's form and hands it on. Each
 * handler finds its data at OFFSET_CDATA, writes its answer at 0, and returns the answer's length.
 */
public final class Purse extends Applet implements AppletEvent {
    private static final byte VERSION = 2;
    private static final byte NOT_STARTED = 2;

    private static final byte CLASS = (byte) 0x80;
    private static final byte OPEN = 0x10;
    private static final byte PUT = 0x12;
    private static final byte SEAL = 0x14;
    private static final byte BEGIN = 0x20;
    private static final byte COMMIT = 0x22;
    private static final byte DISPLAY = 0x24;
    private static final byte LOG = 0x32;
    private static final byte REGISTER = 0x34;
    private static final byte REDRAW = 0x36;

    private final Parts parts = new Parts();

    private Purse() {
    }

    public static void install(byte[] parameters, short offset, byte length) {
        new Purse().register();
    }

    public void uninstall() {
        Screen.unregister();
    }

    public void process(APDU apdu) {
        short length = selectingApplet() ? answerSelect(apdu.getBuffer()) : answer(apdu);
        if (length > 0) {
            apdu.setOutgoingAndSend((short) 0, length);
        }
    }

    /** The purse starts at its first SELECT, as the vendor's applets do. */
    private short answerSelect(byte[] buffer) {
        if (!parts.ready && !parts.start(buffer, (short) 2)) {
            buffer[0] = VERSION;
            buffer[1] = NOT_STARTED;
            return 2 + Parts.FAILURE_SIZE;
        }
        parts.issuing.end();
        parts.sale.end();
        parts.ledger.mirror(parts.screen, buffer);
        buffer[0] = VERSION;
        return parts.ledger.writeStatus(buffer, (short) 1);
    }

    private short answer(APDU apdu) {
        byte[] buffer = apdu.getBuffer();
        Require.that(buffer[ISO7816.OFFSET_CLA] == CLASS, ISO7816.SW_CLA_NOT_SUPPORTED);
        Require.state(parts.ready);
        Sale sale = parts.sale;
        boolean begun;
        short length;
        switch (buffer[ISO7816.OFFSET_INS]) {
        case REGISTER:
            // It has no data, and a card that is asked to receive some may take Le for Lc.
            checkP1P2(buffer, (short) 0);
            buffer[0] = parts.screen.register(buffer);
            return 1;
        case REDRAW:
            return redraw(buffer);
        case OPEN:
            receiveExactly(apdu, Secp256k1.POINT_SIZE);
            return parts.issuing.open(buffer);
        case PUT:
            length = (short) (receive(apdu, (short) 0xFF) - Hmac.TAG_SIZE);
            Require.length(length > 0 && length <= Issuing.MAX_PUT && length % Keys.SIZE == 0);
            return parts.issuing.put(buffer, length);
        case SEAL:
            receiveExactly(apdu, (short) (Terms.SIZE + Hmac.TAG_SIZE));
            return parts.issuing.seal(buffer);
        case BEGIN:
            sale.end();
            length = (short) (receive(apdu, (short) 0) - Sale.GREETING_SIZE);
            Require.length(length == 0 || length == Receipts.SALE_SIZE);
            return sale.begin(buffer, length != 0);
        case COMMIT:
            begun = sale.end();
            receiveExactly(apdu, (short) (Ledger.ORDER_SIZE + Hmac.TAG_SIZE));
            Require.state(begun);
            return sale.commit(buffer);
        case DISPLAY:
            begun = sale.end();
            length = (short) (receive(apdu, (short) 0) - Hmac.TAG_SIZE);
            Require.length(length > 0 && length <= Screen.MAX_DIGITS);
            Require.state(begun);
            return sale.display(buffer, length);
        case LOG:
            Require.length(receive(apdu, (short) (Receipts.RING - 1)) == Sale.GREETING_SIZE);
            return sale.log(buffer);
        default:
            ISOException.throwIt(ISO7816.SW_INS_NOT_SUPPORTED);
            return 0;
        }
    }

    private short redraw(byte[] buffer) {
        checkP1P2(buffer, (short) 0);
        Require.state(parts.terms.isSealed());
        buffer[0] = Bytes.flag(parts.ledger.redraw(parts.screen, buffer));
        return 1;
    }

    private static void receiveExactly(APDU apdu, short length) {
        Require.length(receive(apdu, (short) 0) == length);
    }

    private static void checkP1P2(byte[] buffer, short maxP1) {
        Require.that(Bytes.p1(buffer) <= maxP1 && buffer[ISO7816.OFFSET_P2] == 0,
                ISO7816.SW_INCORRECT_P1P2);
    }

    /** Checks P1 and P2, and returns the length of the data. */
    private static short receive(APDU apdu, short maxP1) {
        checkP1P2(apdu.getBuffer(), maxP1);
        short length = apdu.setIncomingAndReceive();
        while (length < apdu.getIncomingLength()) {
            length += apdu.receiveBytes((short) (ISO7816.OFFSET_CDATA + length));
        }
        return length;
    }
}
