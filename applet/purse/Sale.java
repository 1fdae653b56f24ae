package purse;

import javacard.framework.ISO7816;
import javacard.framework.JCSystem;
import javacard.framework.Util;
import javacard.security.RandomData;

/** BEGIN, COMMIT, DISPLAY and LOG: who is asking, and proof for them of who answers. */
final class Sale {
    private static final short NONCE_SIZE = 16;

    /** The till's number and its nonce. */
    static final short GREETING_SIZE = 1 + NONCE_SIZE;

    private static final short DATA = ISO7816.OFFSET_CDATA;
    private static final short SESSION_SIZE = GREETING_SIZE + NONCE_SIZE;

    /** Six digits would look like a pairing code. */
    private static final short MAX_TILL_DIGITS = 5;

    private static final byte LABEL_BEGUN = 0x11;
    private static final byte LABEL_COMMIT = 0x12;
    private static final byte LABEL_COMMITTED = 0x13;
    private static final byte LABEL_DISPLAY = 0x14;
    private static final byte LABEL_DISPLAYED = 0x15;
    private static final byte LABEL_LOG = 0x16;

    private final Ledger ledger;
    private final Screen screen;
    private final Keys keys;
    private final Hmac hmac;
    private final RandomData random;

    /** The protocol's S: the greeting, and then the card's nonce. */
    private final byte[] session = Bytes.inRam(SESSION_SIZE);
    private final boolean[] begun =
            JCSystem.makeTransientBooleanArray((short) 1, JCSystem.CLEAR_ON_DESELECT);

    Sale(Ledger ledger, Screen screen, Keys keys, Hmac hmac, RandomData random) {
        this.ledger = ledger;
        this.screen = screen;
        this.keys = keys;
        this.hmac = hmac;
        this.random = random;
    }

    /** Spends the session, and tells whether there was one. */
    boolean end() {
        boolean was = begun[0];
        begun[0] = false;
        return was;
    }

    short begin(byte[] buffer) {
        byte till = greetingTill(buffer);
        Util.arrayCopyNonAtomic(buffer, DATA, session, (short) 0, GREETING_SIZE);
        random.generateData(session, GREETING_SIZE, NONCE_SIZE);
        begun[0] = true;

        Util.arrayCopyNonAtomic(session, GREETING_SIZE, buffer, (short) 0, NONCE_SIZE);
        short end = ledger.writeAccount(till, buffer, NONCE_SIZE);
        startTag(LABEL_BEGUN);
        return hmac.appendTag(buffer, NONCE_SIZE, (short) (end - NONCE_SIZE));
    }

    short commit(byte[] buffer) {
        byte till = session[0];
        startTag(LABEL_COMMIT);
        hmac.requireTag(buffer, DATA, Ledger.ORDER_SIZE);
        if (ledger.carryOut(till, buffer, DATA)) {
            ledger.mirror(screen, buffer);
        }
        short length = ledger.writeLastReceipt(till, buffer, (short) 0);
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
        Require.rule(!ledger.isRevoked(till));
        Require.rule(till == Ledger.ISSUER || digits <= MAX_TILL_DIGITS);

        buffer[0] = Bytes.flag(screen.showDigits(buffer, DATA, digits));
        startTag(LABEL_DISPLAYED);
        return hmac.appendTag(buffer, (short) 0, (short) 1);
    }

    short log(byte[] buffer) {
        byte skip = buffer[ISO7816.OFFSET_P1];
        keys.startTillTag(greetingTill(buffer), LABEL_LOG);
        hmac.add(buffer, DATA, GREETING_SIZE);
        hmac.add(skip);
        return hmac.appendTag(buffer, (short) 0, ledger.writeLog(skip, buffer, (short) 0));
    }

    private byte greetingTill(byte[] buffer) {
        Require.state(ledger.isSealed());
        Require.till(ledger.hasTill(buffer[DATA]));
        return buffer[DATA];
    }

    private void startTag(byte label) {
        keys.startTillTag(session[0], label);
        hmac.add(session, (short) 0, SESSION_SIZE);
    }
}
