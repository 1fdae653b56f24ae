/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

import com.sun.source.tree.ArrayAccessTree;
import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.tree.NewArrayTree;
import com.sun.source.tree.ParenthesizedTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.TypeCastTree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.TreePathScanner;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import javax.lang.model.element.Element;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.PackageElement;
import javax.lang.model.element.TypeElement;
import javax.lang.model.element.VariableElement;
import javax.lang.model.type.ArrayType;
import javax.lang.model.type.TypeKind;
import javax.lang.model.type.TypeMirror;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.ToolProvider;

/**
 * Keeps sources inside Java Card 3.0.4 with int, where Oracle's converter is not to be had.
 * Usage: java Subset.java API-LIST CLASS-PATH SOURCE...
 */
public final class Subset extends TreePathScanner<Void, Void> {
    private static final Set<Tree.Kind> ABSENT_SYNTAX = Set.of(Tree.Kind.ASSERT, Tree.Kind.ENUM,
            Tree.Kind.ENHANCED_FOR_LOOP, Tree.Kind.LAMBDA_EXPRESSION, Tree.Kind.MEMBER_REFERENCE,
            Tree.Kind.STRING_LITERAL, Tree.Kind.SYNCHRONIZED, Tree.Kind.TYPE_PARAMETER);
    private static final Set<Modifier> ABSENT_MODIFIERS = Set.of(Modifier.DEFAULT, Modifier.NATIVE,
            Modifier.STRICTFP, Modifier.SYNCHRONIZED, Modifier.TRANSIENT, Modifier.VOLATILE);
    private static final Set<TypeKind> ABSENT_TYPES =
            Set.of(TypeKind.CHAR, TypeKind.DOUBLE, TypeKind.FLOAT, TypeKind.LONG);

    private final Trees trees;
    private final List<String> api;

    private Subset(Trees trees, List<String> api) {
        this.trees = trees;
        this.api = api;
    }

    public static void main(String[] arguments) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        DiagnosticCollector<JavaFileObject> faults = new DiagnosticCollector<>();
        JavacTask task = (JavacTask) compiler.getTask(null, null, faults,
                List.of("--release", "8", "-Xmaxerrs", "999", "-cp", arguments[1]), null,
                compiler.getStandardFileManager(null, null, null)
                        .getJavaFileObjects(Arrays.copyOfRange(arguments, 2, arguments.length)));
        Iterable<? extends CompilationUnitTree> units = task.parse();
        task.analyze();
        Subset subset = new Subset(Trees.instance(task), Files.readAllLines(Path.of(arguments[0])));
        units.forEach(unit -> subset.scan(new TreePath(unit), null));
        List<?> found = faults.getDiagnostics().stream()
                .filter(fault -> fault.getKind() != Diagnostic.Kind.NOTE).toList();
        found.forEach(System.err::println);
        System.exit(found.isEmpty() ? 0 : 1);
    }

    @Override
    public Void scan(Tree tree, Void unused) {
        if (tree != null) {
            check(tree);
        }
        return super.scan(tree, unused);
    }

    private void check(Tree tree) {
        require(!ABSENT_SYNTAX.contains(tree.getKind()), tree, "has no " + tree.getKind());
        TypeMirror type = trees.getTypeMirror(path(tree));
        require(type == null || !ABSENT_TYPES.contains(type.getKind()), tree, "has no " + type);
        if (type instanceof ArrayType array) {
            require(array.getComponentType().getKind() != TypeKind.ARRAY, tree, "has no " + type);
        }
        if (tree instanceof ModifiersTree modifiers) {
            require(Collections.disjoint(modifiers.getFlags(), ABSENT_MODIFIERS), tree,
                    "has no " + modifiers);
        } else if (tree instanceof ArrayAccessTree access) {
            checkIndex(access.getIndex());
        } else if (tree instanceof NewArrayTree array) {
            array.getDimensions().forEach(this::checkIndex);
        } else if (tree instanceof VariableTree variable && variable.getInitializer() != null
                && variable.getModifiers().getFlags().contains(Modifier.STATIC)) {
            require(isConstant(variable.getInitializer())
                    || variable.getInitializer() instanceof NewArrayTree, tree,
                    "sets a static field only to constants");
        }
        if (tree instanceof ExpressionTree) {
            checkApi(tree, trees.getElement(path(tree)));
        }
    }

    private void checkIndex(ExpressionTree index) {
        require(trees.getTypeMirror(path(index)).getKind() != TypeKind.INT || isConstant(index),
                index, "takes no int as an array's index or size");
    }

    private void checkApi(Tree tree, Element used) {
        if (used == null || used instanceof PackageElement) {
            return;
        }
        String name = used instanceof TypeElement ? used.toString()
                : used.getEnclosingElement() + "." + used;
        require(!name.startsWith("java") || api.contains(name.replace("javacard.", "")), tree,
                "is not listed as having " + name.replace("javacard.", ""));
    }

    private boolean isConstant(ExpressionTree tree) {
        if (tree instanceof BinaryTree binary) {
            return isConstant(binary.getLeftOperand()) && isConstant(binary.getRightOperand());
        }
        if (tree instanceof ParenthesizedTree inner) {
            return isConstant(inner.getExpression());
        }
        if (tree instanceof TypeCastTree cast) {
            return isConstant(cast.getExpression());
        }
        return tree instanceof LiteralTree
                || trees.getElement(path(tree)) instanceof VariableElement variable
                && variable.getConstantValue() != null;
    }

    private TreePath path(Tree tree) {
        return new TreePath(getCurrentPath(), tree);
    }

    private void require(boolean holds, Tree tree, String complaint) {
        if (!holds) {
            trees.printMessage(Diagnostic.Kind.ERROR, "Java Card 3.0.4 " + complaint, tree,
                    getCurrentPath().getCompilationUnit());
        }
    }
}
