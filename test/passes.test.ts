import fc from 'fast-check';
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { Constant } from '../src/algebra/constant.js';
import { Residues } from '../src/algebra/modular.js';
import { Builder, chain } from '../src/ir/builder.js';
import { countOperations } from '../src/ir/counts.js';
import { trace } from '../src/ir/evaluate.js';
import { Factor } from '../src/ir/factor.js';
import { nodeOf } from '../src/ir/graph.js';
import { straightLine } from '../src/ir/program.js';
import { followRecipe, writeRecipe } from '../src/kernel/recipe.js';
import { partition } from '../src/passes/partition.js';
import { PASSES, runPasses } from '../src/passes/pipeline.js';
import { routeLanes } from '../src/passes/route-lanes.js';
import { splitAtGathers } from '../src/passes/split-at-gathers.js';
import { resolveSpec } from '../src/spec/spec.js';
import { times, transposed } from './support/reference.js';

const twoCos = (turn, over) => Constant.twoCos(new Fraction(turn, over));
const [A, B] = [twoCos(1, 4), twoCos(1, 8)];
const CONSTANTS = [0, 1, -1, 2]
  .map((it) => Constant.of(it))
  .concat(A, B, A.negate(), Constant.ONE.over(B));

const residues = new Residues(8);
const ring = {
  zero: () => 0n,
  add: (a, b) => residues.reduce(a + b),
  negate: (a) => residues.reduce(-a),
  scale: (constant, a) => residues.reduce(residues.of(constant) * a),
};
const apply = (graph, input) => trace(graph, ring, input).outputs;

/** Column by column, in exact modular arithmetic. */
function matrixOf({ inputs, width }, run) {
  return times(inputs * width, (j) => run(times(inputs * width, (i) => BigInt(i === j))));
}
const matrix = (graph) => matrixOf(graph, (input) => apply(graph, input));

const picks = fc.array(fc.nat(999), { minLength: 10, maxLength: 10 });
const graphs = fc
  .tuple(
    fc.constantFrom(1, 1, 4),
    fc.integer({ min: 1, max: 4 }),
    fc.array(picks, { maxLength: 40, size: 'max' }),
    picks,
  )
  .map(([width, inputs, steps, ends]) => {
    const builder = new Builder(inputs, width);
    const values = builder.allInputs();
    // Leaning to recent values makes chains, and not only wide fans.
    const edge = (pick) => values.at(-1 - ((pick >> 1) % Math.min(values.length, 7))) ^ -(pick & 1);
    for (const [kind, a, b, c, ...lanes] of steps) {
      const constant = (pick) => CONSTANTS[pick % CONSTANTS.length];
      const factor =
        c % 3 ? Factor.of(constant(b)) : Factor.perLine(lanes.slice(0, width).map(constant));
      const options = [
        () => builder.add(edge(a), edge(b)),
        () => builder.sum([edge(a), edge(b), edge(c)]),
        () => builder.mul(factor, edge(a)),
        () => builder.fma(factor, edge(a), edge(c)),
        () =>
          builder.gather(
            lanes.slice(0, width).map((it) => ({ edge: edge(it >> 2), lane: it % width })),
          ),
      ];
      values.push(options[kind % options.length]());
    }
    return builder.finish(ends.slice(0, 1 + (ends[9] % 5)).map(edge));
  });

