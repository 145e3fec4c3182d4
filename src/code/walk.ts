/** Finds what a tree uses and declares, removes dead bindings, and outlines statements. */
import { remember, unique } from '../util/arrays.js';
import { call } from './build.js';
import type { Expression, Named, Operand, Routine, Statement, Table } from './tree.js';
import { type Module } from './tree.js';

/** The operands of the statement itself, without those of its body. */
export function operandsOf(it: Statement): readonly Operand[] {
  switch (it.op) {
    case 'let':
      return [it.value];
    case 'set':
      return [it.variable, it.value];
    case 'allocate':
      return it.used ? [it.used] : [];
    case 'point':
      return [it.at];
    case 'store':
      return [it.at, it.value];
    case 'transpose':
      return [...it.rows, ...(it.to ?? [])];
    case 'loop':
      return [...(it.first ? [it.first] : []), it.condition, it.step];
    case 'if':
      return [it.condition];
    case 'call':
      return it.args;
    case 'prefetch':
      return [it.at, it.count];
    default:
      return [];
  }
}

export function declaredBy(it: Statement): readonly Named[] {
  if (it.op === 'let') return [it.variable];
  if (it.op === 'allocate' || it.op === 'point') return [it.buffer];
  if (it.op === 'loop') return it.first ? [it.counter] : [];
  return it.op === 'transpose' ? it.columns : [];
}

export function eachNameIn(operand: Operand, visit: (name: Named) => void): void {
  if (operand.op === 'variable') visit(operand);
  else if (operand.op === 'load') eachNameIn(operand.at, visit);
  else if ('args' in operand) for (const arg of operand.args) eachNameIn(arg, visit);
  else if (operand.op === 'address') {
    visit(operand.buffer);
    eachNameIn(operand.index, visit);
  }
}

/** These statements and all that are nested in them, in order. */
export function allStatements(body: readonly Statement[], found: Statement[] = []): Statement[] {
  for (const it of body) {
    found.push(it);
    if ('body' in it) allStatements(it.body, found);
  }
  return found;
}

const outerNames = new WeakMap<readonly Statement[], Named[]>();

/** What the statements use and do not declare, tables included. */
export function freeNames(body: readonly Statement[]): Named[] {
  return remember(outerNames, body, () => {
    const [declared, free] = [new Set<Named>(), new Set<Named>()];
    const use = (name: Named): unknown => declared.has(name) || free.add(name);
    for (const it of allStatements(body)) {
      for (const name of declaredBy(it)) declared.add(name);
      for (const operand of operandsOf(it)) eachNameIn(operand, use);
    }
    return [...free];
  });
}

/** The statements, less the bindings that no later one reads. */
export function withoutDeadBindings(body: readonly Statement[]): Statement[] {
  return body.reduceRight<Statement[]>(
    (rest, it) =>
      it.op === 'let' && !freeNames(rest).includes(it.variable) ? rest : [it, ...rest],
    [],
  );
}

export function calleesOf({ body }: Routine): Routine[] {
  return unique(allStatements(body).flatMap((it) => (it.op === 'call' ? it.callee : [])));
}

/** These routines and all that they call, each after its callees. Nothing else is ever printed. */
export function reachedFrom(routines: readonly Routine[], found = new Set<Routine>()): Routine[] {
  for (const routine of routines) {
    if (found.has(routine)) continue;
    reachedFrom(calleesOf(routine), found);
    found.add(routine);
  }
  return [...found];
}

/** The routines that a module starts from: its entry points, and any that fills its context. */
export function rootsIn({ entries, context }: Module): Routine[] {
  return context ? [...entries, context.fill] : [...entries];
}

export function isReversal({ args, mask }: Expression & { op: 'shuffle' }): boolean {
  return args[0] === args[1] && mask.every((lane, i) => lane + i === mask.length - 1);
}

export function tablesIn(routines: readonly Routine[]): Table[] {
  return unique(routines.flatMap(({ body }) => freeNames(body).filter((it) => it.op === 'table')));
}

/** Moves statements into a routine of their own, which takes what they use, and gives its call. */
export function outline(routine: Omit<Routine, 'parameters'>): Statement {
  const parameters = freeNames(routine.body)
    .filter(({ op }) => op !== 'table')
    .sort((a, b) => Number(a.op === 'variable') - Number(b.op === 'variable'));
  return call({ ...routine, parameters, inlining: 'never' }, ...parameters);
}
