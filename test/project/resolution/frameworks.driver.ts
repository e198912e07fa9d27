// Node 20, later versions of Node, and Bun each have their own hooks. Neon's project runs on the first again.
import { describe } from 'vitest';
import { testFrameworks } from './frameworks.js';

describe.skipIf(process.env.TEST_DRIVERS === 'neon')("with this runtime's hooks", testFrameworks);
