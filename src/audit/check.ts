/** The result of one check of `verify`, and its wording. */
import { unique } from '../util/arrays.js';
import type { Fault } from './claim.js';

/** The result of comparing one form of a kernel with the definition. */
export interface Check {
  /** "scalar", or a vector form such as "32-byte vectors". */
  form: string;
  /** Only exact arithmetic gives a proof. A fingerprint is strong evidence, and a test is a run. */
  method: 'proof' | 'fingerprint' | 'test';
  ok: boolean;
  /** Every output that is wrong. */
  wrongOutputs: number[];
  /** The first entry of the matrix that is wrong. */
  firstFault?: Fault;
  /** What a test found. */
  detail?: string;
}

export function checkOf(form: string, method: Check['method'], faults: readonly Fault[]): Check {
  const wrongOutputs = unique(faults.map(({ output }) => output));
  return { form, method, ok: faults.length === 0, wrongOutputs, firstFault: faults[0] };
}

const PASSED: Record<Check['method'], string> = {
  proof: 'proved, entry by entry in exact arithmetic',
  fingerprint: 'fingerprint matches modulo a 63-bit prime (strong evidence only)',
  test: 'test passed',
};

export function describeCheck({ method, ok, wrongOutputs, firstFault, detail }: Check): string {
  const findings = detail ? [detail] : [];
  if (firstFault) {
    const { output, input } = firstFault;
    const others = wrongOutputs.slice(1, 9).join(', ') + (wrongOutputs.length > 9 ? ', ...' : '');
    findings.push(`output ${output} is wrong${input === undefined ? '' : ` for input ${input}`}`);
    if (others) findings.push(`so are outputs ${others}`);
  }
  return [ok ? PASSED[method] : 'FAILED', ...findings].join('; ');
}
