import { type Context, Hono } from 'hono';
import { show } from '../support/arguments.js';
import { lazy } from '../support/collections.js';
import { didYouMean } from '../support/suggestion.js';
import type { Collection } from './collection.js';
import { Refusal } from './failures.js';
import { describeApi } from './openapi/description.js';

const READING = ['GET', 'HEAD'];

/** Read the raw path. Hono decodes its parameters, after which a comma inside a key looks like a separator. */
const idIn = ({ req }: Context): string => new URL(req.url).pathname.split('/')[2]!;

export function routesOf(collections: ReadonlyMap<string, Collection>, write: boolean): Hono {
  const collectionIn = ({ req }: Context): Collection => {
    const name = req.param('collection')!;
    const collection = collections.get(name);
    if (collection) return collection;
    throw new Refusal('NOT_FOUND', `There is no collection ${show(name)}.${didYouMean(name, collections.keys())}`);
  };

  const wrongMethod = ({ req }: Context, writing: readonly string[]): never => {
    const allow = [...READING, ...(write ? writing : [])].join(', ');
    const message = writing.includes(req.method)
      ? `This server is read-only. Start it with --write (write: true) to allow ${req.method}.`
      : `This path takes ${allow}, and not ${req.method}.`;
    throw new Refusal('METHOD_NOT_ALLOWED', message, { allow });
  };

  const description = lazy(() => describeApi([...collections.values()], write));
  const routes = new Hono()
    .get('/openapi.json', (c) => c.json(description()))
    .all('/openapi.json', (c) => wrongMethod(c, []))
    .get('/', async (c) => c.json({ data: await Promise.all([...collections.values()].map((one) => one.summary())) }))
    .get('/:collection', (c) => collectionIn(c).list(c.req.raw))
    .get('/:collection/:id', (c) => collectionIn(c).find(idIn(c), c.req.raw));
  if (write) {
    routes
      .post('/:collection', (c) => collectionIn(c).create(c.req.raw))
      .patch('/:collection/:id', (c) => collectionIn(c).update(idIn(c), c.req.raw))
      .delete('/:collection/:id', (c) => collectionIn(c).delete(idIn(c)));
  }
  return routes
    .all('/', (c) => wrongMethod(c, []))
    .all('/:collection', (c) => wrongMethod(c, ['POST']))
    .all('/:collection/:id', (c) => wrongMethod(c, ['PATCH', 'DELETE']));
}
