/** Everything that one kernel defines in C. */
import { exportedScale, type Kernel } from '../../kernel/kernel.js';
import { programOf } from '../../kernel/sweep.js';
import { planFor } from '../../layout/choose.js';
import { paragraphs } from '../../util/lines.js';
import { scalePrecision } from '../literals.js';
import { Tables } from '../tables.js';
import { printScalarConversions, printVectorConversions } from './conversions.js';
import { callsScalar, entryPrinters, printPickers, printToFloat } from './entry-points.js';
import { printEdge } from './image.js';
import { printPrepare } from './prepare.js';
import { printRoutine } from './routine.js';
import { branches, isDispatched, type Section, sectionsOf, sideBySide } from './sections.js';
import { declareArray, declareNewTables } from './syntax.js';
import { VectorRoutines } from './vector-routines.js';

export interface Definitions {
  /** The algorithm, for people to read. */
  readonly scalar: string[];
  readonly rest: string[];
}

export function printDefinitions(kernel: Kernel, isHeaderOnly: boolean): Definitions {
  const { spec } = kernel;
  const scale = exportedScale(kernel);
  const tables = new Tables(spec.name);
  const sections = sectionsOf(kernel);
  const linkage = isHeaderOnly ? 'static inline ' : '';
  const routine = printRoutine(
    { name: `${spec.name}_scalar`, program: planFor(kernel).scalar, isPlain: true },
    spec,
    tables,
  );
  // Routines that are not inline would be compiled even where nothing calls them.
  const isGuarded = routine.some((line) => line.includes('DCTGEN_OUTLINE'));
  const unneededFrom = sections[sections.findIndex(callsScalar) - 1]?.bytes;
  const scalar = paragraphs([
    printScalarConversions(spec),
    declareNewTables(tables, spec.precision),
    isGuarded && unneededFrom
      ? [`#if DCTGEN_VECTOR_BYTES < ${unneededFrom}`, ...routine, '#endif']
      : routine,
    printDecoder(kernel, tables),
  ]);

  const routines = new VectorRoutines(kernel, tables);
  const printers = [
    (section: Section) => routines.single(section),
    (section: Section) => routines.tile(section),
    (section: Section) => routines.roundEnds(section),
    (section: Section) => routines.roundCore(section),
    ...entryPrinters(kernel, isDispatched(kernel) ? 'static inline ' : linkage, !isGuarded),
  ];
  const code = isDispatched(kernel)
    ? [
        sideBySide(sections, (section) => paragraphs(printers.map((print) => print(section)))),
        printPickers(kernel, linkage),
      ]
    : printers.map((print) => branches(sections, print));
  const qualifiers = isHeaderOnly ? 'DCTGEN_TABLE' : 'const';
  const rest = paragraphs([
    scale
      ? declareArray(qualifiers, `${spec.name}_scale`, scale.table, scalePrecision(spec.precision))
      : [],
    declareNewTables(tables, spec.precision),
    sections.length > 1 ? printVectorConversions(spec) : [],
    printEdge(kernel, tables),
    ...code,
    printPrepare(kernel, linkage),
    printToFloat(kernel, linkage),
  ]);
  return { scalar, rest };
}

function printDecoder(kernel: Kernel, tables: Tables): string[] {
  const { decoder } = kernel;
  if (!decoder) return [];
  const { spec } = kernel;
  const routine = {
    name: `${spec.name}_rows`,
    program: programOf([decoder]),
    isDense: true,
    inputType: 'int32_t',
  };
  const code = printRoutine(
    routine,
    { ...spec, precision: 'f64', inType: 'f64', outType: 'f64' },
    tables,
  );
  return paragraphs([declareNewTables(tables, 'f64'), code]);
}
