import 'server-only';
import { randomUUID } from 'node:crypto';

export const newToken = (): string => randomUUID();
