/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package KM104;

import javacard.framework.Shareable;

/**
 * What the card's management applet offers to other applets. This package is already on the card,
 * and is declared here only to link against.
 *
 * <p>The card finds a method by its position, so the order below must never change. Every array
 * must be the APDU buffer, and no call may be made inside a transaction.
 */
public interface T104OpenAPI extends Shareable {
    short appLogin(byte[] buffer, short offset, short length);

    boolean createAOCContainer(byte type, byte[] secret, short offset, short length, short tries);

    boolean destroyAOCContainer();

    boolean manageAOCContainer(byte field, byte[] value, short offset, short length, short tries,
            byte[] ticket, short ticketOffset);

    short getAOCInfo(byte[] out, short offset);

    short getCardInfo(byte[] out, short offset);

    void displayToScreen(byte[] text, short offset, short length,
            byte[] ticket, short ticketOffset);

    short setGlobalWalletAmount(byte slotToShow,
            byte[] balance, short balanceOffset, short balanceLength,
            byte[] payment, short paymentOffset, short paymentLength,
            byte[] load, short loadOffset, short loadLength,
            byte[] ticket, short ticketOffset);

    short getGlobalWalletAmount(byte slot, byte[] out, short offset,
            byte[] ticket, short ticketOffset);
}
