/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package harness;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import javacard.framework.APDU;
import javacard.framework.JCSystem;
import javacard.framework.SystemException;
import javacard.security.CryptoException;
import javacard.security.ECPrivateKey;
import javacard.security.Key;
import javacard.security.KeyBuilder;
import javacard.security.KeyPair;
import javacard.security.RandomData;

/**
 * What a real chip does and jCardSim does not: it loses power, and rolls a transaction back. It
 * also lists what the applet allocates, and can refuse it. AppletLoader routes the applet's writes
 * and allocations through here.
 */
public final class Chip {
    /** Java Card has no Error, so no applet catches this. */
    static final class PowerCut extends Error {
        private static final long serialVersionUID = 1;
    }

    /** What the applet has allocated, in order. */
    static final List<String> ALLOCATIONS = new ArrayList<>();

    /** The chip refuses any allocation beyond this many. */
    static int allocationLimit;
    static boolean refusesCurve;
    static int ramBytes;
    static int writes;
    static long instructions;
    static boolean powerFailed;

    /** A rule of the platform that the applet broke, even if it then caught the exception. */
    static String violation;

    private static final Deque<Runnable> UNDO = new ArrayDeque<>();
    private static int writesLeft = -1;

    private Chip() {
    }

    static void renew() {
        ALLOCATIONS.clear();
        allocationLimit = Integer.MAX_VALUE;
        refusesCurve = false;
        ramBytes = 0;
        writes = 0;
        writesLeft = -1;
    }

    /** Lets this many writes through, and fails before the next. A negative number never fails. */
    static void cutPowerAt(int count) {
        writesLeft = count;
    }

    static void rollBack() {
        while (!UNDO.isEmpty()) {
            UNDO.pop().run();
        }
    }

    static void require(boolean holds, String rule) {
        if (!holds) {
            violation = rule;
            throw new SecurityException(rule);
        }
    }

    /** One persistent write is about to happen. */
    public static void write() {
        if (powerFailed || writesLeft >= 0 && writesLeft-- == 0) {
            powerFailed = true;
            throw new PowerCut();
        }
        writes++;
    }

    private static void write(Runnable undo) {
        write();
        if (JCSystem.getTransactionDepth() > 0) {
            UNDO.push(undo);
        }
    }

    private static boolean inRam(Object array) {
        return JCSystem.isTransient(array) != JCSystem.NOT_A_TRANSIENT_OBJECT
                || array == APDU.getCurrentAPDUBuffer();
    }

    private static void writeAtomically(Object array, int at, int length) {
        if (!inRam(array)) {
            Object old = Array.newInstance(array.getClass().getComponentType(), length);
            System.arraycopy(array, at, old, 0, length);
            write(() -> System.arraycopy(old, 0, array, at, length));
        }
    }

    public static void beforePutField(Object owner, String name)
            throws ReflectiveOperationException {
        Field field = owner.getClass().getDeclaredField(name);
        field.setAccessible(true);
        Object old = field.get(owner);
        write(() -> {
            try {
                field.set(owner, old);
            } catch (IllegalAccessException e) {
                throw new AssertionError(e);
            }
        });
    }

    public static void beforeArrayStore(Object array, int index) {
        writeAtomically(array, index, 1);
    }

    public static void beforeCryptoOutput(byte[] out) {
        require(inRam(out), "a crypto object wrote to persistent memory, where no cut can reach");
    }

    public static void count(int more) {
        instructions += more;
    }

    public static void allocate(String what) {
        if (ALLOCATIONS.size() < allocationLimit) {
            ALLOCATIONS.add(what);
        } else if (what.matches("RandomData|MessageDigest|Key(Builder|Pair|Agreement)|Cipher")) {
            CryptoException.throwIt(CryptoException.NO_SUCH_ALGORITHM);
        } else {
            SystemException.throwIt(what.equals("RAM") ? SystemException.NO_TRANSIENT_SPACE
                    : SystemException.NO_RESOURCE);
        }
    }

    // The rest take the place of the API's methods of the same names.

    public static short arrayCopy(byte[] from, short fromAt, byte[] to, short at, short length) {
        writeAtomically(to, at, length);
        System.arraycopy(from, fromAt, to, at, length);
        return (short) (at + length);
    }

    /** The power can fail at any byte, and no transaction undoes it. */
    public static short arrayCopyNonAtomic(byte[] from, short fromAt, byte[] to, short at,
            short length) {
        byte[] bytes = new byte[length];
        System.arraycopy(from, fromAt, bytes, 0, length);
        boolean persistent = !inRam(to);
        for (int i = 0; i < length; i++) {
            if (persistent) {
                write();
            }
            to[at + i] = bytes[i];
        }
        return (short) (at + length);
    }

    public static short arrayFillNonAtomic(byte[] to, short at, short length, byte value) {
        byte[] bytes = new byte[length];
        Arrays.fill(bytes, value);
        return arrayCopyNonAtomic(bytes, (short) 0, to, at, length);
    }

    public static short setShort(byte[] to, short at, short value) {
        byte[] bytes = {(byte) (value >> 8), (byte) value};
        return arrayCopy(bytes, (short) 0, to, at, (short) 2);
    }

    public static void commitTransaction() {
        write();
        JCSystem.commitTransaction();
        UNDO.clear();
    }

    public static void abortTransaction() {
        JCSystem.abortTransaction();
        rollBack();
    }

    public static byte[] makeTransientByteArray(short length, byte event) {
        ramBytes += length;
        return JCSystem.makeTransientByteArray(length, event);
    }

    public static short[] makeTransientShortArray(short length, byte event) {
        ramBytes += 2 * length;
        return JCSystem.makeTransientShortArray(length, event);
    }

    public static Key buildKey(byte type, short bits, boolean encrypted) {
        if (type != KeyBuilder.TYPE_EC_FP_PUBLIC && type != KeyBuilder.TYPE_EC_FP_PRIVATE) {
            ramBytes += bits / 8;
        }
        return KeyBuilder.buildKey(type, bits, encrypted);
    }

    public static void generateData(RandomData random, byte[] out, short at, short length) {
        beforeCryptoOutput(out);
        random.nextBytes(out, at, length);
    }

    /** jCardSim garbles a private key that starts with a zero byte, so this skips those. */
    public static void genKeyPair(KeyPair pair) {
        if (refusesCurve) {
            CryptoException.throwIt(CryptoException.ILLEGAL_VALUE);
        }
        write();
        do {
            pair.genKeyPair();
        } while (((ECPrivateKey) pair.getPrivate()).getS(new byte[32], (short) 0) < 32);
    }
}
