/** Walks over the statements of a program, and programs made from others. */
import { sum } from '../util/arrays.js';
import type { Graph } from './graph.js';
import {
  type Counters,
  isLoop,
  type Loop,
  type Port,
  portOf,
  type Program,
  roundsOf,
  type Shape,
  sizeOf,
  type Stage,
  type ProgramStatement,
  type Step,
} from './program.js';

export function stepsOf(body: readonly Stage[]): Step[] {
  return body
    .flat()
    .flatMap((statement) => (isLoop(statement) ? stepsOf(statement.body) : statement));
}

export function graphsOf({ body }: Program): Graph[] {
  return stepsOf(body).map(({ graph }) => graph);
}

/** The one step of a loop nest, and the loops around it whose count is above 1. */
export function nestOf(statement: ProgramStatement): { loops: Loop[]; step: Step } {
  if (!isLoop(statement)) return { loops: [], step: statement };
  const { loops, step } = nestOf(statement.body[0][0]);
  return { loops: statement.count > 1 ? [statement, ...loops] : loops, step };
}

/** The sum of a measure over every run of every step. */
export function totalOver(body: readonly Stage[], measure: (step: Step) => number): number {
  const totalOf = (it: ProgramStatement): number =>
    isLoop(it) ? roundsOf(it).length * totalOver(it.body, measure) : measure(it);
  return sum(body.flat().map(totalOf));
}

/** Runs a body. `prepare` is called once for each step, and returns the function that runs that step. */
export function execute(
  body: readonly Stage[],
  prepare: (step: Step) => (counters: Counters) => void,
): void {
  const counters: Counters = { line: 0, problem: 0, at: 0 };
  const compile = (stages: readonly Stage[]): ((counters: Counters) => void)[] =>
    stages.flat().map((statement) => {
      if (!isLoop(statement)) return prepare(statement);
      const [rounds, actions] = [roundsOf(statement), compile(statement.body)];
      return () => {
        for (const round of rounds) {
          counters[statement.counter] = round;
          for (const action of actions) action(counters);
        }
        counters[statement.counter] = 0;
      };
    });
  for (const action of compile(body)) action(counters);
}

export function mapSteps(body: readonly Stage[], change: (step: Step) => Step): Stage[] {
  return body.map((stage) =>
    stage.map((it) => (isLoop(it) ? { ...it, body: mapSteps(it.body, change) } : change(it))),
  );
}

export function mapPorts(body: readonly Stage[], change: (port: Port) => Port): Stage[] {
  return mapSteps(body, ({ graph, from, to }) => ({ graph, from: change(from), to: change(to) }));
}

/** Makes the input or output of a one-step program the vectors at these offsets in a block of this shape. */
export function withEnd(
  program: Program,
  end: 'input' | 'output',
  shape: Shape,
  starts: readonly number[],
): Program {
  const body = mapPorts(program.body, (port) => (port.buffer === end ? portOf(end, starts) : port));
  return { ...program, [end]: shape, body };
}

export function renameBuffer(body: readonly Stage[], before: string, after: string): Stage[] {
  return mapPorts(body, (port) => (port.buffer === before ? { ...port, buffer: after } : port));
}

/** Each program feeds the next, through "middle", "middle2" and so on. Scratch buffers of one name are shared. */
export function inSequence(programs: readonly Program[]): Program {
  const between = (index: number): string => `middle${index > 0 ? index + 1 : ''}`;
  const last = programs.length - 1;
  const scratch = Object.fromEntries(
    programs.slice(0, last).map(({ output }, i) => [between(i), output]),
  );
  for (const [name, shape] of programs.flatMap((it) => Object.entries(it.scratch))) {
    if (!scratch[name] || sizeOf(shape) > sizeOf(scratch[name])) scratch[name] = shape;
  }
  const body = programs.flatMap((program, i) => {
    const fed = i > 0 ? renameBuffer(program.body, 'input', between(i - 1)) : program.body;
    return i < last ? renameBuffer(fed, 'output', between(i)) : fed;
  });
  return { input: programs[0].input, output: programs[last].output, scratch, body };
}
