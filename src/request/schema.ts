/** The config's JSON Schema, for editors. It is made from the option table, so it cannot drift. */
import { MOST_KERNELS } from './config.js';
import { JOB_OPTIONS } from './job.js';
import type { Option } from '../spec/options.js';

function schemaOf({ help, choices, placeholder }: Option): object {
  const description = help[0].toUpperCase() + help.slice(1);
  if (!placeholder) return { description, type: ['boolean', 'null'] };
  if (choices)
    return { description, enum: [...choices, ...choices.map(Number).filter(Boolean), null] };
  if (placeholder === 'list') return { description, type: ['array', 'string', 'null'] };
  const isText = placeholder === 'file' || placeholder === 'identifier';
  return { description, type: isText ? ['string', 'null'] : ['number', 'string', 'null'] };
}

export function configSchema(): object {
  const properties = Object.entries(JOB_OPTIONS).map(
    ([key, option]) => [key, schemaOf(option)] as const,
  );
  const options = { $ref: '#/definitions/options' };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'dctgen.config.json',
    type: 'object',
    allowComments: true,
    allowTrailingCommas: true,
    required: ['kernels'],
    additionalProperties: false,
    properties: {
      $schema: { type: 'string' },
      defaults: options,
      kernels: { type: 'array', minItems: 1, maxItems: MOST_KERNELS, items: options },
    },
    definitions: {
      options: {
        type: 'object',
        additionalProperties: false,
        properties: Object.fromEntries(properties),
      },
    },
  };
}
