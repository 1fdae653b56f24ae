/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package purse;

import javacard.framework.ISO7816;
import javacard.framework.ISOException;

/** Ends a command with the protocol's status word for each kind of fault. */
final class Require {
    private static final short SW_NO_SUCH_TILL = 0x6A88;

    private Require() {
    }

    static void length(boolean holds) {
        that(holds, ISO7816.SW_WRONG_LENGTH);
    }

    static void state(boolean holds) {
        that(holds, ISO7816.SW_CONDITIONS_NOT_SATISFIED);
    }

    static void till(boolean holds) {
        that(holds, SW_NO_SUCH_TILL);
    }

    static void tag(boolean holds) {
        that(holds, ISO7816.SW_SECURITY_STATUS_NOT_SATISFIED);
    }

    static void value(boolean holds) {
        that(holds, ISO7816.SW_WRONG_DATA);
    }

    static void rule(boolean holds) {
        that(holds, ISO7816.SW_COMMAND_NOT_ALLOWED);
    }

    static void that(boolean holds, short otherwise) {
        if (!holds) {
            ISOException.throwIt(otherwise);
        }
    }
}