function forAllGraphs(check) {
  const property = fc.property(graphs, (graph) => {
    const before = JSON.stringify(graph.nodes.map(({ op, args }) => [op, args]));
    check(graph);
    expect(JSON.stringify(graph.nodes.map(({ op, args }) => [op, args]))).toBe(before);
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
}

describe('on random linear graphs', () => {
  const keeping = { ...PASSES, 'route-lanes': routeLanes };
  test.each(Object.keys(keeping).filter((name) => name !== 'transpose'))(
    '%s keeps the matrix',
    (name) => {
      forAllGraphs((graph) => expect(matrix(keeping[name](graph))).toEqual(matrix(graph)));
    },
  );

  test('transpose transposes it', () => {
    forAllGraphs((graph) =>
      expect(matrix(PASSES.transpose(graph))).toEqual(transposed(matrix(graph))),
    );
  });

  test('the parts of a partition compute it together', () => {
    forAllGraphs((graph) => {
      const { width } = graph;
      const run = (input) => {
        const [scratch, output] = [[], []];
        for (const { graph: part, reads, writes } of partition(graph, 6).parts) {
          expect(part.nodes.filter(({ op }) => op !== 'input').length).toBeLessThanOrEqual(6);
          const given = reads.flatMap(({ isScratch, index }) =>
            isScratch ? scratch[index] : input.slice(index * width, (index + 1) * width),
          );
          const results = apply(part, given);
          writes.forEach(({ isScratch, index }, i) => {
            (isScratch ? scratch : output)[index] = results.slice(i * width, (i + 1) * width);
          });
        }
        return output.flat();
      };
      expect(matrixOf(graph, run)).toEqual(matrix(graph));
    });
  });

  test('the phases between gathers compute it together', () => {
    forAllGraphs((graph) => {
      const phases = splitAtGathers(graph);
      const run = (input) =>
        phases.reduce(
          (values, phase) =>
            apply(
              phase.graph,
              phase.reads.flat().map((at) => values[at]),
            ),
          input,
        );
      for (const { mask } of phases.flatMap((phase) => phase.graph.nodes))
        mask?.forEach((place, lane) => expect(place % graph.width).toBe(lane));
      expect(matrixOf(graph, run)).toEqual(matrix(graph));
    });
  });
});

describe('each pass finds its saving', () => {
  const graphOf = (inputs, build, width = 1) => {
    const builder = new Builder(inputs, width);
    return builder.finish(build(builder, ...builder.allInputs()));
  };
  const after = (names, graph) => countOperations(straightLine(runPasses(graph, names)));

  test('fold-constants drops ones and zeros, and merges products', () => {
    const graph = graphOf(2, (b, x, y) => [
      b.add(b.mul(Constant.ONE, x), b.mul(Constant.ZERO, y)),
      b.mul(Constant.ONE.over(B), b.mul(B, y)),
      b.mul(A, b.mul(B, x)),
    ]);
    expect(after(['fold-constants', 'remove-dead-code'], graph)).toMatchObject({ mul: 1, add: 0 });
  });

  test('share-terms sees through signs', () => {
    const graph = graphOf(2, (b, x, y) => [b.sub(x, y), b.sub(y, x), b.mul(A, x), b.mul(A, ~x)]);
    expect(after(['share-terms'], graph)).toMatchObject({ mul: 1, add: 1 });
  });

  test('merge-butterflies turns four additions into three', () => {
    const graph = graphOf(3, (b, x, p, y) => [b.sum([x, p, ~y]), b.sum([x, ~p, ~y])]);
    expect(after(['share-terms'], graph).add).toBe(4);
    expect(after(['merge-butterflies'], graph).add).toBe(3);
  });

  test('remove-dead-code keeps only what outputs need', () => {
    const graph = graphOf(2, (b, x, y) => [b.mul(A, b.add(x, y)), b.sub(x, y)].slice(1));
    expect(after(['remove-dead-code'], graph)).toMatchObject({ mul: 0, add: 1 });
  });

  test('fuse pushes a factor onward', () => {
    const graph = graphOf(3, (b, x, y, z) => [b.add(b.add(b.mul(A, x), b.mul(B, y)), z)]);
    expect(after(['fuse'], graph)).toMatchObject({ mul: 0, add: 0, fma: 2 });
  });

  test('absorb-negations reaches back to a subtraction', () => {
    const graph = graphOf(3, (b, x, y, z) => [~b.add(b.sub(x, y), z)]);
    expect(after([], graph).neg).toBe(1);
    expect(after(['absorb-negations'], graph).neg).toBe(0);
  });

  test('schedule finishes one block before it starts the next', () => {
    const butterflies = graphOf(32, (b, ...x) =>
      x.map((it, i) => (i % 2 ? b.sub(x[i - 1], it) : b.add(it, x[i + 1]))),
    );
    const graph = chain(butterflies, butterflies);
    const blocksOf = ({ nodes }) => {
      const blockOf = ({ index, args }) =>
        args.length ? blockOf(nodes[nodeOf(args[0])]) : index >> 1;
      return nodes.filter(({ op }) => op !== 'input').map(blockOf);
    };
    expect(blocksOf(graph)).toEqual(times(64, (i) => (i % 32) >> 1));
    const { nodes, outputs } = PASSES.schedule(graph);
    expect(blocksOf({ nodes })).toEqual(times(64, (i) => i >> 2));
    // It may run in place, so every read comes before the first store.
    expect(nodes.findLastIndex(({ op }) => op === 'input')).toBeLessThan(
      Math.min(...outputs.map(nodeOf)),
    );
  });

  test.each([
    ['a tile whole', (lane) => lane, 4],
    ['other gathers as shuffles of two', (lane, row) => (lane + row) % 4, 2],
  ])('route-lanes leaves %s', (_, laneOf, mostSources) => {
    const columns = (b, ...rows) =>
      times(4, (lane) => b.gather(rows.map((edge, row) => ({ edge, lane: laneOf(lane, row) }))));
    const graph = graphOf(4, columns, 4);
    const routed = routeLanes(graph);
    expect(Math.max(...routed.nodes.map(({ args }) => args.length))).toBe(mostSources);
    expect(matrix(routed)).toEqual(matrix(graph));
  });
});

test('every step of the pipeline changes some kernel', () => {
  const shape = ([{ graph }]) =>
    JSON.stringify([graph.nodes.map(({ op, args }) => [op, args]), graph.outputs]);
  const steps = new Map();
  for (const options of [
    { type: 'dst2', keep: 3 },
    { fma: true },
    { inverse: true, keep: 3 },
    { type: 'dct3', keep: 3 },
    { n: 40 },
    { n: '8x8', nested: true, type: 'dct3', keep: '2x2' },
    { algorithm: 'rotation', inverse: true, fma: true },
  ]) {
    let { sweeps } = writeRecipe(resolveSpec({ n: 16, ...options }));
    const seen = [];
    for (const pass of writeRecipe(resolveSpec({ n: 16, ...options })).passes) {
      const step = `${pass} ${seen.filter((it) => it === pass).length + 1}`;
      const next = followRecipe({ sweeps, passes: [pass] });
      steps.set(step, steps.get(step) || shape(next) !== shape(sweeps));
      seen.push(pass);
      sweeps = next;
    }
  }
  expect([...steps].filter(([, changes]) => !changes)).toEqual([]);
  expect(new Set([...steps.keys()].map((step) => step.split(' ')[0]))).toEqual(
    new Set(Object.keys(PASSES)),
  );
});
