/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

package harness;

import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Has Chip count the JVM instructions that a method runs. A call to the card's API is one. */
final class InstructionCounter extends MethodVisitor {
    private int pending;

    InstructionCounter(MethodVisitor next) {
        super(Opcodes.ASM9, next);
    }

    /** Adds what has run since the last place that control could enter or leave. */
    private void flush(int more) {
        if (pending + more > 0) {
            super.visitLdcInsn(pending + more);
            super.visitMethodInsn(Opcodes.INVOKESTATIC, "harness/Chip", "count", "(I)V", false);
        }
        pending = 0;
    }

    @Override
    public void visitLabel(Label label) {
        flush(0);
        super.visitLabel(label);
    }

    @Override
    public void visitInsn(int opcode) {
        pending++;
        if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN || opcode == Opcodes.ATHROW) {
            flush(0);
        }
        super.visitInsn(opcode);
    }

    @Override
    public void visitJumpInsn(int opcode, Label label) {
        flush(1);
        super.visitJumpInsn(opcode, label);
    }

    @Override
    public void visitLookupSwitchInsn(Label other, int[] keys, Label[] labels) {
        flush(1);
        super.visitLookupSwitchInsn(other, keys, labels);
    }

    @Override
    public void visitTableSwitchInsn(int min, int max, Label other, Label... labels) {
        flush(1);
        super.visitTableSwitchInsn(min, max, other, labels);
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String type,
            boolean isInterface) {
        pending++;
        super.visitMethodInsn(opcode, owner, name, type, isInterface);
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String type) {
        pending++;
        super.visitFieldInsn(opcode, owner, name, type);
    }

    @Override
    public void visitIntInsn(int opcode, int operand) {
        pending++;
        super.visitIntInsn(opcode, operand);
    }

    @Override
    public void visitVarInsn(int opcode, int variable) {
        pending++;
        super.visitVarInsn(opcode, variable);
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
        pending++;
        super.visitTypeInsn(opcode, type);
    }

    @Override
    public void visitLdcInsn(Object value) {
        pending++;
        super.visitLdcInsn(value);
    }

    @Override
    public void visitIincInsn(int variable, int increment) {
        pending++;
        super.visitIincInsn(variable, increment);
    }
}
