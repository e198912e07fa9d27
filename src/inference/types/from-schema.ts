import { generate } from '../../json-schema/generator.js';
import type { JsonSchema } from '../../json-schema/node.js';
import { readJsonSchema } from '../../json-schema/reader.js';
import { Shape } from '../../json-schema/shape.js';
import { Failure } from '../../json-schema/source.js';
import { invalid } from '../../support/arguments.js';
import { errorIn, FurrowError, hasCode } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import { createContext, type Context, scopeOf } from '../../values/core/context.js';
import { Scope } from '../../values/core/scope.js';
import type { ColumnFunction } from '../../values/core/value.js';
import { memberValue } from '../inference.js';
import { Members } from './members.js';

type Convert = (options: { readonly target: 'draft-2020-12' }) => Record<string, unknown>;

/** The part of standardschema.dev's interface that is needed here. */
interface StandardJsonSchema<T> {
  readonly '~standard': {
    readonly types?: { readonly output: T } | undefined;
    readonly jsonSchema: { readonly input: Convert; readonly output: Convert };
  };
}

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

type Validate = (value: unknown) => { readonly value?: unknown; readonly issues?: readonly Issue[] };
type Standard = Partial<StandardJsonSchema<unknown>['~standard']> & { readonly validate?: Validate };

/** A real row gets many times this number of tries, so a schema that passes the trial will hardly fail later. */
const TRIAL_TRIES = 100;
const ROW_TRIES = 2000;

function documentOf(schema: unknown, standard: Standard | undefined): unknown {
  if (!standard) return schema;
  if (!standard.jsonSchema)
    throw invalid('this schema cannot describe itself as JSON Schema. Use Zod 4.2 or later, or pass its JSON Schema.');
  // What a validator transforms or refines shows only when it runs, so it is given an input to work on.
  return standard.jsonSchema[standard.validate ? 'input' : 'output']({ target: 'draft-2020-12' });
}

function validated(value: unknown, validate: Validate): unknown {
  const result = validate(value);
  if (isPromise(result)) {
    result.then(undefined, () => {});
    throw invalid('the schema validates asynchronously, or throws, and a column function cannot wait for it.');
  }
  const issue = result.issues?.[0];
  if (!issue) return result.value;
  const keys = (issue.path ?? []).map((part) => String(typeof part === 'object' ? part.key : part));
  return new Failure(['#', ...keys].join('/'), `its own validation says "${issue.message}"`);
}

function makerFor(schema: unknown): (context: Context, tries: number) => unknown {
  const standard = (schema as { '~standard'?: Standard } | null | undefined)?.['~standard'];
  const document = documentOf(schema, standard);
  const shape = Shape.of(readJsonSchema(document));
  const { title } = document as { title?: unknown };
  const members = new Members(memberValue);
  return (context, tries) => {
    const { faker, random, now } = scopeOf(context);
    let value: unknown;
    for (let i = 0; i < tries; i++) {
      const source = members.source({ faker, random, now, seq: context.seq });
      value = generate(shape, source, { name: typeof title === 'string' ? title : '', attempt: i < 10 ? 0 : i % 4 });
      // The generator has already tried every way that it knows.
      if (value instanceof Failure && i >= tries / 50) break;
      if (standard?.validate && !(value instanceof Failure)) value = validated(value, standard.validate);
      if (!(value instanceof Failure)) return value;
    }
    const { path, reason } = value as Failure;
    throw new FurrowError('NO_VALUE', `there is no value for ${path}: ${reason}.`);
  };
}

/**
 * Values that a schema accepts: a JSON Schema, or a Standard JSON Schema such as Zod 4's. Its properties are filled by
 * their names, as columns are.
 *
 * @example
 * defineFactory(teams, { settings: fromSchema(z.object({ billingEmail: z.email(), seats: z.int().min(1).max(50) })) });
 */
export function fromSchema<T>(schema: StandardJsonSchema<T>): ColumnFunction<T>;
export function fromSchema<T = unknown>(schema: JsonSchema & { readonly '~standard'?: never }): ColumnFunction<T>;
export function fromSchema(schema: unknown): ColumnFunction<unknown> {
  try {
    const make = makerFor(schema);
    const trial = new Scope();
    trial.random.seed(1);
    make(createContext(trial, 1, 0, {}), TRIAL_TRIES);
    return (context) => {
      try {
        return make(context, ROW_TRIES);
      } catch (error) {
        throw errorIn('fromSchema', error, 'INVALID_ARGUMENT');
      }
    };
  } catch (error) {
    throw errorIn('fromSchema', hasCode(error, 'NO_VALUE') ? invalid(error.message) : error, 'INVALID_ARGUMENT');
  }
}
