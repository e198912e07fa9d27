import { defineFactory } from 'furrow';
import { fake } from 'furrow/values';
import { tags } from '../schema/index.js';

export const tagFactory = defineFactory(tags, { name: fake('word.words', { count: { min: 1, max: 2 } }) });
