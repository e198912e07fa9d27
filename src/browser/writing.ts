// In place of `factory/calls/create.ts` and `known.ts`, which lead to all the code that talks to a database.
import { needsNode } from './needs-node.js';

export const create = needsNode('create');
export const createOne = create;
export const load = needsNode('load');
export const getKnown = needsNode('get');
