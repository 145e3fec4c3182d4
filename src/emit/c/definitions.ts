/** Everything that one kernel defines in C. */
import type { Kernel } from '../../kernel/kernel.js';
import { programOf } from '../../kernel/sweep.js';
import { planFor, type Variant } from '../../layout/choose.js';
import type { Precision } from '../../spec/options.js';
import type { Spec } from '../../spec/spec.js';
import { paragraphs } from '../../util/lines.js';
import { scalePrecision } from '../literals.js';
import { Tables } from '../tables.js';
import { printEntryPoints } from './entry-points.js';
import { printRoutine } from './routine.js';
import { declareArray, declareTable } from './syntax.js';

export function printDefinitions(
  kernel: Kernel,
  isHeaderOnly: boolean,
): Record<'scalar' | 'vector' | 'entryPoints', string[]> {
  const { spec, scale } = kernel;
  const tables = new Tables(spec.name);
  const plan = planFor(kernel);
  const routine = printRoutine({ name: `${spec.name}_scalar`, program: plan.scalar }, spec, tables);
  const replacedFrom = plan.variants.find(({ single }) => single)?.bytes;
  const qualifiers = isHeaderOnly ? 'DCTGEN_TABLE' : 'const';
  const scalar = paragraphs([
    scale
      ? declareArray(qualifiers, `${spec.name}_scale`, scale.table, scalePrecision(spec.precision))
      : [],
    declareNewTables(tables, spec.precision),
    replacedFrom ? [`#if DCTGEN_VECTOR_BYTES < ${replacedFrom}`, ...routine, '#endif'] : routine,
    printDecoder(kernel, tables),
  ]);
  return {
    scalar,
    vector: printVariants(spec, plan.variants.toReversed(), tables),
    entryPoints: printEntryPoints(kernel, plan, isHeaderOnly ? 'static inline ' : ''),
  };
}

function declareNewTables(tables: Tables, precision: Precision): string[] {
  return tables.take().flatMap((table) => declareTable(table, precision));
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
  const code = printRoutine(routine, { ...spec, precision: 'f64' }, tables);
  return paragraphs([declareNewTables(tables, 'f64'), code]);
}

/** One branch of an #if for each register size, widest first. */
function printVariants(spec: Spec, variants: readonly Variant[], tables: Tables): string[] {
  if (variants.length === 0) return [];
  const { name, precision, sides } = spec;
  const isBlock = sides.length === 2;
  const branches = variants.map(({ bytes, lane, isStrided, single, round = [] }, index) => {
    const suffixes = round.length > 1 ? ['_start', '_finish'] : [''];
    const routines = [
      ...(single ? [{ name: `${name}_vector`, program: single, isDense: !isStrided }] : []),
      ...round.map((program, i) => ({
        name: `${name}_round${suffixes[i]}`,
        program,
        isDense: true,
      })),
    ].map((routine) => printRoutine(routine, spec, tables));
    return paragraphs([
      [
        `#${index === 0 ? 'if' : 'elif'} DCTGEN_VECTOR_BYTES >= ${bytes}`,
        `// ${lane} in each lane.`,
      ],
      round.length > 0 ? [`enum { ${name}_per_round = ${round[0].input.rows} };`] : [],
      isBlock ? [] : declareNewTables(tables, precision),
      ...routines,
    ]);
  });
  // A block's tables serve every register size, so they stand before the branches.
  return paragraphs([declareNewTables(tables, precision), ...branches, ['#endif']]);
}
