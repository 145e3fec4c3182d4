/** Defines a command as data, and registers it with Commander. */
import { type Command, Help, Option } from 'commander';
import { KERNEL_OPTIONS } from '../request/options.js';
import { BUDGET_OPTIONS, type OptionTable } from '../spec/options.js';
import { flagOf, quote, UsageError } from '../spec/usage-error.js';
import type { Flags } from './flags.js';

export interface CommandDefinition {
  readonly summary: string;
  readonly description: string;
  /** The flags, grouped by their heading in --help. */
  readonly flags: Readonly<Record<string, OptionTable>>;
  readonly examples: readonly string[];
  readonly run: (flags: Flags) => void | Promise<void>;
}

/** --help shows these kernel flags and a command's own, and --help-all shows every flag. */
const COMMON_FLAGS = [
  'like',
  'optimize',
  'n',
  'type',
  'norm',
  'inverse',
  'keep',
  'precision',
  'target',
];
const RARE_FLAGS = [
  ...Object.keys({ ...KERNEL_OPTIONS, ...BUDGET_OPTIONS }),
  'headerOnly',
  'check',
  'force',
]
  .filter((key) => !COMMON_FLAGS.includes(key))
  .map(flagOf);

export function configure(command: Command, definition: CommandDefinition): Command {
  const { summary, description, flags, examples, run } = definition;
  for (const [heading, table] of Object.entries(flags)) {
    command.optionsGroup(`${heading}:`);
    for (const [key, { placeholder, help }] of Object.entries(table)) {
      const flag = flagOf(key);
      const read = (value: string, earlier?: string): string => {
        // Without this check, Commander would take the next flag as the missing value.
        if (/^--?[a-z][\w-]*(=|$)/i.test(value))
          throw new UsageError(
            `${flag} has no value before ${quote(value)}; give its ${placeholder}`,
          );
        // A list that is given twice has the items of both.
        return placeholder === 'list' && earlier ? `${earlier},${value}` : value;
      };
      if (placeholder) command.option(`${flag} <${placeholder}>`, help, read);
      else command.option(flag, help);
    }
  }
  if (Object.values(flags).some((table) => 'n' in table)) shortenHelp(command);
  return command
    .summary(summary)
    .description(description)
    .addHelpText('after', ['', 'Examples:', ...examples.map((it) => `  ${it}`)].join('\n'))
    .action(run);
}

/** Commander's own hiding would also keep a flag out of its suggestions for a typo. */
function shortenHelp(command: Command): void {
  let showsAll = false;
  command
    .optionsGroup('Options:')
    .option('--help-all', 'show every flag: windows, quantisers, stored types, algorithms, budgets')
    .on('option:help-all', () => {
      showsAll = true;
      command.help();
    });
  command.configureHelp({
    formatHelp(shown, helper) {
      if (!showsAll) {
        const common = helper
          .visibleOptions(shown)
          .filter(({ long }) => !RARE_FLAGS.includes(long!));
        helper.visibleOptions = () => common;
        helper.groupItems = (_, items) =>
          new Map([[items[0] instanceof Option ? 'Options:' : 'Commands:', items]]);
      }
      return Help.prototype.formatHelp.call(helper, shown, helper);
    },
  });
}
