import { FurrowError, hasCode } from '../../support/errors.js';

/** YAML takes about a second for each MiB. */
export const MAX_DOCUMENT_BYTES = 4 * 2 ** 20;
/** How many values a document's YAML aliases may stand for, all together. */
export const MAX_ALIASED_VALUES = 1_000_000;

export function documentTooLarge(): FurrowError {
  const limit = `${MAX_DOCUMENT_BYTES / 2 ** 20} MiB`;
  return new FurrowError(
    'LIMIT_EXCEEDED',
    `The document is larger than the limit of ${limit}. Move its x-seed entries to one of their own, or start its name with "_".`,
  );
}

export function tooManyAliasedValues(): FurrowError {
  const limit = `${MAX_ALIASED_VALUES.toLocaleString('en')} values`;
  return new FurrowError('LIMIT_EXCEEDED', `The aliases stand for more than the limit of ${limit}. Use $ref instead.`);
}

/** Adds the place in the document to an error. Any error but an exceeded limit means that the file does not load. */
export function documentFault(place: string, fault: string | Error): FurrowError {
  const isLimit = hasCode(fault, 'LIMIT_EXCEEDED');
  const message = `${place}: ${typeof fault === 'string' ? fault : fault.message}`;
  return new FurrowError(isLimit ? 'LIMIT_EXCEEDED' : 'INVALID_CONFIG', message);
}
