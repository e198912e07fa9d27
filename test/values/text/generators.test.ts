import { afterEach, describe, expect, it, vi } from 'vitest';
import { defineGenerator, oneOf, pattern, sample } from '../../../src/values/index.js';
import { expectError } from '../support.js';

afterEach(() => vi.restoreAllMocks());

describe('defineGenerator', () => {
  it('adds a token that sees the context, and returns the column function', () => {
    const ticket = defineGenerator('shop.ticket', ({ seq }) => seq * 10);
    expect(sample([pattern('T{{shop.ticket}}'), ticket])).toEqual(['T10', 10]);
  });

  it('keeps an old name working, with one deprecation warning', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    defineGenerator('warehouse', oneOf(['AMS']), { formerly: ['depot'] });
    pattern('{{warehouse}}');
    expect(warn).not.toHaveBeenCalled();
    expect(sample([pattern('{{depot}}{{depot}}'), pattern('{{depot}}')])).toEqual(['AMSAMS', 'AMS']);
    expect(warn).toHaveBeenCalledExactlyOnceWith(
      'The token {{depot}} is now {{warehouse}}.',
      expect.objectContaining({ type: 'DeprecationWarning' }),
    );
  });

  it('replaces a name for later patterns only, so a generator cannot call itself', () => {
    defineGenerator('layer', () => 'a');
    defineGenerator('layer', pattern('({{layer}})'));
    expect(sample(pattern('{{layer}}'))).toBe('(a)');
  });

  it('is suggested for a misspelt token', () => {
    defineGenerator('region', () => 'EU');
    expectError(() => pattern('{{regoin}}'), 'Did you mean "region"?');
    expectError(() => pattern('{{region(1)}}'), 'takes no arguments');
  });

  it('refuses names that are unusable or taken', () => {
    const generate = defineGenerator('taken', () => 'a');
    expectError(() => defineGenerator('two words', generate), 'must be a word');
    expectError(() => defineGenerator('person.lastName', generate), 'is a faker method');
    expectError(() => defineGenerator('other', generate, { formerly: 'taken' }), 'still has that name');
    expectError(() => defineGenerator('other', 'a' as never), 'must be a function');
  });
});
