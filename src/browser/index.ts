// What a bundler for the browser gets as `furrow`. It has every name of `../index.ts`, so that a shared file still bundles.
import { needsNode } from './needs-node.js';

export { defineRow } from '../factory/define-row.js';
export { existing } from '../factory/define/existing.js';
export { related } from '../factory/define/related.js';
export { defineFactory } from '../factory/factory.js';
export { defineConfig } from '../project/furrow-config.js';
export { defineSeeder } from '../seeder/seeder.js';
export { FurrowError } from '../support/errors.js';
export { reseed } from '../values/core/scope.js';

export const checkFactories = needsNode('checkFactories');
export const explain = needsNode('explain');
export const fill = needsNode('fill');
export const introspect = needsNode('introspect');
export const loadSeeders = needsNode('loadSeeders');
export const loadTypes = needsNode('loadTypes');
export const reset = needsNode('reset');
export const runSeeders = needsNode('runSeeders');
