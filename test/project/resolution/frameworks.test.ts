import { testFrameworks } from './frameworks.js';

testFrameworks();
