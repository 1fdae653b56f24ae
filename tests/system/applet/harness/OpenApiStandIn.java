/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package harness;

import KM104.T104OpenAPI;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import javacard.framework.AID;
import javacard.framework.APDU;
import javacard.framework.Applet;
import javacard.framework.ISOException;
import javacard.framework.JCSystem;
import javacard.framework.Shareable;
import javacard.framework.TransactionException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * The management applet as one other applet sees it, with room for that applet's container. It is
 * as strict as a card's firewall: it takes no array but the APDU buffer.
 */
public final class OpenApiStandIn extends Applet implements T104OpenAPI {
    private enum Login { NONE, CHALLENGED, DONE }

    private static final int TICKET_SIZE = 10;
    private static final short SW_UNREGISTERED = 0x6FA1;
    private static final short SW_BAD_TICKET = 0x6FA2;
    private static final short SW_NO_GRANT = 0x6FA3;
    private static final short SW_SCREEN = 0x6FB0;

    static OpenApiStandIn installed;

    final String[] slots = {"", "", ""};
    String screen = "";
    int redraws;
    boolean broken;
    boolean granted;
    boolean storageFails;

    /** How taking a container goes wrong: "full", "throws", "garbled", or "" for not at all. */
    String registration = "";

    /** Null while there is no container. */
    byte[] secret;

    private final byte[] ticket = new byte[TICKET_SIZE];
    private Login login = Login.NONE;
    private int tries;
    private int maxTries;

    public static void install(byte[] parameters, short offset, byte length) {
        installed = new OpenApiStandIn();
        installed.register();
    }

    void reset() {
        login = Login.NONE;
    }

    /** The container of an earlier purse, whose secret is lost. */
    void createOrphan() {
        secret = new byte[] {'1'};
        maxTries = 99;
        tries = 99;
    }

    @Override
    public void process(APDU apdu) {
        if (!selectingApplet()) {
            ISOException.throwIt((short) 0x6D00);
        }
    }

    @Override
    public Shareable getShareableInterfaceObject(AID client, byte parameter) {
        return parameter == 0 ? this : null;
    }

    @Override
    public short appLogin(byte[] buffer, short offset, short length) {
        enter(buffer);
        if (secret == null || buffer == null) {
            login = Login.NONE;
            return -1;
        }
        if (login != Login.CHALLENGED) {
            if (tries == 0) {
                return 0;
            }
            new SecureRandom().nextBytes(ticket);
            System.arraycopy(ticket, 0, buffer, offset, TICKET_SIZE);
            login = Login.CHALLENGED;
            return TICKET_SIZE;
        }
        login = Login.NONE;
        Chip.write();
        tries--;
        if (!Arrays.equals(proof(), Arrays.copyOfRange(buffer, offset, offset + length))) {
            return 0;
        }
        Chip.write();
        tries = maxTries;
        login = Login.DONE;
        return 1;
    }

    @Override
    public boolean createAOCContainer(byte type, byte[] in, short offset, short length,
            short limit) {
        enter(in);
        boolean fits = type == 0x40
                || type == (byte) 0x80 && text(in, offset, length).matches("\\d*");
        throwUnless(!registration.equals("throws"), SW_SCREEN);
        if (secret != null || !fits || length > 64 || limit < 1 || limit > 99
                || registration.equals("full")) {
            return false;
        }
        Chip.write();
        secret = Arrays.copyOfRange(in, offset, offset + length);
        secret[0] ^= registration.equals("garbled") ? 1 : 0;
        maxTries = limit;
        tries = limit;
        return true;
    }

    @Override
    public boolean destroyAOCContainer() {
        enter();
        if (secret == null) {
            return false;
        }
        Chip.write();
        secret = null;
        granted = false;
        login = Login.NONE;
        return true;
    }

    @Override
    public void displayToScreen(byte[] in, short offset, short length, byte[] shown, short at) {
        enter(in, shown);
        throwUnless(secret != null, SW_UNREGISTERED);
        throwUnless(isTicket(shown, at), SW_BAD_TICKET);
        String digits = text(in, offset, length);
        Arrays.fill(shown, at, at + 8, (byte) ' ');
        throwUnless(digits.matches("[0-9 ]{1,7}") && !broken, SW_SCREEN);
        draw(digits);
    }

    @Override
    public short setGlobalWalletAmount(byte slotToShow,
            byte[] balance, short balanceOffset, short balanceLength,
            byte[] payment, short paymentOffset, short paymentLength,
            byte[] load, short loadOffset, short loadLength, byte[] shown, short at) {
        enter(balance, payment, load, shown);
        if (secret == null) {
            return -1;
        }
        throwUnless(isTicket(shown, at), SW_UNREGISTERED);
        throwUnless(granted, SW_NO_GRANT);
        String[] values = {text(balance, balanceOffset, balanceLength),
            text(payment, paymentOffset, paymentLength), text(load, loadOffset, loadLength)};
        if (!Arrays.stream(values).allMatch(value -> value.matches("\\d{0,8}|\\d{0,6}\\.\\d\\d"))) {
            return -3;
        }
        if (broken) {
            return -1;
        }
        if (storageFails) {
            JCSystem.beginTransaction();
            TransactionException.throwIt(TransactionException.BUFFER_FULL);
        }
        Chip.write();
        Arrays.setAll(slots, i -> values[i].isEmpty() ? slots[i] : values[i]);
        draw(slots[slotToShow / 0x10]);
        return 1;
    }

    @Override
    public boolean manageAOCContainer(byte field, byte[] value, short offset, short length,
            short limit, byte[] shown, short at) {
        throw notModelled();
    }

    @Override
    public short getAOCInfo(byte[] out, short offset) {
        throw notModelled();
    }

    @Override
    public short getCardInfo(byte[] out, short offset) {
        throw notModelled();
    }

    @Override
    public short getGlobalWalletAmount(byte slot, byte[] out, short offset, byte[] shown,
            short at) {
        throw notModelled();
    }

    private static RuntimeException notModelled() {
        Chip.violation = "the stand-in does not model this call";
        return new UnsupportedOperationException();
    }

    private static void enter(byte[]... arrays) {
        Chip.require(JCSystem.getTransactionDepth() == 0, "OpenAPI call inside a transaction");
        for (byte[] array : arrays) {
            Chip.require(array == null || array == APDU.getCurrentAPDUBuffer(),
                    "OpenAPI call with an array that is not the APDU buffer");
        }
    }

    private static void throwUnless(boolean holds, short status) {
        if (!holds) {
            ISOException.throwIt(status);
        }
    }

    private static String text(byte[] in, short offset, short length) {
        return in == null ? "" : new String(in, offset, length, StandardCharsets.ISO_8859_1);
    }

    private boolean isTicket(byte[] in, short at) {
        return login == Login.DONE
                && Arrays.equals(ticket, Arrays.copyOfRange(in, at, at + TICKET_SIZE));
    }

    private byte[] proof() {
        try {
            Mac hmac = Mac.getInstance("HmacSHA256");
            hmac.init(new SecretKeySpec(secret, "HmacSHA256"));
            return hmac.doFinal(ticket);
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    private void draw(String text) {
        screen = text;
        redraws++;
    }
}
