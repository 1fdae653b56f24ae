/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.ISO7816;
import javacard.framework.JCSystem;
import javacard.framework.Util;

/** The protocol's numbers and flags, in byte arrays. */
final class Bytes {
    private Bytes() {
    }

    /** Makes the array, unless an earlier start has made it. */
    static byte[] inRam(byte[] made, short size) {
        return made != null ? made
                : JCSystem.makeTransientByteArray(size, JCSystem.CLEAR_ON_DESELECT);
    }

    static byte[] persistent(byte[] made, short size) {
        return made != null ? made : new byte[size];
    }

    static byte flag(boolean value) {
        return value ? (byte) 1 : (byte) 0;
    }

    static short p1(byte[] buffer) {
        return (short) (buffer[ISO7816.OFFSET_P1] & 0xFF);
    }

    static int getInt(byte[] in, short at) {
        return Util.getShort(in, at) << 16 | Util.getShort(in, (short) (at + 2)) & 0xFFFF;
    }

    /** Returns the offset after the number, as Util's methods do. */
    static short setInt(byte[] out, short at, int value) {
        return Util.setShort(out, Util.setShort(out, at, (short) (value >> 16)), (short) value);
    }
}
