/** A module's declarations, as ts-morph takes them. */
import { createRequire } from 'node:module';
import type * as TsMorph from 'ts-morph';

// An import would first scan all of TypeScript for its exports, which takes a sixth of a second.
const morph = createRequire(import.meta.url)('ts-morph') as typeof TsMorph;
const { Project, StructureKind, VariableDeclarationKind } = morph;
export const ts: typeof TsMorph.ts = morph.ts;

export type TopLevelStatement = TsMorph.StatementStructures | string;

export interface Parameter {
  readonly name: string;
  readonly type: string;
  readonly initializer?: string;
}

interface FunctionText {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly statements: readonly string[];
  readonly returns?: string;
  /** A function with a doc comment is exported. */
  readonly doc?: readonly string[];
}

export function functionOf(
  { name, parameters, statements, returns = 'void', doc }: FunctionText,
  isTyped: boolean,
): TopLevelStatement {
  return {
    kind: StructureKind.Function,
    name,
    isExported: doc !== undefined,
    docs: doc ? [doc.join('\n')] : [],
    parameters: parameters.map((it) => ({ ...it, type: isTyped ? it.type : undefined })),
    returnType: isTyped ? returns : undefined,
    statements: statements.join('\n'),
  };
}

export function constantOf(
  name: string,
  initializer: string,
  type?: string,
): TsMorph.VariableStatementStructure {
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    declarations: [{ name, type, initializer: `/* @__PURE__ */ ${initializer}` }],
  };
}

export function asCommonJs(statements: readonly TopLevelStatement[]): TopLevelStatement[] {
  const names: string[] = [];
  const local = statements.map((it) => {
    if (typeof it === 'string' || !('isExported' in it) || !it.isExported) return it;
    names.push(it.kind === StructureKind.VariableStatement ? it.declarations[0].name : it.name!);
    return { ...it, isExported: false };
  });
  return ["'use strict';", ...local, `\n${names.map((it) => `exports.${it} = ${it};`).join('\n')}`];
}

/** ts-morph parses the whole file again after each change, so it gets everything in one call. */
export function printModule(statements: TopLevelStatement[]): string {
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  return project.createSourceFile('kernel.ts', { statements }).getFullText();
}
