import { expect } from 'vitest';

/** A table of rows names the type of each row. */
const bytesOf = (declaration) =>
  4 * (declaration.match(/(?<=array<\w+, )\d+/g) ?? [1]).reduce((sum, it) => sum + Number(it), 0);
const total = (declarations) => (declarations ?? []).reduce((sum, it) => sum + bytesOf(it), 0);

/** The most that a module asks of each of the specification's limits. */
function measure(text) {
  const code = text.replace(/\/\/.*/g, '');
  const most = (matches, size) => Math.max(0, ...(matches ?? []).map(size));
  return {
    functionBytes: most(code.split(/^fn /m), (body) => total(body.match(/\bvar \w+[^;]*/g))),
    privateBytes: total(code.match(/var<private>[^;]*/g)),
    workgroupBytes: total(code.match(/var<workgroup>[^;]*/g)),
    listed: most(
      code.match(/array(<[^(\n]*>)?\([^()]*\)/g),
      (it) => it.match(/[\d.],(?! \d+>)/g).length,
    ),
    arrayLength: most(code.match(/(?<=array<\w+, )\d+/g), Number),
    threads: most(code.match(/(?<=@workgroup_size\()\d+/g), Number),
  };
}

// The threads are compatibility mode's limit, and the array's length is Dawn's.
const LIMITS = {
  functionBytes: 8192,
  privateBytes: 8192,
  workgroupBytes: 16384,
  listed: 2047,
  arrayLength: 65535,
  threads: 128,
};

export function excessesOf(code) {
  return Object.entries(measure(code)).filter(([limit, used]) => used > LIMITS[limit]);
}

export function expectWithinLimits(code) {
  expect(excessesOf(code)).toEqual([]);
}
