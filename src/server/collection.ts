import { isDeepStrictEqual } from 'node:util';
import type { Database } from '../database/database.js';
import { countRecords, deleteRecord, findRecord, listRecords, updateRecord } from '../database/queries/records.js';
import type { Recipe } from '../factory/define/recipe.js';
import { create } from '../factory/calls/create.js';
import { columnByProperty } from '../schema/keys.js';
import type { Row, Table } from '../schema/model.js';
import { show } from '../support/arguments.js';
import { readRow } from './body.js';
import { Refusal } from './failures.js';
import { idOf, readId } from './ids.js';
import { include, MOST_PER_PAGE_WITH_INCLUDES, takeIncludes } from './includes.js';
import { readQuery } from './query.js';
import type { Relation } from './relations.js';
import { stringify } from './values.js';

function respond(document: object, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(stringify(document), { status, headers: { 'content-type': 'application/json', ...headers } });
}

/** One table, and what each request does with it. An `id` is still percent-encoded. */
export class Collection {
  readonly path: string;

  constructor(
    readonly name: string,
    readonly table: Table,
    readonly relations: ReadonlyMap<string, Relation>,
    private readonly recipe: Recipe,
    private readonly database: Database,
  ) {
    this.path = `/${encodeURIComponent(name)}`;
  }

  async summary(): Promise<{ name: string; count: number; link: string }> {
    const count = await countRecords(this.database, { table: this.table, values: new Map() });
    return { name: this.name, count, link: this.path };
  }

  async list(request: Request): Promise<Response> {
    const { database, table } = this;
    const parameters = new URL(request.url).searchParams;
    const { included, others } = takeIncludes(parameters, table, this.relations);
    const { page, perPage, sort, filters } = readQuery(others, table);
    if (included.length > 0 && perPage > MOST_PER_PAGE_WITH_INCLUDES)
      throw new Refusal('INVALID_PARAMETER', `With include, perPage is at most ${MOST_PER_PAGE_WITH_INCLUDES}.`);
    const match = { table, values: filters };
    const total = await countRecords(database, match);
    const lastPage = Math.max(1, Math.ceil(total / perPage));
    const offset = (page - 1) * perPage;
    const rows = page > lastPage ? [] : await listRecords(database, match, { sort, offset, limit: perPage });
    const { data, truncated } = await include(database, rows, included);

    const linkTo = (target: number): string => {
      parameters.set('page', String(target));
      return `${this.path}?${parameters}`;
    };
    const next = page < lastPage ? linkTo(page + 1) : null;
    const previous = page > 1 ? linkTo(Math.min(page - 1, lastPage)) : null;
    return respond({ data, meta: { total, page, perPage, lastPage, next, previous, truncated } });
  }

  async find(id: string, request?: Request): Promise<Response> {
    const { database, table, relations } = this;
    const { included } = takeIncludes(new URLSearchParams(request && new URL(request.url).search), table, relations);
    const row = this.found(id, await findRecord(database, readId(id, table)));
    const { data, truncated } = await include(database, [row], included);
    return respond({ data: data[0], meta: truncated && { truncated } });
  }

  async create(request: Request): Promise<Response> {
    const layer = await readRow(request, this.table);
    const [data] = await create(this.database.db, this.recipe, { count: 1, layer });
    const id = idOf(data!, this.table);
    return respond({ data }, 201, id ? { location: `${this.path}/${id}` } : {});
  }

  async update(id: string, request: Request): Promise<Response> {
    const { database, table } = this;
    const match = readId(id, table);
    // A client sends back the row that it read, and an identity column cannot be set even to its own value.
    const changes = Object.entries(await readRow(request, table)).filter(
      ([key, value]) => !isDeepStrictEqual(value, match.values.get(columnByProperty(table, key))),
    );
    if (changes.length === 0) return this.find(id);
    return respond({ data: this.found(id, await updateRecord(database, match, Object.fromEntries(changes))) });
  }

  async delete(id: string): Promise<Response> {
    this.found(id, await deleteRecord(this.database, readId(id, this.table)));
    return new Response(null, { status: 204 });
  }

  private found(id: string, row: Row | undefined): Row {
    if (row) return row;
    throw new Refusal('NOT_FOUND', `"${this.name}" has no row with the id ${show(id)}.`);
  }
}
