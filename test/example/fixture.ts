import { createDbTest } from 'furrow/vitest';
import administrator from '../../seeders/administrator.js';
import countries from '../../seeders/countries.js';

export const test = createDbTest({ seeders: { administrator, countries } });
