/** A program runs graphs over buffers, inside loops. It is counted and proved, and then lowered to the tree of src/code. */
import { vectorStarts } from '../util/arrays.js';
import type { Graph } from './graph.js';

/** A row-major block. A 1-D signal is a single column. */
export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/**
 * What a loop counts: the lines of a block, the sub-problems of a recursion, or the places within
 * one. The first two also pick each factor's constant. Outside its loop, a counter is 0.
 */
export type Counter = 'line' | 'problem' | 'at';
export type Counters = Record<Counter, number>;

/** times · counter, or times · lookup[counter]. */
export interface Move {
  readonly counter: Counter;
  readonly times: number;
  readonly lookup?: readonly number[];
}

/** Where a value lies. The lanes of a vector follow one another from there. */
export interface Place {
  readonly offset: number;
  readonly moves: readonly Move[];
}

/** A place for each of a graph's inputs or outputs, in "input", "output" or a scratch buffer. */
export interface Port {
  readonly buffer: string;
  readonly places: readonly Place[];
}

export interface Step {
  readonly graph: Graph;
  readonly from: Port;
  readonly to: Port;
}

/** The rounds of a loop do not depend on one another. */
export interface Loop {
  readonly counter: Counter;
  /** The counter runs up to this, from `first` or 0. */
  readonly count: number;
  readonly first?: number;
  /** How far the counter advances in each round. */
  readonly stride: number;
  readonly body: readonly Stage[];
}

export type ProgramStatement = Step | Loop;

/** Statements that do not depend on one another. Stages run in order. */
export type Stage = readonly ProgramStatement[];

export interface Program {
  readonly input: Shape;
  readonly output: Shape;
  readonly scratch: Readonly<Record<string, Shape>>;
  readonly body: readonly Stage[];
}

export function sizeOf({ rows, columns }: Shape): number {
  return rows * columns;
}

export function signalOf(length: number): Shape {
  return { rows: length, columns: 1 };
}

export function isLoop(statement: ProgramStatement): statement is Loop {
  return 'counter' in statement;
}

export function loopOver(
  counter: Counter,
  count: number,
  stride: number,
  statement: ProgramStatement,
): Loop {
  return { counter, count, stride, body: [[statement]] };
}

/** The counter in each round. The last round overlaps the one before rather than overrun. */
export function roundsOf({ count, stride, first = 0 }: Loop): number[] {
  return vectorStarts(count - first, stride).map((start) => first + start);
}

export function portOf(buffer: string, offsets: readonly number[], ...moves: Move[]): Port {
  return { buffer, places: offsets.map((offset) => ({ offset, moves })) };
}

/** A place that moves this far with each sub-problem. */
export function moving(offset: number, times: number): Place {
  return { offset, moves: [{ counter: 'problem', times }] };
}

export function locate({ offset, moves }: Place, counters: Counters): number {
  let at = offset;
  for (const { counter, times, lookup } of moves) {
    at += times * (lookup ? lookup[counters[counter]] : counters[counter]);
  }
  return at;
}

/** A graph run once, on consecutive values. */
export function straightLine(graph: Graph, input?: Shape, output?: Shape): Program {
  const { width, inputs, outputs } = graph;
  const port = (buffer: string, count: number): Port =>
    portOf(buffer, vectorStarts(count * width, width));
  return {
    input: input ?? signalOf(inputs * width),
    output: output ?? signalOf(outputs.length * width),
    scratch: {},
    body: [[{ graph, from: port('input', inputs), to: port('output', outputs.length) }]],
  };
}
