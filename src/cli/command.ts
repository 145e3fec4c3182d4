/** Defines a command as data, and registers it with Commander. */
import type { Command } from 'commander';
import type { OptionTable } from '../spec/options.js';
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
  return command
    .summary(summary)
    .description(description)
    .addHelpText('after', ['', 'Examples:', ...examples.map((it) => `  ${it}`)].join('\n'))
    .action(run);
}
