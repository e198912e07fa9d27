import { expect, test } from 'vitest';
import { configSource, load } from './loading.js';

const TEXT = 'APP_DB=café.db\r\nOTHER=1\r\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const project = (name, content, env?) => load({ 'drizzle.config.ts': configSource(), [name]: content }, { env });

test.each([
  ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16, as Windows PowerShell writes it', utf16(`\uFEFF${TEXT}`)],
  ['big-endian UTF-16', utf16(`\uFEFF${TEXT}`).swap16()],
  ['UTF-16 without a mark', utf16(TEXT)],
  ['UTF-8 but for a comment', Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from(TEXT)])],
])('a .env in %s is read', async (_, content) => {
  expect((await project('.env', content)).file).toBe('café.db');
});

test('a .env in a code page is read once DOTENV_CONFIG_ENCODING names that', async () => {
  const { file } = await project('.env', Buffer.from(TEXT, 'latin1'), { DOTENV_CONFIG_ENCODING: 'latin1' });
  expect(file).toBe('café.db');
});

test.each([
  ['.env', 'The value of APP_DB is not UTF-8, but in a code page such as Windows-1252.', Buffer.from(TEXT, 'latin1')],
  ['.env.local', 'The text is UTF-32.', Buffer.from('fffe000041000000', 'hex')],
  ['.env', 'The text is partly UTF-16, or is no text at all.', Buffer.concat([Buffer.from('A=1\n'), utf16(TEXT)])],
  ['.env', 'The text is partly UTF-16, or is no text at all.', Buffer.concat([utf16('A=1\n'), Buffer.from('B=2\n')])],
  ['.env', 'The text is not valid UTF-16LE.', utf16(TEXT).subarray(0, -1)],
])('%s is refused by name, with no value shown: %s', async (name, finding, content) => {
  await expect(project(name, content)).rejects.toMatchObject({
    code: 'INVALID_CONFIG',
    message: `${name}: ${finding} Save the file again as UTF-8.`,
  });
});
