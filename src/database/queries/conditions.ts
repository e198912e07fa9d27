import { ne, type SQL } from 'drizzle-orm';
import type { Internal } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';

export const differsFrom = (column: Column, value: unknown): SQL => ne(column.drizzle as Internal, value);
