/** Reports as a table, JSON, CSV or Markdown. */
import { unique } from '../util/arrays.js';
import {
  type TableCell,
  csvTable,
  markdownTable,
  type TableRows,
  textTable,
} from '../util/table.js';
import type { Reference } from './references.js';
import type { Report } from './report.js';

export const FORMATS = ['table', 'json', 'csv', 'markdown'] as const;
type Format = (typeof FORMATS)[number];

type Field = [heading: string, cell: TableCell];
type Column<T> = [heading: string, cell: (item: T) => TableCell];

const REFERENCES: readonly Reference['name'][] = ['direct', 'paper', 'record'];
const COUNTS = ['mul', 'add', 'fma', 'neg', 'shift', 'flops'] as const;

export function formatReports(reports: readonly Report[], format: Format): string {
  if (format === 'json') return `${JSON.stringify(reports, null, 2)}\n`;
  const lines = format === 'csv' ? csvTable(csvRows(reports)) : forReading(reports, format);
  return `${lines.join('\n')}\n`;
}

function referenceOf({ references }: Report, name: Reference['name']): Reference | undefined {
  return references.find((reference) => reference.name === name);
}

/** CSV has every field that is not an object, and `flags` for the command. With --passes, each kernel has a row for each pass. */
function csvRows(reports: readonly Report[]): TableRows {
  const records = reports.flatMap((report) => {
    const references = REFERENCES.flatMap((name): Field[] =>
      (['mul', 'add', 'flops', 'source'] as const).map((field) => [
        `${name}${field[0].toUpperCase()}${field.slice(1)}`,
        referenceOf(report, name)?.[field],
      ]),
    );
    return (report.passes ?? [{}]).map((pass) => {
      const fields = Object.entries({ ...report, ...report.integer, ...report.hardware, ...pass });
      const plain = fields.filter(
        ([key, value]) => typeof value !== 'object' && key !== 'command',
      ) as Field[];
      return new Map([...plain, ...references]);
    });
  });
  const heading = unique(records.flatMap((record) => [...record.keys()]));
  return [heading, ...records.map((record) => heading.map((key) => record.get(key)))];
}

function forReading(reports: readonly Report[], format: 'table' | 'markdown'): string[] {
  const table = format === 'table' ? textTable : markdownTable;
  const bullet = format === 'table' ? '  ' : '- ';
  const sections = [
    table(mainRows(reports)),
    ...(reports.some(({ integer }) => integer) ? [table(integerRows(reports))] : []),
    ...reports.flatMap((report) =>
      report.passes ? [[`${report.flags}:`], table(passRows(report))] : [],
    ),
    ['Columns marked ref are from formulas, and a pair is multiplications/additions:'],
    unique(
      reports.flatMap(({ references }) =>
        references.map((it) => `${bullet}${it.name}: ${it.source}`),
      ),
    ),
  ];
  return sections.flatMap((lines, i) => {
    const followsOn = i === 0 || (format === 'table' && sections[i - 1].at(-1)!.endsWith(':'));
    return followsOn ? lines : ['', ...lines];
  });
}

/** A heading, and a row for each item. Empty columns are left out, and so are rare counts that are all 0. */
function rowsOf<T>(items: readonly T[], columns: Column<T>[]): TableRows {
  const shown = columns.filter(([heading, cell]) => {
    const isOptional = ['fma', 'neg', 'shift'].includes(heading);
    return items.some((item) => cell(item) !== undefined && !(isOptional && cell(item) === 0));
  });
  return [
    shown.map(([heading]) => heading),
    ...items.map((it) => shown.map(([, cell]) => cell(it))),
  ];
}

function fields<Key extends string>(keys: readonly Key[]): Column<Record<Key, TableCell>>[] {
  return keys.map((key) => [key, (item) => item[key]]);
}

function mainRows(reports: readonly Report[]): TableRows {
  const pair = (it?: Reference): TableCell => it && `${it.mul}/${it.add}`;
  return rowsOf<Report>(reports, [
    [
      'type',
      ({ type, inverse, scaled, nested }) =>
        `${nested ? 'nested ' : ''}${scaled ? 'scaled ' : ''}${inverse ? 'i' : ''}${type}`,
    ],
    ...fields(['n', 'algorithm', 'norm', 'precision']),
    ...fields(COUNTS),
    ['consts', ({ constants }) => constants],
    ['table bytes', ({ tableBytes }) => tableBytes],
    ['depth', ({ depth }) => depth],
    ['live', ({ maxLive }) => maxLive],
    ['rms error', ({ rmsError }) => rmsError.toExponential(1)],
    ['largest seen', ({ worstError }) => worstError.toExponential(1)],
    ['on signals', ({ signalError }) => signalError.toExponential(1)],
    ['per workgroup', ({ transformsPerWorkgroup }) => transformsPerWorkgroup],
    ['ref direct', (report) => pair(referenceOf(report, 'direct'))],
    ['ref paper', (report) => pair(referenceOf(report, 'paper'))],
    ['ref record', (report) => referenceOf(report, 'record')?.flops],
  ]);
}

function integerRows(reports: readonly Report[]): TableRows {
  const integers = reports.filter(({ integer }) => integer);
  return rowsOf(integers, [
    ...fields(['name', 'algorithm', 'norm', 'precision']),
    ['input range', ({ integer }) => `${integer!.inputMin}..${integer!.inputMax}`],
    ['output range', ({ integer }) => `${integer!.outputMin}..${integer!.outputMax}`],
    ['error bound', ({ integer }) => integer!.errorBound],
    ['latency', ({ hardware }) => hardware?.latency],
    ['adders', ({ hardware }) => hardware?.adders],
    ['multipliers', ({ hardware }) => hardware?.multipliers],
    ['register bits', ({ hardware }) => hardware?.registerBits],
  ]);
}

function passRows({ passes = [] }: Report): TableRows {
  return rowsOf(passes, [...fields(['pass', ...COUNTS]), ['live', ({ maxLive }) => maxLive]]);
}
