/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package harness;

import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Loads the purse's classes with a call to Chip at each write and each allocation. */
final class AppletLoader extends ClassLoader {
    private static final String CHIP = "harness/Chip";
    private static final Set<String> REPLACED = Set.of("arrayCopy", "arrayCopyNonAtomic",
            "arrayFillNonAtomic", "setShort", "commitTransaction", "abortTransaction",
            "makeTransientByteArray", "makeTransientShortArray",
            "buildKey", "generateData", "genKeyPair");

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("purse.")) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) {
            return loaded;
        }
        try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
            byte[] code = rewrite(new ClassReader(in));
            return defineClass(name, code, 0, code.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    private static byte[] rewrite(ClassReader reader) {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        reader.accept(new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String type,
                    String signature, String[] exceptions) {
                MethodVisitor next = super.visitMethod(access, name, type, signature, exceptions);
                // On a card, static arrays come ready-made in the CAP file.
                if (name.equals("<clinit>")) {
                    return next;
                }
                return new InstructionCounter(new Hooks(next));
            }
        }, 0);
        return writer.toByteArray();
    }

    private static final class Hooks extends MethodVisitor {
        Hooks(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        private void call(String name, String type) {
            super.visitMethodInsn(Opcodes.INVOKESTATIC, CHIP, name, type, false);
        }

        private void allocate(String what) {
            super.visitLdcInsn(what);
            call("allocate", "(Ljava/lang/String;)V");
        }

        private void emit(int... opcodes) {
            for (int opcode : opcodes) {
                super.visitInsn(opcode);
            }
        }

        @Override
        public void visitInsn(int opcode) {
            if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
                // From "array, index, value" to "array, index, value, array, index".
                emit(Opcodes.DUP_X2, Opcodes.POP, Opcodes.DUP2_X1);
                call("beforeArrayStore", "(Ljava/lang/Object;I)V");
            }
            super.visitInsn(opcode);
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String name, String type) {
            if (opcode == Opcodes.PUTSTATIC) {
                throw new UnsupportedOperationException("Chip cannot roll back " + name);
            }
            if (opcode == Opcodes.PUTFIELD) {
                emit(Opcodes.DUP2, Opcodes.POP);
                super.visitLdcInsn(name);
                call("beforePutField", "(Ljava/lang/Object;Ljava/lang/String;)V");
            }
            super.visitFieldInsn(opcode, owner, name, type);
        }

        @Override
        public void visitIntInsn(int opcode, int operand) {
            if (opcode == Opcodes.NEWARRAY) {
                allocate("array");
            }
            super.visitIntInsn(opcode, operand);
        }

        @Override
        public void visitTypeInsn(int opcode, String type) {
            super.visitTypeInsn(opcode, type);
            if (opcode == Opcodes.NEW || opcode == Opcodes.ANEWARRAY) {
                allocate(type.substring(type.lastIndexOf('/') + 1));
            }
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type,
                boolean isInterface) {
            boolean api = owner.startsWith("javacard");
            if (api && name.matches("make.*Array|build.*|get.*Instance")) {
                allocate(name.startsWith("make") ? "RAM"
                        : owner.substring(owner.lastIndexOf('/') + 1));
            }
            if (api && REPLACED.contains(name)) {
                boolean isStatic = opcode == Opcodes.INVOKESTATIC;
                call(name, isStatic ? type : "(L" + owner + ";" + type.substring(1));
                return;
            }
            if (api && !owner.startsWith("javacard/framework") && type.endsWith("[BS)S")) {
                emit(Opcodes.DUP2, Opcodes.POP);
                call("beforeCryptoOutput", "([B)V");
            }
            super.visitMethodInsn(opcode, owner, name, type, isInterface);
        }
    }
}
