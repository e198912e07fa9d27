import { FurrowError } from '../support/errors.js';

export const needsNode = (name: string) => (): never => {
  throw new FurrowError(
    'UNSUPPORTED_DATABASE',
    `${name}() needs Node or Bun, and this is furrow's build for browsers. Use build() or stub().`,
  );
};
