import { columnByProperty } from '../schema/keys.js';
import type { Row, Table } from '../schema/model.js';
import { type Json, parseJson } from '../seeder/fixture/json.js';
import { messageOf } from '../support/errors.js';
import { Refusal } from './failures.js';
import { valueOfJson } from './values.js';

const MOST_MEBIBYTES = 1;

/** Counts what arrives, since a chunked body declares no length. */
async function readBytes({ body }: Request): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling the stream would close the connection before the client has its answer.
  for await (const chunk of body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > MOST_MEBIBYTES * 2 ** 20)
      throw new Refusal('BODY_TOO_LARGE', `The body is larger than the limit of ${MOST_MEBIBYTES} MiB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function readJson(request: Request): Promise<Json> {
  // Require JSON: any site's page can send a form or plain text without a CORS preflight.
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? ''))
    throw new Refusal('UNSUPPORTED_MEDIA_TYPE', 'Send the body with "Content-Type: application/json".');
  const bytes = await readBytes(request);
  try {
    return parseJson(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    throw new Refusal('INVALID_BODY', messageOf(error));
  }
}

/** The columns that the body of a POST or a PATCH sets. */
export async function readRow(request: Request, table: Table): Promise<Row> {
  const json = await readJson(request);
  if (!(json instanceof Map)) throw new Refusal('INVALID_BODY', 'The body must be a JSON object of columns.');
  const cells = [...json].map(([key, { value }]) => {
    const column = columnByProperty(table, key);
    if (column.generated)
      throw new Refusal('INVALID_VALUE', `Column "${key}": The database generates it, so it cannot be set.`);
    return [key, valueOfJson(value, column)];
  });
  return Object.fromEntries(cells);
}
