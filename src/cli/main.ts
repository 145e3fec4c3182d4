/** The command line's entry point, which dispatches to a command and turns errors into exit statuses. */
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { quote, suggest, UsageError } from '../spec/usage-error.js';
import { AUDIT } from './audit.js';
import { BUILD } from './build.js';
import { configure } from './command.js';
import { EXPLAIN } from './explain.js';
import type { Flags } from './flags.js';
import { GENERATE } from './generate.js';
import { GRAPH } from './graph.js';
import { IDENTIFY } from './identify.js';
import { complain, EXIT_BAD_USAGE } from './terminal.js';
import { TUNE } from './tune.js';
import { VERIFY } from './verify.js';

const COMMANDS = {
  audit: AUDIT,
  verify: VERIFY,
  explain: EXPLAIN,
  graph: GRAPH,
  tune: TUNE,
  build: BUILD,
};

function buildProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('dctgen')
    .version(version)
    .enablePositionalOptions()
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  for (const [name, definition] of Object.entries(COMMANDS))
    configure(program.command(name), definition);
  configure(program.command('identify', { hidden: true }), IDENTIFY);
  program.hook('preSubcommand', (_, command) => {
    if (Object.keys(program.opts()).length === 0) return;
    throw new UsageError(`flags go after the command; write dctgen ${command.name()} --n ...`);
  });
  const run = (flags: Flags): void | Promise<void> => {
    const [word] = program.args;
    if (word)
      throw new UsageError(
        `${quote(word)} is not a command; ${suggest(word, Object.keys(COMMANDS))}`,
      );
    if (Object.keys(flags).length > 0) return GENERATE.run(flags);
    throw new UsageError('nothing to do; try dctgen --n 16 --target c, or dctgen --help');
  };
  return configure(
    program.helpCommand('help [command]', "show a command's flags").allowExcessArguments(),
    { ...GENERATE, run },
  );
}

export async function main(): Promise<void> {
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    // A closed pipe is no error: a reader such as `head` has all that it wants.
    if (code === 'EPIPE') return;
    complain(`cannot write the output: ${message}; send it elsewhere`, EXIT_BAD_USAGE);
  });
  try {
    await buildProgram().parseAsync();
  } catch (error) {
    if (error instanceof UsageError) return complain(error.message, EXIT_BAD_USAGE);
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    complain(`${error.message.replace(/^error: |\.$/g, '')}; see --help`, EXIT_BAD_USAGE);
  }
}
