/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package harness;

import com.licel.jcardsim.base.Simulator;
import com.licel.jcardsim.base.SimulatorRuntime;
import com.licel.jcardsim.utils.AIDUtil;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.Field;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import javacard.framework.AID;
import javacard.framework.Applet;

/** The purse and the stand-in on jCardSim. It answers each line from java_card.py with one line. */
public final class Card {
    private static final AID PURSE = AIDUtil.create("F0543130345001");
    private static final AID MANAGER = AIDUtil.create("4B4D31303400");
    private static final HexFormat HEX = HexFormat.of();

    private final Class<? extends Applet> purseClass;
    private SimulatorRuntime runtime;
    private Simulator simulator;
    private OpenApiStandIn api;

    private Card() throws ClassNotFoundException {
        purseClass = new AppletLoader().loadClass("purse.Purse").asSubclass(Applet.class);
        renew();
    }

    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        // Otherwise every card draws the same random numbers.
        System.setProperty("com.licel.jcardsim.randomdata.secure", "1");
        PrintStream out = System.out;
        System.setOut(System.err);
        Card card = new Card();
        BufferedReader in =
                new BufferedReader(new InputStreamReader(System.in, StandardCharsets.US_ASCII));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            String[] words = line.split(" ", 2);
            out.println(card.obey(words[0], words[1]));
        }
    }

    private Object obey(String command, String argument) throws ReflectiveOperationException {
        switch (command) {
        case "send" -> {
            return send(HEX.parseHex(argument));
        }
        case "get" -> {
            return get(argument);
        }
        case "renew" -> renew();
        case "reset" -> reset();
        case "grant" -> api.granted = api.secret != null && argument.equals("1");
        case "set-counter" -> setCounter(Integer.parseInt(argument));
        case "leave-orphan" -> api.createOrphan();
        case "delete" -> simulator.deleteApplet(AIDUtil.create(argument));
        default -> spoil(command, argument);
        }
        return "";
    }

    private void spoil(String command, String argument) {
        switch (command) {
        case "break-screen" -> api.broken = argument.equals("1");
        case "break-storage" -> api.storageFails = true;
        case "cut-power-at" -> Chip.cutPowerAt(Integer.parseInt(argument));
        case "limit-allocations" -> Chip.allocationLimit = Integer.parseInt(argument);
        case "refuse-curve" -> Chip.refusesCurve = argument.equals("1");
        case "break-registration" -> api.registration = argument;
        default -> throw new IllegalArgumentException(command);
        }
    }

    private Object get(String name) {
        return switch (name) {
        case "slots" -> String.join(",", api.slots);
        case "screen" -> api.screen;
        case "redraws" -> api.redraws;
        case "secret" -> api.secret == null ? "" : HEX.formatHex(api.secret);
        case "allocations" -> String.join(",", Chip.ALLOCATIONS);
        case "ram" -> Chip.ramBytes;
        case "instructions" -> Chip.instructions;
        case "writes" -> Chip.writes;
        default -> throw new IllegalArgumentException(name);
        };
    }

    private void renew() {
        Chip.renew();
        runtime = new SimulatorRuntime();
        simulator = new Simulator(runtime);
        simulator.changeProtocol("T=CL,TYPE_A,T1");
        simulator.installApplet(MANAGER, OpenApiStandIn.class);
        simulator.installApplet(PURSE, purseClass);
        api = OpenApiStandIn.installed;
    }

    private void reset() {
        simulator.reset();
        api.reset();
    }

    private String send(byte[] command) {
        String answer = HEX.formatHex(simulator.transmitCommand(command));
        if (Chip.powerFailed) {
            Chip.powerFailed = false;
            Chip.rollBack();
            reset();
            answer = "cut";
        } else if (runtime.getTransactionDepth() > 0) {
            // A card treats a transaction that is left open as an uncaught exception.
            Chip.abortTransaction();
            answer = "6f00";
        }
        if (Chip.violation != null) {
            answer = "violation: " + Chip.violation;
            Chip.violation = null;
        }
        return answer;
    }

    /** No test has the time to count that far. */
    private void setCounter(int value) throws ReflectiveOperationException {
        Object purse = runtime.lookupApplet(PURSE).getApplet();
        Object parts = field(purse, "parts").get(purse);
        Object receipts = field(parts, "receipts").get(parts);
        field(receipts, "counter").set(receipts, value);
    }

    private static Field field(Object owner, String name) throws NoSuchFieldException {
        Field field = owner.getClass().getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }
}
