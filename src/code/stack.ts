/** Bounds the stack that an optimised routine takes: its arrays, and an allowance for spills. */
import { STORED_BYTES, type StoredType } from '../spec/storage.js';
import { largest, remember, sum } from '../util/arrays.js';
import type { Named, Routine, Statement, Type } from './tree.js';
import { allStatements, calleesOf, declaredBy, eachNameIn, operandsOf } from './walk.js';

/** gcc and clang stay within this many slots for each live value, and this many more for what they hoist. */
const [SLOTS_PER_VALUE, SPARE_SLOTS] = [2, 24];
/** Saved registers, and what aligning the frame may skip. */
const FRAME_BYTES = 192;
/** Rust gives a partly used array shorter copies, each a quarter of the last, which add up to a third more. */
const WITH_SHORTER_COPIES = 4 / 3;

export function bytesOf({ element, lanes }: Type): number {
  return lanes * (STORED_BYTES[element as StoredType] ?? 4);
}

export function arrayBytes(body: readonly Statement[]): number {
  return sum(
    allStatements(body).map((it) =>
      it.op === 'allocate'
        ? it.buffer.length * bytesOf(it.buffer.type) * (it.used ? WITH_SHORTER_COPIES : 1)
        : 0,
    ),
  );
}

function spillBytes({ body }: Routine): number {
  const live = new Set<Named>();
  let most = 0;
  for (const it of allStatements(body).reverse()) {
    for (const name of declaredBy(it)) {
      if (name.op === 'variable')
        most = Math.max(most, (SLOTS_PER_VALUE * live.size + SPARE_SLOTS) * bytesOf(name.type));
      live.delete(name);
    }
    for (const operand of operandsOf(it))
      eachNameIn(operand, (name) => name.op === 'variable' && live.add(name));
  }
  return most;
}

interface StackUse {
  /** The bytes in the arrays of the routine, and of all that may be inlined in it. */
  readonly arrays: number;
  readonly spills: number;
  /** The most stack that any call which is not inlined takes. */
  readonly below: number;
}

const uses = new WeakMap<Routine, StackUse>();

function useOf(routine: Routine): StackUse {
  return remember(uses, routine, () => {
    const callees = calleesOf(routine).map((callee): StackUse => {
      const { arrays, spills, below } = useOf(callee);
      if (callee.inlining === 'never') return { arrays: 0, spills: 0, below: stackOf(callee) };
      // Whether the compiler inlines this callee or not, its whole frame may add to the stack.
      return callee.inlining
        ? useOf(callee)
        : { arrays: arrays + spills + FRAME_BYTES, spills: 0, below };
    });
    return {
      arrays: arrayBytes(routine.body) + sum(callees.map(({ arrays }) => arrays)),
      spills: largest([spillBytes(routine), ...callees.map(({ spills }) => spills)]),
      below: largest([0, ...callees.map(({ below }) => below)]),
    };
  });
}

export function stackOf(routine: Routine): number {
  const { arrays, spills, below } = useOf(routine);
  return arrays + spills + FRAME_BYTES + below;
}
